using System.Diagnostics.CodeAnalysis;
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
    public static IReadOnlyList<IStage> All { get; } = [.. Analysis, new ReportStage(Analysis, Files)];

    /// <summary>The results that a study may refer to.</summary>
    public static IStageFile[] Files() =>
        [
            .. In(typeof(IngestFiles)),
            VariableTable.File,
            TransformStage.Trends,
            .. In(typeof(EstimateFiles)),
            .. In(typeof(SystemsFiles)),
            .. In(typeof(VarFiles)),
            .. In(typeof(PolicyFiles)),
            .. OutcomeFiles.Named.All,
            .. In(typeof(CalibrationFiles)),
            .. CalibrationFiles.Outcomes.All,
            .. In(typeof(SideSearch)),
            .. In(typeof(UncertaintyFiles)),
            .. In(typeof(ProjectionFiles)),
            .. In(typeof(PosteriorFiles)),
            ModelNames.File,
            .. In(typeof(SmoothFiles)),
            .. In(typeof(ForecastFiles)),
            .. In(typeof(SensitivityFiles)),
            .. In(typeof(WeightsFiles)),
            .. In(typeof(BacktestFiles)),
            .. BacktestFiles.News.All,
            .. In(typeof(RecordBands)),
            .. In(typeof(RulesFiles)),
            .. In(typeof(ExpectationsFiles)),
            .. In(typeof(GenerationsFiles)),
            .. In(typeof(ConsumptionFiles)),
            .. In(typeof(DriversFiles)),
            UnitRootTests.FileOf("estimate"),
            UnitRootTests.FileOf("consumption"),
        ];

    private static IEnumerable<IStageFile> In(
        [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicFields)] Type files
    ) => files.GetFields().Where(field => field.IsStatic).Select(field => field.GetValue(null)).OfType<IStageFile>();
}
