namespace EstimationPipeline.Data.Reading;

/// <summary>A table with its dates along a row and a series in each row below, turned so that the dates run down.</summary>
internal static class DatesAcross
{
    /// <summary>One table for each row of dates; null if the dates do not run across.</summary>
    public static IEnumerable<Grid>? Turn(Grid grid)
    {
        var header = grid.Head.FirstOrDefault(row => IsRowOfDates(grid, row), -1);
        if (header < 0 || header + 1 == grid.Rows.Count)
            return null;
        var first = FirstDate(grid, header);
        if (HasDatesDown(grid, header, first))
            return null;

        int[] headers = [header, .. grid.Below(header).Where(row => StartsBlock(grid, row, header, first))];

        // What stands between a block's last numbers and the next dates is the next block's title.
        int Top(int row)
        {
            while (row > 0 && !grid.HasNumber(row - 1))
                row--;
            return row;
        }

        int End(int block) =>
            block + 1 < headers.Length ? Math.Max(headers[block] + 1, Top(headers[block + 1])) : grid.Rows.Count;

        return headers.Select((row, block) => Turn(grid, block == 0 ? 0 : Top(row), row, End(block)));
    }

    private static int FirstDate(Grid grid, int row) =>
        Array.FindIndex(grid.Rows[row], field => field.Date is not null);

    private static bool IsRowOfDates(Grid grid, int row)
    {
        var first = FirstDate(grid, row);
        if (first < 0)
            return false;
        var filled = grid.Rows[row].Count(field => !field.IsBlank);
        var dates = grid.Rows[row].Select(field => field.Date).OfType<DateText>().ToArray();
        var isRun =
            2 * dates.Length > grid.Rows[row].Skip(first).Count(field => !field.IsBlank)
            && (dates.All(date => !date.LooksNumeric) || AreYearsInTurn(dates));
        return dates.Length > 1
            ? 2 * dates.Length > filled || isRun
            : dates[0].Shape == DateShape.Year && HasSeasons(grid, row + 1, first);
    }

    private static bool AreYearsInTurn(DateText[] dates) =>
        dates.All(date => date.Shape == DateShape.Year)
        && dates.Zip(dates.Skip(1), (one, next) => next.Year - one.Year).Distinct().ToArray() is [1 or -1];

    private static bool HasSeasons(Grid grid, int row, int first) =>
        grid[row, first].Season is not null && grid[row, first + 1].Season is not null;

    /// <summary>Dates beside numbers in other rows, or under a header for each column, belong to an ordinary table.</summary>
    private static bool HasDatesDown(Grid grid, int header, int first)
    {
        bool IsDate(int row, int column) =>
            column < Math.Max(1, first)
                ? grid[row, column].Date is { } date
                    && !(date.LooksNumeric && Headers.Key.IsMatch(grid[header, column].Folded))
                : grid[row, column].IsPlainDate;

        bool HasDate(int row) =>
            grid.Columns(row)
                .Any(column =>
                    IsDate(row, column) && (grid.HasNumber(row, column) || (row > header && column < first))
                );

        var (name, next) = (grid[header - 1, first], grid[header - 1, first + 1]);
        var rows = Enumerable.Range(0, Math.Min(grid.Rows.Count, header + Grid.HeadRows));
        return (Headers.Date.IsMatch(name.Folded) && !next.IsBlank && next.Text != name.Text)
            || rows.Any(row => row != header && HasDate(row));
    }

    /// <summary>Values may look like dates, so numbers start a block only as years in turn, or as the first dates again.</summary>
    private static bool StartsBlock(Grid grid, int row, int header, int first) =>
        grid[row, first].Date is { } date
        && IsRowOfDates(grid, row)
        && (
            !date.LooksNumeric
            || grid.Rows[row].Skip(first).SequenceEqual(grid.Rows[header].Skip(first))
            || (
                grid[row, first - 1].Text == grid[header, first - 1].Text
                && AreYearsInTurn([.. grid.Rows[row].Select(field => field.Date).OfType<DateText>()])
            )
        );

    private static Grid Turn(Grid grid, int top, int header, int end)
    {
        var first = FirstDate(grid, header);
        var start = header > top && HasSeasons(grid, header - 1, first) ? header - 1 : header;

        // A date may stand once over several columns, which the next row tells apart.
        var under = grid.Rows[Math.Min(header + 1, end - 1)];
        var hasSecondRow =
            header + 1 < end
            && under.Length > first + 1
            && under
                .Skip(first)
                .All(field => field.Season is not null || !(field.HoldsNumber || field.Number.IsMissing));
        var hasSeasons = HasSeasons(grid, header + 1, first);
        var width = Math.Max(grid.Rows[header].Length, hasSecondRow || hasSeasons ? under.Length : 0);
        var lines = Enumerable.Range(start, end - start).ToArray();
        RequireFit(grid, header, lines, width);

        // Labels go first, even if they stand on the right. Columns of flags have no date and no number.
        bool HasNumbers(int column) => lines.Any(row => grid[row, column].Number.IsNumber);
        var columns = Enumerable
            .Range(0, width)
            .Where(column => column < first || !grid[header, column].IsBlank || HasNumbers(column))
            .OrderBy(column => first > 0 || grid[header, column].Date is not null || HasNumbers(column))
            .ToArray();
        var titles = Enumerable.Range(top, start - top).Where(row => grid.Rows[row].Length == 1).ToArray();
        List<Field[]> rows = [.. titles.Select(row => grid.Rows[row])];
        foreach (var column in columns)
        {
            var fields = Array.ConvertAll(lines, row => grid[row, column]);
            if (hasSecondRow && !hasSeasons && column > first && fields[header - start].IsBlank)
                fields[header - start] = rows[^1][header - start];
            rows.Add(fields);
        }

        int RowOf(int row, int column) => row < titles.Length ? titles[row] : Math.Min(start + column, end - 1);
        int ColumnOf(int row) => row < titles.Length ? 0 : columns[row - titles.Length];

        return grid with
        {
            Rows = rows,
            Place = (row, column) => $"{grid.Place(RowOf(row, column), 0)}, column {ColumnOf(row) + 1}",
            Mark = (row, column) => grid.Use(RowOf(row, column), ColumnOf(row)),
            Format = $"{grid.Format}, dates along a row",
            Delimiter = null,
        };
    }

    private static void RequireFit(Grid grid, int header, int[] rows, int width)
    {
        if ((long)width * rows.Length > Limits.Cells || rows.Length > Limits.Columns)
        {
            throw grid.Error(
                header,
                0,
                $"the table is past the limits of {Limits.Columns} series and {Limits.Cells} cells. Keep only what you need."
            );
        }

        foreach (var row in rows.Where(row => grid[row, width].Number.IsNumber))
        {
            throw grid.Error(
                row,
                width,
                $"'{grid[row, width]}' has no date above it. Add the date, or remove the value."
            );
        }
    }
}
