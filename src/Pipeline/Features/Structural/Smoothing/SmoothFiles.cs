namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Periods are text, since undated ones are 1, 2, 3. Bands mix the posterior's draws, if there are any.</summary>
internal static class SmoothFiles
{
    public static readonly StageFile<SmoothedRow> States = new("smooth/states.csv");
    public static readonly StageFile<SmoothedShockRow> Shocks = new("smooth/shocks.csv");
    public static readonly StageFile<ContributionRow> Contributions = new("smooth/decomposition.csv");
    public static readonly StageFile<GroupRow> Groups = new("smooth/groups.csv");
    public static readonly StageFile<CorrelationRow> Comparisons = new("smooth/comparisons.csv");
    public static readonly StageFile<ShockResponseRow> Responses = new("smooth/responses.csv");
    public static readonly StageFile<ExperimentRow> Experiments = new("smooth/experiments.csv");
    public static readonly StageFile<BandsRow> Bands = new("smooth/bands.csv", IsTransposed: true);

    internal sealed record SmoothedRow(
        string Variable,
        string Period,
        double Filtered,
        double Smoothed,
        double StdDev,
        double Lower,
        double Upper
    );

    internal sealed record SmoothedShockRow(
        string Shock,
        string Period,
        double Smoothed,
        double StdDev,
        double Lower,
        double Upper
    );

    internal sealed record ContributionRow(string Variable, string Period, string Shock, double Contribution);

    internal sealed record GroupRow(string Variable, string Period, string Group, double Contribution);

    /// <summary>The shock comes in period 1.</summary>
    internal sealed record ShockResponseRow(
        string Shock,
        string Variable,
        int Period,
        double Response,
        double Lower,
        double Upper
    );

    internal sealed record ExperimentRow(
        string Experiment,
        string Variable,
        int Period,
        double Response,
        double Lower,
        double Upper,
        double Published
    );
}
