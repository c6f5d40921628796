namespace EstimationPipeline.Pipeline.Features;

/// <summary>Repeats the estimation and calibration under other settings, to show how far the preferences move.</summary>
internal sealed class VariantsStage : IStage
{
    public const string Baseline = "baseline";

    private static readonly string[] Variable =
    [
        "sample",
        "variables",
        "identities",
        "equations",
        "estimation",
        "policy",
        "calibration",
    ];

    public string Name => "variants";

    public IReadOnlyList<string> Sections => ["variants"];

    public double Tolerance => Tolerances.Search;

    public Action<StageContext> Prepare(Study study)
    {
        study.Required("calibration", "[variants]");
        var variants = study
            .Entries("variants")
            .Select(entry => (Name: entry.Key, Study: Vary(study, entry.Key, entry.Value)))
            .Prepend((Name: Baseline, Study: study))
            .Select(variant =>
                (
                    variant.Name,
                    Span: variant.Study.Required("sample", "[variants]"),
                    Model: new PreferenceModel(variant.Study, "[variants]")
                )
            )
            .ToArray();
        return context =>
        {
            var (series, calibrated) = (
                IngestStage.ReadSeries(context.Files),
                variants[0].Model.Starts(context.Files)[0]
            );
            var results = context.Workers.Map("variants", variants.Length, index =>
            {
                var (name, span, model) = variants[index];
                try
                {
                    var estimated = model.Estimate(
                        new VariableEvaluator(
                            model.Definitions,
                            series,
                            VariableEvaluator.Resolve(span, model.Definitions, series)
                        ).CheckedTable()
                    );
                    var best =
                        index == 0
                            ? new Policy.RuleFit(estimated.Evidence).Score(calibrated)
                            : model.Calibrate(estimated.Evidence, context.Random.Child(name)).Best;
                    var values = CalibratedRule.Of(estimated.Evidence, best)?.Parameters(model.Problem)
                        ?? [.. model.Parameters.Select(_ => double.NaN)];
                    return model
                        .Parameters.Zip(values)
                        .Concat([("msd", best.Msd), ("n", estimated.Periods.Length)])
                        .Select(pair => new object?[] { name, pair.Item1, pair.Item2 })
                        .ToArray();
                }
                catch (InputException fault)
                {
                    throw new InputException($"in the variant '{name}': {fault.Message}");
                }
            });
            context.Write("preferences.csv", ["variant", "name", "value"], results.SelectMany(rows => rows));
        };
    }

    public Chapter Describe(Study study, RunFiles files) => UncertaintyChapter.Variants(study, files);

    private static Study Vary(Study study, string name, Setting variant)
    {
        variant.Only("title", "set")["title"]?.Phrase();
        if (name == Baseline)
            throw variant.Error($"the name '{Baseline}' is taken. Choose another.");
        var changes = variant.Required("set").SomeItems();
        if (changes.FirstOrDefault(change => !Variable.Contains(change.Text().Split('.', '=')[0].Trim())) is { } other)
        {
            throw other.Error(
                $"a variant can set only {string.Join(", ", Variable)}, as in \"estimation.method=sur\"."
            );
        }

        return study.With([.. changes.Select(change => change.Text())]);
    }
}
