namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>Today's baseline with bands from a backtest's errors, all in quoted units.</summary>
internal static class RecordBands
{
    public static readonly StageFile<BandRow> Bands = new("backtest/bands.csv");
    public static readonly StageFile<RiskRow> Chances = new("backtest/chances.csv");

    /// <summary>It rests on <paramref name="N"/> past errors at its horizon.</summary>
    internal sealed record BandRow(
        string Variable,
        string Period,
        int Horizon,
        int N,
        double Median,
        double Lower,
        double Upper,
        double LowerQuartile,
        double UpperQuartile,
        Units Units
    );

    internal sealed record RiskRow(string Variable, string Period, double Below, double Above, double Outside);
}
