using System.Globalization;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>A block of a sheet's cells. Columns count from 0, and lines from 1.</summary>
internal sealed partial record CellRange(int FirstColumn, int FirstLine, int LastColumn, int LastLine)
{
    public static CellRange Whole { get; } = new(0, 1, int.MaxValue - 1, int.MaxValue);

    public static CellRange Parse(string file, string? range)
    {
        if (range is null)
            return Whole;
        if (Corners().Match(range.ToUpperInvariant()) is not { Success: true, Groups: var parts })
            throw new InputException($"{file}: xls_range must name a block of cells, such as B2:D200.");

        int Column(int part) => parts[part].Value.Aggregate(0, (sum, letter) => 26 * sum + letter - 'A' + 1) - 1;
        int Line(int part) => int.Parse(parts[part].Value, CultureInfo.InvariantCulture);
        return new CellRange(Column(1), Line(2), Column(3), Line(4));
    }

    /// <summary>How many cells of a line are in the block.</summary>
    public int Width(int line, int cells) =>
        line < FirstLine || line > LastLine ? 0 : Math.Max(0, Math.Min(cells, LastColumn + 1) - FirstColumn);

    [GeneratedRegex(@"^([A-Z]{1,3})([0-9]{1,7}) *: *([A-Z]{1,3})([0-9]{1,7})$")]
    private static partial Regex Corners();
}
