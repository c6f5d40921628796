namespace EstimationPipeline.Pipeline.Models;

/// <summary>With instruments, T is z. A coefficient that restrictions fix has no standard error.</summary>
internal sealed record CoefficientRow(
    string Equation,
    string Term,
    double Estimate,
    double StdError,
    double T,
    double PValue,
    int N,
    string Errors = ""
);

internal sealed record EquationFitRow(
    string Equation,
    int N,
    int K,
    Period First,
    Period Last,
    double RSquared,
    double Sigma,
    double F,
    double F_PValue,
    double Aic,
    double Sic,
    double ConditionNumber,
    double Level,
    string Method,
    string Errors,
    int? NeweyWestLags
);

internal sealed record FittedRow(
    string Equation,
    Period Period,
    double Actual,
    double Fitted,
    double Residual,
    double Lower,
    double Upper
);

internal enum ResidualTest
{
    BreuschGodfrey,
    BreuschPagan,
    White,
    ShapiroWilk,
}

internal sealed record ResidualTestRow(string Equation, ResidualTest Test, double Statistic, double PValue);

internal sealed record LagSearchRow(
    string Equation,
    int Rank,
    string Terms,
    string Criterion,
    double Score,
    bool Stated,
    bool Adopted,
    int Candidates,
    int Rejected,
    int N
);

internal sealed record EquationStageRow(string Equation, string Regressor, double F, double PValue);

/// <summary>Chow's statistic for a new regime from this period.</summary>
internal sealed record BreakRow(string Equation, Period Period, double Statistic);

internal static class EstimateFiles
{
    public static readonly StageFile<CoefficientRow> Coefficients = new("estimate/coefficients.csv");
    public static readonly StageFile<EquationFitRow> Fits = new("estimate/fit.csv");
    public static readonly StageFile<FittedRow> Fitted = new("estimate/fitted.csv");
    public static readonly StageFile<ResidualTestRow> Diagnostics = new("estimate/diagnostics.csv");
    public static readonly StageFile<LagSearchRow> LagSearch = new("estimate/lag_search.csv");
    public static readonly StageFile<HypothesisRow> Tests = new("estimate/tests.csv");
    public static readonly StageFile<BreakRow> Breaks = new("estimate/breaks.csv");
    public static readonly StageFile<EquationStageRow> FirstStages = new("estimate/first_stages.csv");

    public static IEnumerable<CoefficientRow> CoefficientsOf(RunFiles files, string equation) =>
        files.Read(Coefficients).Where(row => row.Equation == equation);
}
