using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Features;

internal static class SensitivityFiles
{
    public static readonly StageFile<EstimateRow> Parameters = new("sensitivity/parameters.csv");
    public static readonly StageFile<FitRow> Fit = new("sensitivity/fit.csv");
    public static readonly StageFile<PathRow> States = new("sensitivity/states.csv");
    public static readonly StageFile<ComparisonRow> Comparisons = new("sensitivity/comparisons.csv");

    /// <summary>The deviation comes from the curvature at the mode.</summary>
    internal sealed record EstimateRow(string Variant, string Parameter, double Mode, double StdDev, bool OnBound);

    /// <summary>Likelihoods can be compared only between variants with the <paramref name="SameData"/>.</summary>
    internal sealed record FitRow(
        string Variant,
        string First,
        string Last,
        double LogLikelihood,
        double LogPosterior,
        double LogMarginalLaplace,
        bool SameData
    );

    internal sealed record PathRow(string Variant, string Variable, string Period, double Filtered, double Smoothed);

    /// <summary>The correlations of a model's variable with one of the study's, over the periods that have both.</summary>
    internal sealed record ComparisonRow(
        string Variant,
        string Variable,
        string With,
        int N,
        double Filtered,
        double Smoothed
    );
}

/// <summary>Estimates the model again under other settings, at the mode, to show how far the results move.</summary>
internal sealed class SensitivityStage : IStage, IOwnSample
{
    public const string Baseline = Study.Baseline;

    private static readonly string[] Variable = ["sample", "variables", "identities", ModelSettings.Section];

    public string Name => "sensitivity";

