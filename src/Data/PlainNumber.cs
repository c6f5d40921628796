using System.Globalization;

namespace EstimationPipeline.Data;

internal static class PlainNumber
{
    /// <summary>A number as programs write it, with a decimal point and no thousands marks; null for any other text.</summary>
    public static double? Parse(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;
}
