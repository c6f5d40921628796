namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

internal sealed record BacktestRow(
    Period Origin,
    string Variable,
    int Horizon,
    Period Period,
    double Forecast,
    double NoChange,
    double Outcome,
    Units Units,
    double Lower,
    double Upper,
    double RecordLower = double.NaN,
    double RecordUpper = double.NaN,
    double RecordScale = double.NaN,
    double RecordDegrees = double.NaN
);

internal enum BandKind
{
    Model,

    /// <summary>From the errors known at the origin.</summary>
    Record,
}

/// <summary><paramref name="Covered"/> is the share of outcomes inside bands of this <paramref name="Level"/>. <paramref name="Bias"/> is the mean of forecast less outcome.</summary>
internal sealed record CoverageRow(
    string Variable,
    int Horizon,
    BandKind Band,
    int N,
    double Covered,
    double Crps,
    double Bias,
    double Level,
    Units Units
);

internal sealed record BacktestScoreRow(
    string Variable,
    int Horizon,
    int N,
    double Rmse,
    double RmseNoChange,
    double Ratio,
    double PValue,
    Units Units
);

internal sealed record RivalRow(
    Period Origin,
    string Variable,
    int Horizon,
    Period Period,
    string Rival,
    double Forecast,
    Units Units
);

internal sealed record RivalScoreRow(
    string Variable,
    string Rival,
    int Horizon,
    int N,
    double Rmse,
    double RmseRival,
    double Ratio,
    double PValue,
    Units Units
);

/// <summary>
/// Our forecast on the day of a published one, <paramref name="Ahead"/> periods after that day's. <paramref name="Previous"/>
/// is the publisher's own figure of the time before: for the same period, or else for the nearest.
/// </summary>
internal sealed record PublishedRow(
    Period Origin,
    string Variable,
    Period Period,
    int Ahead,
    double Forecast,
    double Published,
    double Previous,
    Units Units,
    double Adjusted,
    double Share
);

/// <summary>Today's forecast of the next published figure: ours, the previous one, and that plus a share of our move since.</summary>
internal sealed record PreviewRow(
    string Variable,
    Period Period,
    double Forecast,
    double Previous,
    double Adjusted,
    double Share,
    Period Since,
    Units Units
);

/// <summary>A variable's smoothed value in an origin's own period, from what was known then and as it is today. Both are in the model's units.</summary>
internal sealed record RealTimeRow(string Variable, Period Period, double RealTime, double StdDev, double Final);

/// <summary>A model's mode on the data up to an origin.</summary>
internal sealed record BacktestModeRow(Period Origin, double[] Values);

internal static class BacktestFiles
{
    public static readonly StageFile<BacktestRow> Forecasts = new("backtest/forecasts.csv");
    public static readonly StageFile<BacktestScoreRow> Scores = new("backtest/scores.csv");
    public static readonly StageFile<CoverageRow> Coverage = new("backtest/coverage.csv");
    public static readonly StageFile<RealTimeRow> RealTime = new("backtest/real_time.csv");
    public static readonly StageFile<RivalRow> Rivals = new("backtest/rivals.csv");
    public static readonly StageFile<RivalScoreRow> RivalScores = new("backtest/rival_scores.csv");
    public static readonly StageFile<PublishedRow> Published = new("backtest/published.csv");
    public static readonly StageFile<PreviewRow> Preview = new("backtest/preview.csv");
    public static readonly NewsFiles News = new("backtest/");
    public static readonly StageFile<BacktestModeRow> Modes = new("backtest/modes.csv");
}
