namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>Each block has a column for each predictor.</summary>
internal static class ExpectationsFiles
{
    public static readonly StageFile<PredictorsRow> Predictors = new("expectations/predictors.csv");
    public static readonly StageFile<SwitchingFigure> Summary = new("expectations/summary.csv");
    public static readonly StageFile<SwitchingPathRow> Paths = new("expectations/paths.csv");
    public static readonly StageFile<SwitchingTrialRow> Experiments = new("expectations/experiments.csv");
}

internal sealed record PredictorsRow(
    Period Period,
    double Inflation,
    double[] Forecasts,
    double SurveyMean,
    double SurveySd
);

internal sealed record SwitchingFigure(string Model, string Name, double Value)
{
    public const string MeanExpectation = "mean_expectation";
    public const string MeanInflation = "mean_inflation";

    public static string ShareOf(string predictor) => $"share_{predictor}";
}

internal sealed record SwitchingPathRow(string Model, Period Period, double[] Shares, double Mean, double Sd);

/// <summary>The shares are means over the last periods.</summary>
internal sealed record SwitchingTrialRow(string Model, string Experiment, double Value, double[] Shares);
