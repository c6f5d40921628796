namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

internal static class DriversFiles
{
    public const string WholeSample = "all";

    public static readonly StageFile<NetworkSummary> Summary = new("drivers/summary.csv", IsTransposed: true);
    public static readonly StageFile<LinearityRow> Linearity = new("drivers/linearity.csv");
    public static readonly StageFile<HiddenUnitsRow> HiddenUnits = new("drivers/hidden_units.csv");
    public static readonly StageFile<RelevanceRow> Relevance = new("drivers/relevance.csv");
    public static readonly StageFile<UndecayedRow> WithoutDecay = new("drivers/without_decay.csv");
    public static readonly StageFile<EliminationRow> Elimination = new("drivers/elimination.csv");
    public static readonly StageFile<NetworkWeightRow> Weights = new("drivers/weights.csv");
    public static readonly StageFile<NetworkFittedRow> Fitted = new("drivers/fitted.csv");
    public static readonly StageFile<NetworkScoreRow> Scores = new("drivers/scores.csv");
    public static readonly StageFile<PeriodResponseRow> Sensitivity = new("drivers/sensitivity.csv");
    public static readonly StageFile<SpanResponseRow> SensitivityBySpan = new("drivers/sensitivity_by_span.csv");

    public static string Joint(string group) => $"joint({group})";

    /// <summary>Each input's reported test: before any selection, and by blocks where resampling forecasters would overstate it.</summary>
    public static IEnumerable<RelevanceRow> Reported(RunFiles files)
    {
        var final = files.Read(Relevance).FindAll(row => row.Model == TestedModel.Final);
        var inputs = final.Select(row => row.Input).Concat(files.Read(Elimination).Select(row => row.Input));
        var scheme = final[0].Resampling;
        return from row in files.Read(Relevance)
            where row.Model == TestedModel.Full && inputs.Contains(row.Input)
            where row.Resampling == (scheme == DriversPlan.Forecasters && row.Macro ? DriversPlan.Blocks : scheme)
            orderby row.Share descending
            select row;
    }
}

/// <summary>The network before and after elimination.</summary>
internal enum TestedModel
{
    Full,
    Final,
}

internal sealed record NetworkSummary(
    int Forecasters,
    int ForecastersDropped,
    int TrainingRows,
    int ValidationRows,
    int Hidden,
    double Sic
);

internal sealed record LinearityRow(string Test, double Statistic, double PValue);

internal sealed record HiddenUnitsRow(int Hidden, int Weights, double Loss, double Sic, bool Converged);

internal sealed record RelevanceRow(
    TestedModel Model,
    string Resampling,
    string Input,
    double Share,
    double Statistic,
    double PValue,
    int Draws,
    int NotConverged,
    bool Macro
);

/// <summary>An input's share of relevance in the network that is chosen without weight decay.</summary>
internal sealed record UndecayedRow(string Input, double Share, int Hidden, bool Converged);

internal sealed record EliminationRow(string Input, double PValue, double Sic, bool Dropped);

internal sealed record NetworkWeightRow(string Unit, string Input, double Weight);

internal sealed record NetworkFittedRow(
    string Unit,
    Period Period,
    string Rows,
    double Actual,
    double Network,
    double Linear
);

internal sealed record NetworkScoreRow(
    string Rows,
    string Model,
    int N,
    double Rmse,
    double Mae,
    double Mape,
    double RightSigns,
    double Correlation
);

internal sealed record PeriodResponseRow(string Input, Period Period, double Response, double Lower, double Upper);

internal sealed record SpanResponseRow(string Input, string Span, double Response, double Lower, double Upper);
