namespace EstimationPipeline.Pipeline.Models;

internal static class PosteriorFiles
{
    public static readonly StageFile<ParameterRow> Parameters = new("posterior/parameters.csv");
    public static readonly StageFile<FitRow> Fit = new("posterior/fit.csv", IsTransposed: true);
    public static readonly StageFile<ModeRow> Modes = new("posterior/modes.csv");
    public static readonly StageFile<ChainRow> Draws = new("posterior/draws.csv");
    public static readonly StageFile<DensityRow> Densities = new("posterior/densities.csv");
    public static readonly StageFile<DataRow> Data = new("posterior/data.csv");
    public static readonly StageFile<ReusedRow> Reused = new("posterior/reused.csv", IsTransposed: true);
    public static readonly StageFile<SkippedRow> Skipped = new("posterior/skipped.csv");

    /// <summary>The name in the column `prior` under maximum likelihood.</summary>
    public const string NoPrior = "none";

    internal enum Position
    {
        Interior,
        LowerBound,
        UpperBound,

        /// <summary>Beside values at which the model has no unique stable solution.</summary>
        Edge,
    }

    /// <summary>
    /// Without chains, the deviation and interval come from the curvature at the mode. Parameters that the data cannot
    /// tell apart share a <paramref name="Group"/>. Near <paramref name="Spike"/>, if there is one, the posterior has no finite mass.
    /// </summary>
    internal sealed record ParameterRow(
        string Parameter,
        string Prior,
        double Initial,
        double Mode,
        double Mean,
        double StdDev,
        double Lower,
        double Upper,
        double Rhat,
        double Ess,
        double Median,
        double PriorMean,
        double PriorStdDev,
        double LowerBound,
        double UpperBound,
        Position Position,
        bool Uninformed,
        int? Group,
        string LongName,
        double Spike
    );

    /// <summary>Draws are those of one chain. <paramref name="Climbs"/> is 0 if the mode was given and not sought.</summary>
    internal sealed record FitRow(
        double LogLikelihoodInitial,
        double LogPosteriorInitial,
        double LogLikelihoodMode,
        double LogPosteriorMode,
        double LogMarginalLaplace,
        double LogMarginal,
        double LogMarginalError,
        int Presample,
        int Climbs,
        int Chains,
        int Draws,
        int Dropped,
        double Acceptance,
        double Level
    );

    /// <summary>A local mode, and the number of climbs that ended there.</summary>
    internal sealed record ModeRow(int Rank, double LogPosterior, int Climbs, double[] Values);

    internal sealed record ChainRow(int Chain, int Draw, double LogPosterior, double[] Values);

    /// <summary>A command or option of the model's file that cannot change the estimates.</summary>
    internal sealed record SkippedRow(string Note);

    /// <summary>The run that made the estimate, the SHA-256 of its manifest, and the ends of its sample.</summary>
    internal sealed record ReusedRow(string Run, string Manifest, string First, string Last);

    internal sealed record DensityRow(string Parameter, double Value, double Prior, double Posterior);

    /// <summary>What the model observed. Undated periods are 1, 2, 3.</summary>
    internal sealed record DataRow(string Period, double[] Values);
}
