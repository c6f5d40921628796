namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal static class ForecastFiles
{
    public static readonly StageFile<OutlookRow> Paths = new("forecast/paths.csv");
    public static readonly StageFile<ChanceRow> Chances = new("forecast/chances.csv");
    public static readonly StageFile<DeliveryRow> Shocks = new("forecast/shocks.csv");
    public static readonly StageFile<BandsRow> Bands = new("forecast/bands.csv", IsTransposed: true);

    /// <summary>The scenario in which nothing is held.</summary>
    public const string Baseline = "baseline";

    internal sealed record OutlookRow(
        string Scenario,
        string Variable,
        string Period,
        double Median,
        double Lower,
        double Upper,
        double LowerQuartile,
        double UpperQuartile
    );

    /// <summary>The chances that a variable ends a year under its floor, over its ceiling, and either.</summary>
    internal sealed record ChanceRow(
        string Scenario,
        string Variable,
        string Period,
        double Floor,
        double Ceiling,
        double Below,
        double Above,
        double Outside
    );

    /// <summary>A shock that holds a scenario's paths, in its own units and in its standard deviations.</summary>
    internal sealed record DeliveryRow(string Scenario, string Shock, string Period, double Size, double InStdDevs);
}
