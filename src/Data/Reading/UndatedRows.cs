namespace EstimationPipeline.Data.Reading;

/// <summary>Reads a model's table without dates. Only its place tells a row's period, so no row may be in doubt.</summary>
internal static class UndatedRows
{
    public static ModelTable Read(string file, ObservedColumns observed)
    {
        var (grid, top) = (observed.Grid with { Conventions = observed.NumberOptions() }, observed.Top);
        if (Array.IndexOf(observed.Columns, -1) is >= 0 and var absent)
        {
            throw ModelTable.Absent(
                file,
                observed.Names[absent],
                grid.Columns(top).Select(column => $"'{grid[top, column]}'")
            );
        }

        var asides = Asides(observed);
        var rows = observed.Rows[..(Array.FindLastIndex(observed.Rows, row => !asides.Contains(row)) + 1)];
        foreach (var row in rows)
        {
            var doubt =
                grid.Rows[row].Length > grid.Rows[top].Length
                    ? "this row has more fields than the header has names. Name every column."
                : row == rows[0] && grid.Rows[row].All(field => field.Text is "" or "-" or "–" or "—")
                    ? "this row may hold units, or be a period without data. Remove it, or write NaN in it."
                : row != rows[0] && grid.Ledger.Line(row) > grid.Ledger.Line(row - 1) + 1
                    ? "the row above this one is empty, and may be a period without data. Write NaN in it, or remove it."
                : asides.Contains(row)
                    ? $"'{grid[row, observed.Left]}' marks a total or a note among the periods. Remove the row."
                : null;
            if (doubt is not null)
                throw grid.Error(row, 0, doubt);
            grid.UseRow(row);
        }

        double[] Values(int column)
        {
            var numbers = new NumberColumn(grid, column, rows, new());
            return Array.ConvertAll(rows, row => numbers.Value(row) ?? double.NaN);
        }

        var columns = Array.ConvertAll(observed.Columns, Values);
        grid.UseRow(top);
        NoteUnreadLabels(observed, rows);
        static bool EndsInSum(double[] values) =>
            Math.Abs(values[..^1].Where(double.IsFinite).Sum() / values[^1] - 1) < 1e-3;
        if (rows.Length > 3 && columns.All(EndsInSum))
        {
            grid.Note(
                "sum",
                rows[^1],
                0,
                "the last row is the sum of those above, and was read as a period. If it is a total, remove it.",
                "a última linha é a soma das anteriores e foi lida como um período. Se for um total, remova-a."
            );
        }

        // A simulation's counter, such as 1001, 1002, labels the periods as years would.
        var first = rows.Length > 0 && observed.Others.Contains(0) ? ModelTable.Date(grid[rows[0], 0].Text) : null;
        var isCounted = rows.Index().All(row => ModelTable.Date(grid[row.Item, 0].Text) == first + row.Index);
        return new ModelTable(columns, isCounted ? first : null, [.. grid.Close()])
        {
            IsRearranged = rows.Length < observed.Rows.Length,
        };
    }

    /// <summary>The rows that start with a word such as Total, or with any word under a column of counters.</summary>
    private static HashSet<int> Asides(ObservedColumns observed)
    {
        var (grid, rows, left) = (observed.Grid, observed.Rows, observed.Left);
        bool HasDigits(int row) => grid[row, left].Text.Any(char.IsAsciiDigit);
        var hasCounters = observed.Others.Contains(left) && 2 * rows.Count(HasDigits) > rows.Length;

        // #N/A is a value, though it starts as a comment does, and "obs 1" labels a period.
        var named = Array.FindAll(rows, grid.IsAside);
        return
        [
            .. rows.Where(row => hasCounters && !HasDigits(row))
                .Concat(2 * named.Length > rows.Length ? [] : named)
                .Where(row => !grid[row, left].Number.IsMissing),
        ];
    }

    /// <summary>Labels such as 2003S1, or periods that do not count up, may hide rows that are absent or out of order.</summary>
    private static void NoteUnreadLabels(ObservedColumns observed, int[] rows)
    {
        foreach (var column in observed.Others.Where(column => rows.Length > 1 && observed.IsLabel(column)))
        {
            var cells = Array.ConvertAll(rows, row => observed.Grid[row, column]);
            var isTime = observed.IsHeadedAsDates(column) || observed.Grid[observed.Top, column].Folded is "t" or "obs";
            var steps = cells.Zip(cells.Skip(1), (one, next) => next.Number.WithPoint - one.Number.WithPoint);
            var labels = cells.Count(cell => !cell.Number.IsNumber && cell.Text.Any(char.IsAsciiDigit));
            var isUnread = cells.All(cell => cell.Number.IsNumber)
                ? isTime && steps.Any(step => step is < 0 or > 1)
                : cells[0] != cells[^1] && 2 * labels > cells.Length;
            if (isUnread)
            {
                observed.Grid.Note(
                    "labels",
                    rows[0],
                    column,
                    $"'{cells[0]}' to '{cells[^1]}' were not read as dates, so the rows are successive periods in the file's order.",
                    $"'{cells[0]}' a '{cells[^1]}' não foram lidos como datas; as linhas são períodos seguidos, na ordem do arquivo."
                );
            }
        }
    }
}
