namespace EstimationPipeline.Data.Reading;

/// <summary>Rearranges a grid so that each row has its date in one cell.</summary>
internal static class Reshaping
{
    /// <summary>The grid's tables, which are several if blocks have dates of their own.</summary>
    public static IEnumerable<Grid> Tables(Grid grid, ReadOptions options)
    {
        var margins = grid
            .Rows.Take(Grid.HeadRows)
            .Concat(grid.Rows.TakeLast(Grid.HeadRows))
            .SelectMany(row => row.Take(2))
            .Select(field => field.Folded)
            .ToArray();

        // A numbered title alone is how any Brazilian paper heads a table.
        if (
            margins.Any(Headers.SidraLegend.IsMatch)
            || (margins.Any(Headers.NumberedTitle.IsMatch) && margins.Any(Headers.SidraLine.IsMatch))
        )
        {
            grid = grid with { Conventions = grid.Conventions with { DashIsZero = true } };
        }

        Grid? Dated(Grid table) =>
            CalendarGrid.Unfold(table, options) ?? SplitDates.Join(table, options) ?? DecimalYears.Date(table, options);

        return Dated(grid) is { } dated
            ? SideBySide(dated)
            : DatesAcross.Turn(grid)?.Select(block => Dated(block) ?? block) ?? SideBySide(grid);
    }

    private static IEnumerable<Grid> SideBySide(Grid grid)
    {
        foreach (var header in grid.Head)
        {
            var starts = grid.Columns(header)
                .Where(column =>
                    grid[header, column].Text is [> '9', ..]
                    && Headers.Date.IsMatch(grid[header, column].Folded)
                    && grid[header + 1, column].Date is not null
                    && !grid[header + 1, column + 1].IsPlainDate
                    && !Headers.Date.IsMatch(grid[header, column + 1].Folded)
                    && !Headers.Key.IsMatch(grid[header, column + 1].Folded)
                    && grid[header + 1, column + 1].Number is { IsNumber: true } or { IsMissing: true }
                    && !grid[header, column + 1].IsBlank
                )
                .ToArray();
            if (starts.Length > 1)
            {
                return starts.Zip([.. starts.Skip(1), Limits.Columns], (start, end) =>
                    grid with
                    {
                        Rows = [.. grid.Rows.Select(row => Trimmed([.. row.Take(start..end)]))],
                        Place = (row, column) => grid.Place(row, start + column),
                        Mark = (row, column) => grid.Use(row, start + column),
                    }
                );
            }
        }

        return [grid];
    }

    private static Field[] Trimmed(Field[] row) => row[..(Array.FindLastIndex(row, field => !field.IsBlank) + 1)];
}
