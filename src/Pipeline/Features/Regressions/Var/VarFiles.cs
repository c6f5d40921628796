namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

/// <summary>To one standard deviation of the shock, in the variable's own units. Horizon 0 is the impact.</summary>
internal sealed record VarResponseRow(
    string Shock,
    string Variable,
    int Horizon,
    double Response,
    double StdError,
    double Lower,
    double Upper
);

/// <summary>A shock's share in the variance of the error of a forecast this many periods ahead.</summary>
internal sealed record VarShareRow(string Variable, int Horizon, string Shock, double Share);

internal sealed record VarLagRow(int Lags, double Aic, double Sic, bool Chosen);

internal sealed record VarFitRow(int Lags, int N, Period First, Period Last, double LargestRoot);

internal static class VarFiles
{
    public static readonly StageFile<CoefficientRow> Coefficients = new("var/coefficients.csv");
    public static readonly StageFile<VarResponseRow> Responses = new("var/responses.csv");
    public static readonly StageFile<VarShareRow> Shares = new("var/variance_decomposition.csv");
    public static readonly StageFile<VarLagRow> Lags = new("var/lags.csv");
    public static readonly StageFile<VarFitRow> Fit = new("var/fit.csv");
}
