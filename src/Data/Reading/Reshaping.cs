namespace EstimationPipeline.Data.Reading;

/// <summary>Rearranges a grid so that each row has its date in one cell.</summary>
internal static class Reshaping
{
    /// <summary>Headers are looked for in this many rows from the top.</summary>
    public const int HeadRows = 60;

    /// <summary>The grid's tables, which are several if blocks with their own dates stand side by side.</summary>
    public static IEnumerable<Grid> Tables(Grid grid)
    {
        var margins = grid
            .Rows.Take(HeadRows)
            .Concat(grid.Rows.TakeLast(HeadRows))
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

        return SideBySide(MonthsAcross(grid) ?? SplitDates.Join(grid) ?? DatesAcross(grid) ?? grid);
    }

    private static IEnumerable<int> Head(Grid grid) => Enumerable.Range(0, Math.Min(HeadRows, grid.Rows.Count));

    /// <summary>A row a year and a column a month.</summary>
    private static Grid? MonthsAcross(Grid grid)
    {
        foreach (var header in Head(grid))
        {
            var months = grid.Rows[header].Select(field => DateText.MonthNumber(field.Folded)).ToArray();
            var first = Array.IndexOf(months, 1);
            if (first < 1 || !months.Skip(first).Take(12).SequenceEqual(Enumerable.Range(1, 12)))
                continue;
            var years = Enumerable
                .Range(header + 1, grid.Rows.Count - header - 1)
                .Where(row => grid[row, first - 1].Text.Any(char.IsAsciiDigit) && grid.Rows[row].Length > first)
                .ToArray();
            var rows = years.SelectMany(row =>
                Enumerable
                    .Range(0, 12)
                    .Select(month =>
                        new[] { new Field($"{grid[row, first - 1].Text}M{month + 1:00}"), grid[row, first + month] }
                    )
            );
            return grid with
            {
                Rows = [.. rows],
                Place = (row, _) => grid.Place(years[row / 12], first),
                Format = $"{grid.Format}, a column a month",
            };
        }

        return null;
    }

    /// <summary>Dates along a row, with a series in each row below.</summary>
    private static Grid? DatesAcross(Grid grid)
    {
        static bool IsPlainDate(Field field) => field.Date is { LooksNumeric: false };

        var header = Head(grid)
            .FirstOrDefault(
                row =>
                    grid.Rows[row].Count(field => field.Date is not null)
                    >= Math.Max(2, grid.Rows[row].Count(field => !field.IsBlank) / 2 + 1),
                -1
            );
        if (header < 0 || header + 1 == grid.Rows.Count)
            return null;
        var first = Array.FindIndex(grid.Rows[header], field => field.Date is not null);
        var others = grid
            .Rows.Take(header + HeadRows)
            .Where((fields, row) => row > header || (row < header && fields.Length > 1));
        if (
            others.Any(row => row.Any(IsPlainDate) || row.Take(Math.Max(1, first)).Any(field => field.Date is not null))
        )
        {
            return null;
        }

        var width = grid.Rows[header].Length;
        if ((long)width * grid.Rows.Count > Limits.Cells || grid.Rows.Count > Limits.Columns)
        {
            throw grid.Error(
                header,
                0,
                $"the table is past the limits of {Limits.Columns} series and {Limits.Cells} cells. Keep only what you need."
            );
        }

        foreach (
            var row in Enumerable
                .Range(header, grid.Rows.Count - header)
                .Where(row => grid.Rows[row].Length > width && grid[row, width].Number.IsNumber)
                .Take(1)
        )
        {
            throw grid.Error(
                row,
                width,
                $"'{grid[row, width]}' has no date above it. Add the date, or remove the value."
            );
        }

        var titles = grid.Rows.Take(header).Where(row => row.Length == 1).ToArray();
        var rows = Enumerable
            .Range(0, width)
            .Select(column =>
                Enumerable.Range(header, grid.Rows.Count - header).Select(row => grid[row, column]).ToArray()
            );
        return grid with
        {
            Rows = [.. titles, .. rows],
            Place = (row, column) =>
                $"{grid.Place(Math.Min(header + column, grid.Rows.Count - 1), 0)}, column {row - titles.Length + 1}",
            Format = $"{grid.Format}, dates along a row",
            Delimiter = null,
        };
    }

    private static IEnumerable<Grid> SideBySide(Grid grid)
    {
        foreach (var header in Head(grid).Where(row => row + 1 < grid.Rows.Count))
        {
            var starts = Enumerable
                .Range(0, grid.Rows[header].Length)
                .Where(column =>
                    Headers.Date.IsMatch(grid[header, column].Folded)
                    && grid[header + 1, column].Date is not null
                    && grid[header + 1, column + 1].Date is not { LooksNumeric: false }
                    && !Headers.Date.IsMatch(grid[header, column + 1].Folded)
                    && grid[header + 1, column + 1].Number is { IsNumber: true } or { IsMissing: true }
                    && !grid[header, column + 1].IsBlank
                )
                .ToArray();
            if (starts.Length > 1)
            {
                return starts.Zip([.. starts.Skip(1), Limits.Columns], (start, end) =>
                    grid with
                    {
                        Rows = [.. grid.Rows.Select(row => row.Take(start..end).ToArray())],
                        Place = (row, column) => grid.Place(row, start + column),
                    }
                );
            }
        }

        return [grid];
    }
}
