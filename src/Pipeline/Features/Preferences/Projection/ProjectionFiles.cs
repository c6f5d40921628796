namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal enum FanSource
{
    Shocks,
    ShocksAndParameters,
}

internal sealed record ProjectionRow(
    string Set,
    string Variable,
    Period Period,
    double Projected,
    double Outcome,
    double ProjectedModelUnits,
    Units Units
);

internal sealed record ProjectionScoreRow(
    string Set,
    string Variable,
    int N,
    double Mre,
    double Rmse,
    double Mae,
    Units Units
);

internal sealed record FanRow(
    FanSource Uncertainty,
    string Variable,
    Period Period,
    double Q05,
    double Q25,
    double Q50,
    double Q75,
    double Q95,
    Units Units
);

internal sealed record ScenarioShockRow(string Scenario, string Shock, Period Period, double Size, double StdDevs);

internal static class ProjectionFiles
{
    public static readonly StageFile<ProjectionRow> Paths = new("project/projections.csv");
    public static readonly StageFile<ProjectionScoreRow> Scores = new("project/scores.csv");
    public static readonly StageFile<ScenarioShockRow> Shocks = new("project/scenario_shocks.csv");
    public static readonly StageFile<FanRow> Fan = new("project/fan.csv");
}
