namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal static class WeightsFiles
{
    public static readonly StageFile<WeightRow> Estimates = new("weights/weights.csv");
    public static readonly StageFile<TrackingRunRow> Tracking = new("weights/tracking.csv");
    public static readonly StageFile<TrackedRow> Tracked = new("weights/tracked.csv");

    /// <summary>The span of the rows that are estimated with everything else.</summary>
    public const string WholeSample = "all";

    /// <summary>
    /// <paramref name="Estimate"/> is the median, or without chains the mode. <paramref name="PriorMass"/> is the prior's
    /// probability of the interval, which is as high as the posterior's when the data say nothing.
    /// </summary>
    internal sealed record WeightRow(
        string Span,
        string First,
        string Last,
        string Parameter,
        double Mode,
        double Estimate,
        double Lower,
        double Upper,
        double Rhat,
        double PriorMass,
        bool Identified
    );

    /// <summary>The runs of the search, from the best, and then the likelihood's mode and no change for comparison.</summary>
    internal sealed record TrackingRunRow(TrackingMethod Method, double Msd, double[] Weights);

    internal sealed record TrackedRow(string Period, double Actual, double Search, double Likelihood);

    internal enum TrackingMethod
    {
        Search,
        Likelihood,
        NoChange,
    }
}
