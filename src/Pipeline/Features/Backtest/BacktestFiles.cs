namespace EstimationPipeline.Pipeline.Features;

internal sealed record BacktestRow(
    Period Origin,
    string Variable,
    int Horizon,
    Period Period,
    double Forecast,
    double NoChange,
    double Outcome
);

internal sealed record BacktestScoreRow(
    string Variable,
    int Horizon,
    int N,
    double Rmse,
    double RmseNoChange,
    double Ratio,
    double PValue
);

internal static class BacktestFiles
{
    public static readonly StageFile<BacktestRow> Forecasts = new("backtest/forecasts.csv");
    public static readonly StageFile<BacktestScoreRow> Scores = new("backtest/scores.csv");
}
