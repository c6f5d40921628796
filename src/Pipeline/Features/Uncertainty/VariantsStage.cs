using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Repeats the estimation and calibration under other settings, to show how far the preferences move.</summary>
internal sealed class VariantsStage : IStage
{
    public string Name => "variants";

    public IReadOnlyList<string> Sections => ["variants"];

    public double Tolerance => Tolerances.Search;

    public Action<StageContext> Prepare(Study study)
    {
        var variants = Variant.ReadAll(study);
        return context =>
        {
            var (series, random) = (IngestStage.ReadSeries(context.Files), context.Random);
            var calibrated = context.Files.Read(CalibrationFiles.Best)[0].Preferences;
            var results = context.Workers.Map("variants", variants.Length, index =>
            {
                var (variant, evidence) = (variants[index], variants[index].Estimate(series).Evidence);
                var best =
                    variant.Name == Variant.Baseline
                        ? new RuleFit(evidence).Score(calibrated)
                        : variant.Model.Calibrate(evidence, random.Child(variant.Name)).Best;
                return Rows(variant, evidence, best);
            });
            context.Write(UncertaintyFiles.Variants, results.SelectMany(rows => rows));
        };
    }

    public Chapter Describe(Study study, RunFiles files) => VariantsChapter.Write(study, files);

    private static VariantRow[] Rows(Variant variant, Evidence evidence, Candidate best)
    {
        var (name, values) = (variant.Name, CalibratedRule.Of(evidence, best)?.Value.Parameters);
        var keys = Parameters.Keys(variant.Model.Problem, Parameters.Msd, Parameters.Rows);
        var rows = keys.Select((key, index) => new VariantRow(name, key, values?[index] ?? double.NaN));
        return [.. rows, new(name, Parameters.Msd, best.Msd), new(name, Parameters.Rows, evidence.States.Length)];
    }
}
