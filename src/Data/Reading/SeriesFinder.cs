namespace EstimationPipeline.Data.Reading;

/// <summary>A series that a file offers. It is read only if chosen, so a fault in one column does not block another.</summary>
internal sealed record Offer(string Name, string[] OtherNames, Func<DataColumn?> Read);

/// <summary>Sorts a table's columns into values, keys that tell series apart, and the forecaster of a panel.</summary>
internal sealed class SeriesFinder
{
    private readonly Layout layout;
    private readonly Grid grid;
    private readonly ReadOptions options;
    private readonly int[] rows;
    private readonly int unit;

    public SeriesFinder(Layout layout, ReadOptions options)
    {
        (this.layout, grid, this.options, rows) = (layout, layout.Grid, options, layout.Rows);
        foreach (var (name, value) in options.Filter)
        {
            var (column, wanted, before) = (layout.ColumnNamed(name, "filter"), TextDecoding.Fold(value), rows);
            rows = Array.FindAll(before, row => grid[row, column].Folded == wanted);
            if (rows.Length == 0)
            {
                throw grid.Error(
                    before[0],
                    column,
                    $"no row has {name} = {value}. Its values are: {string.Join(", ", before.Select(row => grid[row, column].Text).Distinct().Take(20))}."
                );
            }
        }

        var named = Array.FindIndex(layout.Names, name => Headers.Unit.IsMatch(TextDecoding.Fold(name)));
        unit =
            options.UnitColumn is { } stated ? layout.ColumnNamed(stated, "unit_column")
            : options.IsPanel
            || (
                named >= 0
                && HasRepeatedDates()
                && Varies(named)
                && rows.DistinctBy(row => grid[row, named].Text).Count() < rows.Length
            )
                ? named
            : -1;
    }

    public IEnumerable<Offer> Offers()
    {
        var filtered = options.Filter.Select(filter => layout.ColumnNamed(filter.Column, "filter"));
        var columns = Enumerable
            .Range(0, layout.Names.Length)
            .Except([layout.DateColumn, unit, .. filtered])
            .Where(column => rows.Any(row => !grid[row, column].IsBlank) && !IsRowNumber(column))
            .ToArray();
        var values = columns.Where(IsNumeric).ToArray();
        RequireNoSpill();

        // Other text splits the rows only if it must: a column of notes is no key.
        var occasions = rows.DistinctBy(Occasion).Count();
        bool Splits(int column) =>
            occasions < rows.Length
            && rows.All(row => !grid[row, column].IsBlank)
            && (unit < 0 || rows.DistinctBy(row => (Occasion(row), grid[row, column].Text)).Count() > occasions);
        var keys = columns
            .Except(values)
            .Where(column => Varies(column) && (Headers.Key.IsMatch(Folded(column)) || Splits(column)))
            .ToArray();
        var shown = keys.Where(column =>
                !keys.Any(other => $"{Folded(other)} (codigo)" == Folded(column))
                && !Folded(column).StartsWith("unidade de medida", StringComparison.Ordinal)
            )
            .ToArray();
        var dates = new DateColumn(grid, layout.DateColumn, Folded(layout.DateColumn), rows, options);
        var numbers = values.ToDictionary(column => column, column => new NumberColumn(grid, column, rows, options));
        foreach (var group in rows.GroupBy(row => string.Join('\n', keys.Select(column => grid[row, column].Folded))))
        {
            var own = group.ToArray();
            var periods = new Lazy<(Period Period, DateTime Moment)[]>(() => dates.Periods(own));
            foreach (var column in values)
            {
                var header =
                    layout.Names[column] is { Length: > 0 } text ? text
                    : values.Length > 1 ? $"column {column + 1}"
                    : layout.Title.Length > 0 ? layout.Title
                    : "value";
                var name = string.Join(
                    " / ",
                    [
                        .. shown.Select(key => grid[own[0], key].Text),
                        .. shown.Length == 0 || values.Length > 1 ? [header] : Array.Empty<string>(),
                    ]
                );
                string[] labels =
                [
                    header,
                    .. columns
                        .Except(values)
                        .Where(other => keys.Contains(other) || !Varies(other))
                        .Select(other => grid[own[0], other].Text),
                ];
                yield return new Offer(name, labels, () => Read(name, own, periods, column, numbers[column]));
            }
        }
    }

    private string Folded(int column) => TextDecoding.Fold(layout.Names[column]);

    private bool Varies(int column) => rows.Any(row => grid[row, column].Text != grid[rows[0], column].Text);

    private (string Date, string Unit) Occasion(int row) =>
        (grid[row, layout.DateColumn].Text, unit < 0 ? "" : grid[row, unit].Text);

    private bool HasRepeatedDates() => rows.DistinctBy(row => grid[row, layout.DateColumn].Text).Count() < rows.Length;

    private bool IsRowNumber(int column) =>
        column < layout.DateColumn
        && layout.Names[column] is "" or "#" or "Unnamed: 0"
        && rows.All(row => grid[row, column].Text.All(char.IsAsciiDigit));

    private bool IsNumeric(int column)
    {
        if (
            Headers.Key.IsMatch(Folded(column))
            && (
                HasRepeatedDates()
                || !Varies(column)
                || rows.DistinctBy(row => grid[row, column].Text).Count() <= rows.Length / 4
            )
            && layout.Names.Length > 2
        )
        {
            return false;
        }

        var numbers = rows.Count(row => grid[row, column].Number.IsNumber);
        var others = rows.Count(row => grid[row, column].Number is { IsNumber: false, IsMissing: false });
        return others == 0 || 4 * numbers >= others || layout.Names.Length == 2;
    }

    /// <summary>An unquoted decimal comma in a file of commas spills into a column that has no name.</summary>
    private void RequireNoSpill()
    {
        var lastNamed = Array.FindLastIndex(layout.Names, name => name.Length > 0);
        if (grid.Delimiter != ',' || lastNamed <= layout.DateColumn)
            return;
        foreach (var row in rows.Where(row => grid[row, lastNamed + 1].Text is [>= '0' and <= '9', ..]).Take(1))
        {
            throw grid.Error(
                row,
                lastNamed + 1,
                "this row has more fields than the header. If its numbers contain commas, quote them, or separate the fields with semicolons."
            );
        }
    }

    private DataColumn? Read(
        string name,
        int[] own,
        Lazy<(Period Period, DateTime Moment)[]> periods,
        int column,
        NumberColumn numbers
    )
    {
        var entries = new List<Entry>();
        foreach (var (index, row) in own.Index())
        {
            if (numbers.Value(row) is not { } value)
                continue;
            if (unit >= 0 && grid[row, unit].IsBlank)
                throw grid.Error(row, unit, $"this row has no {layout.Names[unit]}. Add it, or remove the row.");
            var (period, moment) = periods.Value[index];
            entries.Add(new Entry(period, value, unit < 0 ? null : grid[row, unit].Text, moment, row));
        }

        string Place(int row) => grid.Place(row, column);

        return entries.Count == 0
            ? null
            : new DataColumn(
                name,
                DataColumn.Merge(
                    entries,
                    options.Duplicates,
                    keepsQuotes: options.Duplicates is null && entries[0].Period.Frequency == Frequency.Daily,
                    Place
                ),
                Place
            )
            {
                HasDecimalComma = numbers.HasDecimalComma,
            };
    }
}
