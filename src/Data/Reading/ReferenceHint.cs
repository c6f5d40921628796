namespace EstimationPipeline.Data.Reading;

/// <summary>Recognises a table of dated forecasts that is being read as ordinary series.</summary>
internal static class ReferenceHint
{
    private const int RowsProbed = 400;
    private const int ColumnsProbed = 30;

    /// <summary>The sentence that suggests the key; null if no column looks like references.</summary>
    public static string? For(IEnumerable<Grid> sheets) =>
        sheets.Select(ColumnName).FirstOrDefault(name => name is not null) is { } name
            ? $"The column '{name}' seems to say which period or meeting each value is about. If so: {ReadOptions.Remedy("reference", name)}"
            : null;

    private static string? ColumnName(Grid grid)
    {
        static bool IsRow(Field[] row) =>
            row.Count(ReferenceColumn.IsReference) > 1 && row.Any(field => field.Number.IsNumber);

        var first = grid.Head.FirstOrDefault(row => IsRow(grid.Rows[row]), -1);
        if (first < 1)
            return null;
        var rows = grid.Below(first - 1).Take(RowsProbed).Where(row => IsRow(grid.Rows[row])).ToArray();
        Field Name(int column) => grid[first - 1, column];
        int Count(int one, int other) => rows.DistinctBy(row => (grid[row, one], grid[row, other])).Count();
        bool IsNamed(int column) => Headers.Reference.IsMatch(Name(column).Folded);

        var columns = grid.Columns(first)
            .Take(ColumnsProbed)
            .Where(column => !Name(column).IsBlank && rows.All(row => ReferenceColumn.IsReference(grid[row, column])))
            .ToArray();
        var pairs =
            from date in columns
            where rows.All(row => grid[row, date].IsPlainDate) && !IsNamed(date)
            orderby Headers.Date.IsMatch(Name(date).Folded) descending
            from other in columns
            where other != date && !Headers.Date.IsMatch(Name(other).Folded)

            // Without a telling name, dates must have several references each, and references several dates.
            where
                IsNamed(other)
                    ? rows.Any(row => grid[row, other].Date?.Means(grid[row, date].Date) != true)
                        || Count(date, other) > Count(other, other)
                    : Count(date, other) > Math.Max(Count(date, date), Count(other, other))
            select Name(other).Text;
        return pairs.FirstOrDefault();
    }
}
