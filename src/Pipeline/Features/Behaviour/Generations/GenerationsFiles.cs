namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>Every variance is an index, which is 100 under rational expectations.</summary>
internal static class GenerationsFiles
{
    public static readonly StageFile<CaseRow> Cases = new("generations/cases.csv");
    public static readonly StageFile<ShareBinRow> Shares = new("generations/shares.csv");
    public static readonly StageFile<FixedShareRow> FixedShares = new("generations/fixed_shares.csv");
    public static readonly StageFile<ShareBinRow> PolicyShares = new("generations/policy_shares.csv");
    public static readonly StageFile<PolicyFixedShareRow> PolicyFixedShares = new(
        "generations/policy_fixed_shares.csv"
    );
    public static readonly StageFile<SocialWeightRow> Social = new("generations/social.csv");
    public static readonly StageFile<RingRow> Networks = new("generations/networks.csv");
}

internal sealed record CaseRow(
    string Case,
    double Chi1,
    double Chi2,
    double Variance,
    double StdError,
    double P05,
    double P95,
    double Exact,
    double VarianceOfVariances,
    double MeanShare,
    double Loss,
    int Runs,
    double VarianceOfVariancesP05,
    double VarianceOfVariancesP95
);

internal sealed record ShareBinRow(string Case, double Share, double Frequency, double Loss);

internal sealed record FixedShareRow(double Share, double Variance, double Loss);

internal sealed record PolicyFixedShareRow(string Case, double Share, double Variance, double Loss);

internal sealed record SocialWeightRow(string Network, double Social, double Variance, double MeanShare);

internal sealed record RingRow(string Network, double Rewiring, double Degree, double PathLength, double Clustering);
