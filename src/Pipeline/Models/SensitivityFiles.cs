namespace EstimationPipeline.Pipeline.Models;

internal static class SensitivityFiles
{
    public static readonly StageFile<EstimateRow> Parameters = new("sensitivity/parameters.csv");
    public static readonly StageFile<FitRow> Fit = new("sensitivity/fit.csv");
    public static readonly StageFile<PathRow> States = new("sensitivity/states.csv");
    public static readonly StageFile<ComparisonRow> Comparisons = new("sensitivity/comparisons.csv");

    /// <summary>The deviation comes from the curvature at the mode.</summary>
    internal sealed record EstimateRow(string Variant, string Parameter, double Mode, double StdDev, bool OnBound);

    /// <summary>Likelihoods can be compared only between variants with the <paramref name="SameData"/>.</summary>
    internal sealed record FitRow(
        string Variant,
        string First,
        string Last,
        double LogLikelihood,
        double LogPosterior,
        double LogMarginalLaplace,
        bool SameData,
        double LogMarginal,
        double LogMarginalError,
        double Rhat
    )
    {
        public bool SharesChainsWith(FitRow baseline) => double.IsFinite(LogMarginal - baseline.LogMarginal);

        /// <summary>In log marginal likelihood: by the chains if both have them, and otherwise by Laplace's figures.</summary>
        public double GainOver(FitRow baseline) =>
            !SameData ? double.NaN
            : SharesChainsWith(baseline) ? LogMarginal - baseline.LogMarginal
            : LogMarginalLaplace - baseline.LogMarginalLaplace;
    }

    internal sealed record PathRow(string Variant, string Variable, string Period, double Filtered, double Smoothed);

    /// <summary>The correlations of a model's variable with one of the study's, over the periods that have both.</summary>
    internal sealed record ComparisonRow(
        string Variant,
        string Variable,
        string With,
        int N,
        double Filtered,
        double Smoothed
    );
}
