using static EstimationPipeline.Pipeline.Models.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Estimates the model again under other settings, to show how far the results move.</summary>
internal sealed class SensitivityStage : IStage, IOwnSample
{
    public string Name => "sensitivity";

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Modes in the variants", SensitivityFiles.Parameters, row =>
                new($"{row.Variant} {row.Parameter}", row.Mode, row.StdDev)
            ),
        ];

    public string BuildsOn => "posterior";

    public IReadOnlyList<Correction> Corrections =>
        [
            Correction.Of(
                "correlation-of-two-periods",
                "a variant's correlation over two periods was given as 1 or -1",
                Comparisons,
                [nameof(ComparisonRow.Filtered), nameof(ComparisonRow.Smoothed)],
                (_, row) => row.N < SolvedModel.FewestCorrelated
            ),
        ];

    public bool IsOn(Study study) => study[Name] is not null && ModelSettings.Reused(study) is null;

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new SensitivityPlan(study);
        return context =>
        {
            var results = Estimate(study, plan.Variants, context);
            string[] shown = [.. plan.Shown.Select(name => name.Text()).Distinct()];
            FitRow[] fits = [.. results.Select(result => result.Fit(results[0]))];
            fits[0] = WithPosteriorsChains(fits[0], context.Files);
            context.Write(SensitivityFiles.Parameters, results.SelectMany(result => result.Parameters()));
            context.Write(Fit, fits);
            context.Write(States, results.SelectMany(result => result.Paths(shown)));
            context.Write(Comparisons, results.SelectMany(result => result.Comparisons(shown, plan.Compared)));
            context.Warn([.. plan.Idle, .. results.SelectMany(result => result.Warnings())]);
        };
    }

    public void Check(Study study, InputFiles inputs) => new SensitivityPlan(study).CheckNames(inputs);

    public Sample? SampleOf(RunFiles files) => null;

    public Chapter Describe(Study study, RunFiles files) => new SensitivityChapter(study, files).Write();

    /// <summary>The variants' modes are sought side by side. Each one's chains then have all the threads.</summary>
    private static VariantResult[] Estimate(Study study, ModelVariant[] variants, StageContext context)
    {
        var (baseline, random) = (FittedModel.Load(study, context.Inputs, context.Files), context.Random);
        var loaded = Array.ConvertAll(variants, variant => (variant, variant.Load(context.Inputs, context.Files)));
        var modes = context.Workers.Map("variants", loaded.Length, index =>
        {
            var (variant, (model, data)) = loaded[index];
            return (Variant: variant, Estimate: variant.Estimate(model, data, baseline, random));
        });
        return Array.ConvertAll(modes, own => new VariantResult(
            own.Variant.Name,
            own.Variant.IsSampled ? own.Estimate.Sampled(context.Workers, random.Child(own.Variant.Name)) : own.Estimate
        ));
    }

    /// <summary>The baseline is not sampled again.</summary>
    private static FitRow WithPosteriorsChains(FitRow baseline, RunFiles files)
    {
        var own = files.Read(PosteriorFiles.Fit)[0];
        return baseline with
        {
            LogMarginal = own.LogMarginal,
            LogMarginalError = own.LogMarginalError,
            Rhat = files.Read(PosteriorFiles.Parameters).Select(row => row.Rhat).DefaultIfEmpty(double.NaN).Max(),
        };
    }
}
