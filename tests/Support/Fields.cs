using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Support;

internal static class Fields
{
    /// <summary>The numbers in a range of columns.</summary>
    public static double[] Numbers(this Row row, Range columns) =>
        [.. row.Fields[columns].Select(field => Sheet.ParseNumber(field) ?? double.NaN)];
}