    public IReadOnlyList<string> Sections => [Name];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Modes in the variants", SensitivityFiles.Parameters, row =>
                new($"{row.Variant} {row.Parameter}", row.Mode, row.StdDev)
            ),
        ];

    public IReadOnlyList<IStage> BuildsOn => [new PosteriorStage()];

    public Action<StageContext> Prepare(Study study)
    {
        var section = study[Name]!.Only("parameters", "variables", "compare", "variants");
        study.Required(ModelSettings.Section, "[sensitivity]");
        var variants = section
            .Required("variants")
            .Entries.Select(entry => Variant.Of(study, entry.Key, entry.Value))
            .Prepend(new Variant(Baseline, study, new ModelSettings(study), Searches: false))
            .ToArray();
        var compared = (section["compare"]?.Entries ?? []).ToDictionary(
            entry => entry.Key,
            entry => new Definitions(study).Known(entry.Value.Text(), entry.Value)
        );
        Setting[] shown =
        [
            .. section["variables"]?.Items() ?? [],
            .. compared.Keys.Select(name => section["compare"]![name]!.With(name)),
        ];
        return context =>
        {
            var baseline = context
                .Files.Read(PosteriorFiles.Parameters)
                .ToDictionary(row => row.Parameter, row => row.Mode);
            var problems = variants.Select(variant => variant.Explaining(() => variant.Load(context))).ToArray();
            foreach (var name in shown)
                name.Choice(problems[0].Model.Variables);
            foreach (var name in section["parameters"]?.Items() ?? [])
            {
                name.Choice([
                    .. problems
                        .SelectMany(problem => problem.Model.Unknowns)
                        .Select(unknown => unknown.Name)
                        .Distinct(),
                ]);
            }

            var results = context.Workers.Map("variants", variants.Length, index =>
                variants[index].Explaining(() => Estimate(variants[index], problems[index], baseline, context))
            );
            var named = variants.Zip(results, (variant, estimate) => (variant.Name, Estimate: estimate)).ToArray();
            context.Write(SensitivityFiles.Parameters, named.SelectMany(pair => Estimates(pair.Name, pair.Estimate)));
            context.Write(Fit, named.Select(pair => Summary(pair.Name, pair.Estimate, results[0].Data)));
            var paths = named
                .Select(pair => Paths(pair.Name, pair.Estimate, shown.Select(name => name.Text()).Distinct()).ToArray())
                .ToArray();
            context.Write(States, paths.SelectMany(rows => rows));
            context.Write(
                Comparisons,
                paths.Zip(problems).SelectMany(pair => Compare(pair.First, compared, pair.Second.Table))
            );
            foreach (var (name, _) in named.Where(pair => !pair.Estimate.Mode.HasConverged))
            {
                context.Warn(
                    Phrase.Of(
                        $"In the variant {name}, the search for the mode was still gaining when it stopped.",
                        $"Na variante {name}, a busca da moda ainda melhorava quando parou."
                    )
                );
            }
        };
    }

    public Sample? SampleOf(RunFiles files) => null;

    public Chapter Describe(Study study, RunFiles files) => new SensitivityChapter(study, files).Write();

    /// <summary>A variant's model and data, at the mode that this stage found.</summary>
    public static FittedModel Fitted(Study study, string name, StageContext context)
    {
        var (model, data, _) = Variant.Of(study, name, study["sensitivity"]!["variants"]![name]!).Load(context);
        double[] mode =
        [
            .. context
                .Files.Read(SensitivityFiles.Parameters)
                .Where(row => row.Variant == name)
                .Select(row => row.Mode),
        ];
        return new FittedModel(model, data, mode, mode, []);
    }

    private static ModelEstimate Estimate(
        Variant variant,
        Problem problem,
        Dictionary<string, double> baseline,
        StageContext context
    )
    {
        var (model, data, _) = problem;
        double[] start =
        [
            .. model.Unknowns.Select(unknown => baseline.GetValueOrDefault(unknown.Name, unknown.Initial)),
        ];
        if (variant.Name == Baseline)
            return new ModelEstimate(model, data, ModeSearch.given(model.Target(data), start).Value);

        // A start at which the variant has no likelihood cannot be followed.
        double[] inside = [.. model.Unknowns.Zip(start, Unknowns.clamp)];
        var searches = variant.Searches || !double.IsFinite(new LogPosterior(model.Target(data)).At(inside));
        return ModelEstimate.Seek(
            model,
            data,
            Numerics.Workers.Serial,
            context.Random.Child(variant.Name),
            searches ? ModelEstimate.Populations : 0,
            inside
        );
    }

    private static IEnumerable<EstimateRow> Estimates(string variant, ModelEstimate estimate)
    {
        var (mode, deviations) = (estimate.Mode, estimate.Laplace.Deviations);
        return estimate.Model.Unknowns.Select(
            (unknown, index) =>
                new EstimateRow(
                    variant,
                    unknown.Name,
                    mode.Peak.Point[index],
                    deviations[index],
                    !mode.Shape.Positions[index].IsInterior
                )
        );
    }

    private static FitRow Summary(string variant, ModelEstimate estimate, ModelData baseline)
    {
        var (model, data, mode, _) = estimate;
        var (own, other) = (data.Observations, baseline.Observations);
        return new FitRow(
            variant,
            data.Label(0),
            data.Label(data.Periods - 1),
            new ModelEvaluator(model, data).LogLikelihood(mode.Peak.Point),
            mode.Peak.Value,
            model.IsBayesian ? estimate.Laplace.LogMarginal : double.NaN,
            own.Presample == other.Presample
                && own.Start.Equals(other.Start)
                && own.Values.Cast<double>().SequenceEqual(other.Values.Cast<double>())
        );
    }

    private static IEnumerable<PathRow> Paths(string variant, ModelEstimate estimate, IEnumerable<string> names)
    {
        var (model, data, mode, _) = estimate;
        var smoothed = Smoother.smooth(model.Solve(data, mode.Peak.Point)!, data.Observations).ResultValue;
        return from name in names
            let entry = Array.IndexOf(model.Variables, name)
            where entry >= 0
            from period in Enumerable.Range(0, data.Periods)
            select new PathRow(
                variant,
                name,
                data.Label(period),
                smoothed.Filtered[period, entry],
                smoothed.Variables[period, entry]
            );
    }

    private static IEnumerable<ComparisonRow> Compare(
        PathRow[] paths,
        Dictionary<string, string> compared,
        VariableTable? table
    ) =>
        from path in paths.GroupBy(row => row.Variable)
        where table is not null && compared.ContainsKey(path.Key)
        let pairs = path.Select(row =>
                (Own: row, Other: table!.Columns[compared[path.Key]][Period.Parse(row.Period) - table.Sample.First])
            )
            .Where(pair => double.IsFinite(pair.Other))
            .ToArray()
        select new ComparisonRow(
            path.First().Variant,
            path.Key,
            compared[path.Key],
            pairs.Length,
            MathNet.Numerics.Statistics.Correlation.Pearson(
                pairs.Select(pair => pair.Own.Filtered),
                pairs.Select(pair => pair.Other)
            ),
            MathNet.Numerics.Statistics.Correlation.Pearson(
                pairs.Select(pair => pair.Own.Smoothed),
                pairs.Select(pair => pair.Other)
            )
        );

    private sealed record Problem(StudyModel Model, ModelData Data, VariableTable? Table);

    private sealed record Variant(string Name, Study Study, ModelSettings Settings, bool Searches)
    {
        public static Variant Of(Study study, string name, Setting variant)
        {
            variant.Only("title", "set", "search")["title"]?.Phrase();
            var varied = study.Vary(name, variant, Variable);
            return new Variant(name, varied, new ModelSettings(varied), variant["search"]?.Flag() ?? false);
        }

        public Problem Load(StageContext context)
        {
            var model = StudyModel.Load(Study, context);
            if (!Settings.ObservesStudy)
                return new Problem(model, model.ReadData(context.Files), null);
            var (definitions, series) = (new Definitions(Study), IngestStage.ReadSeries(context.Files));
            var sample = VariableEvaluator.Resolve(Study.Required("sample", "[sensitivity]"), definitions, series);
            var table = new VariableEvaluator(definitions, series, sample).CheckedTable();
            return new Problem(model, model.Observe(table), table);
        }

        public T Explaining<T>(Func<T> work)
        {
            try
            {
                return work();
            }
            catch (InputException fault)
            {
                throw new InputException($"in the variant '{Name}': {fault.Message}");
            }
        }
    }
}
