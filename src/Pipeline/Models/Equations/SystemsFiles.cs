namespace EstimationPipeline.Pipeline.Models;

/// <summary>A fixed parameter has no standard error. With degrees of freedom, Z is t.</summary>
internal sealed record SystemEstimateRow(
    string System,
    string Parameter,
    double Estimate,
    double StdError,
    double Z,
    double PValue,
    int? Df = null,
    string Errors = ""
);

internal sealed record FirstStageRow(string System, string Equation, string Regressor, double F, double PValue);

internal sealed record SystemFitRow(
    string System,
    string Method,
    int N,
    Period First,
    Period Last,
    double Overidentification,
    double PValue,
    int? NeweyWestLags
);

internal sealed record SystemResidualRow(string System, string Equation, Period Period, double Residual);

internal static class SystemsFiles
{
    public static readonly StageFile<SystemEstimateRow> Coefficients = new("systems/coefficients.csv");
    public static readonly StageFile<FirstStageRow> FirstStages = new("systems/first_stages.csv");
    public static readonly StageFile<SystemFitRow> Fits = new("systems/fit.csv");
    public static readonly StageFile<SystemResidualRow> Residuals = new("systems/residuals.csv");
    public static readonly StageFile<HypothesisRow> Tests = new("systems/tests.csv");

    /// <summary>A system's parameters in the form of an equation's coefficients, so that both are shown alike.</summary>
    public static IEnumerable<CoefficientRow> CoefficientsOf(RunFiles files, SystemFitRow fit) =>
        from row in files.Read(Coefficients)
        where row.System == fit.System
        select new CoefficientRow(
            row.System,
            row.Parameter,
            row.Estimate,
            row.StdError,
            row.Z,
            row.PValue,
            fit.N,
            row.Errors
        );
}
