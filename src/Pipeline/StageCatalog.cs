using EstimationPipeline.Pipeline.Features.BacktestFamily;
using EstimationPipeline.Pipeline.Features.BehaviourFamily;
using EstimationPipeline.Pipeline.Features.PreferencesFamily;
using EstimationPipeline.Pipeline.Features.RegressionsFamily;
using EstimationPipeline.Pipeline.Features.ReportFamily;
using EstimationPipeline.Pipeline.Features.SeriesFamily;
using EstimationPipeline.Pipeline.Features.StructuralFamily;

namespace EstimationPipeline.Pipeline;

internal static class StageCatalog
{
    private static readonly IStage[] Analysis =
    [
        new IngestStage(),
        new TransformStage(),
        new EstimateStage(),
        new SystemsStage(),
        new VarStage(),
        new PolicyStage(),
        new CalibrateStage(),
        new BootstrapStage(),
        new PeriodsStage(),
        new VariantsStage(),
        new ProjectStage(),
        new PosteriorStage(),
        new SmoothStage(),
        new ForecastStage(),
        new SensitivityStage(),
        new WeightsStage(),
        new BacktestStage(),
        new RulesStage(),
        new ExpectationsStage(),
        new GenerationsStage(),
        new ConsumptionStage(),
        new DriversStage(),
    ];

    /// <summary>In running order. A stage may read the files of those before it.</summary>
    public static IReadOnlyList<IStage> All { get; } = [.. Analysis, new ReportStage(Analysis)];
}
