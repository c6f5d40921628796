namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal static class ForecastFiles
{
    public static readonly StageFile<PathRow> Paths = new("forecast/paths.csv");
    public static readonly StageFile<ChanceRow> Chances = new("forecast/chances.csv");
    public static readonly StageFile<DeliveryRow> Shocks = new("forecast/shocks.csv");
    public static readonly StageFile<BandsRow> Bands = new("forecast/bands.csv", IsTransposed: true);
    public static readonly StageFile<TableRow> ShortTable = new("forecast/table.csv");
    public static readonly StageFile<AssumptionRow> Assumptions = new("forecast/assumptions.csv");
    public static readonly StageFile<UnfinishedRow> Unfinished = new("forecast/unfinished.csv");
    public static readonly StageFile<PreviousRow> Previous = new("forecast/previous.csv");
    public static readonly StageFile<PartRow> Parts = new("forecast/decomposition.csv");
    public static readonly StageFile<WeightRow> Weights = new("forecast/weights.csv");
    public static readonly StageFile<RoundRow> Round = new("forecast/round.csv", IsTransposed: true);

    internal enum AssumptionKind
    {
        /// <summary>A value of a raw series that finishes its period.</summary>
        Unfinished,
        Series,
        Path,
        Target,
        Judgment,
        Shock,
    }

    internal enum PartKind
    {
        /// <summary>The target itself, so that a period's rows add up to the median.</summary>
        Target,
        Shocks,
        Unfinished,
        Assumption,
        Other,
    }

    /// <summary>Every path of the file, in its order, which starts with the variables that the study or the model names.</summary>
    public static IEnumerable<(string Scenario, ForecastPath Path)> ReadPaths(RunFiles files) =>
        from rows in files.Read(Paths).GroupBy(row => (row.Scenario, row.Variable, row.Units))
        let level = files.Read(Bands)[0].Level
        select (
            rows.Key.Scenario,
            new ForecastPath(rows.Key.Variable, rows.Key.Units, [.. rows.Select(row => row.Step(level))])
        );

    internal sealed record PathRow(
        string Scenario,
        string Variable,
        string Period,
        double Median,
        double Lower,
        double Upper,
        double LowerQuartile,
        double UpperQuartile,
        Units Units
    )
    {
        public static IEnumerable<PathRow> Of(string scenario, ForecastPath path) =>
            from step in path.Steps
            let bands = step.Bands
            select new PathRow(
                scenario,
                path.Variable,
                step.Period,
                step.Value,
                bands[0].Lower,
                bands[0].Upper,
                bands[1].Lower,
                bands[1].Upper,
                path.Units
            );

        public ForecastStep Step(double level) =>
            new(Period, Median, new(level, Lower, Upper), new(0.5, LowerQuartile, UpperQuartile));
    }

    /// <summary>The median and its band, at years' ends and at the policy horizon.</summary>
    internal sealed record TableRow(
        string Scenario,
        string Variable,
        string Period,
        double Value,
        double Lower,
        double Upper,
        Units Units
    );

    /// <summary>A series' value is as its file would have it, a variable's is in the section's units, and a shock's in its own.</summary>
    internal sealed record AssumptionRow(
        string Scenario,
        AssumptionKind Kind,
        string Name,
        string Period,
        double Value,
        string Source
    );

    /// <summary>A variable's value in a period that was completed, and the root mean square of <paramref name="N"/> past errors.</summary>
    internal sealed record UnfinishedRow(
        string Variable,
        Period Period,
        double Value,
        double PastError,
        int N,
        Units Units
    );

    internal sealed record PartRow(
        string Scenario,
        string Variable,
        string Period,
        PartKind Kind,
        string Source,
        double Contribution,
        Units Units
    );

    /// <summary>The response of the lead scenario's forecast to a unit of an assumption in one period, or of its log. Both are as quoted.</summary>
    internal sealed record WeightRow(
        string Assumption,
        string AssumedPeriod,
        double AssumedValue,
        bool InLogs,
        string Variable,
        string Period,
        double Weight
    );

    /// <summary>The latest figure that someone published, and its day.</summary>
    internal sealed record PreviousRow(string Variable, Period Period, double Value, Period Date);

    /// <summary>
    /// The day by which the data were public, the next meeting and its day, the period now, and the policy horizon.
    /// Then the scenario that leads the report, and the variables that it shows, with spaces between.
    /// </summary>
    internal sealed record RoundRow(
        Period? Day,
        string? Meeting,
        Period? MeetingDay,
        string Period,
        string? PolicyHorizon,
        string Lead,
        string Shown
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
        double Outside,
        Units Units
    );

    /// <summary>A shock that holds a scenario's paths, in its own units and in its standard deviations.</summary>
    internal sealed record DeliveryRow(string Scenario, string Shock, string Period, double Size, double InStdDevs);
}
