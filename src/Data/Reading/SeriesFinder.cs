namespace EstimationPipeline.Data.Reading;

/// <summary>Sorts a table's columns into values, keys that tell series apart, and the forecaster of a panel.</summary>
internal sealed class SeriesFinder
{
    private readonly Layout layout;
    private readonly Header header;
    private readonly Grid grid;
    private readonly ReadOptions options;
    private readonly int[] rows;
    private readonly int[] columns;
    private readonly int unit;
    private readonly bool hasRepeatedDates;

    public SeriesFinder(Layout layout, ReadOptions options)
    {
        (this.layout, header, grid, this.options) = (layout, layout.Header, layout.Grid, options);
        (rows, columns) = layout.Filter(options.Filter);
        hasRepeatedDates = Count(layout.DateColumn) < rows.Length;

        // In the statistical offices' tables a unit is one of measure.
        var named = layout.Columns.Any(column => header.Calls(column, Headers.Official))
            ? -1
            : Enumerable.Range(0, header.Names.Length).FirstOrDefault(column => header.Calls(column, Headers.Unit), -1);
        unit =
            options.UnitColumn is { } stated ? layout.ColumnNamed(stated, "unit_column")
            : options.IsPanel || (named >= 0 && hasRepeatedDates && Varies(named) && Count(named) < rows.Length) ? named
            : -1;
    }

    public List<FoundSeries> Find()
    {
        var filled = Array.FindAll(columns, column => column != unit && rows.Any(row => !grid[row, column].IsBlank));
        var counters = Array.FindAll(filled, IsRowNumber);
        var echoes = Array.FindAll(filled, RestatesDate);
        var values = filled.Except([.. counters, .. echoes]).Where(IsNumeric).ToArray();
        var texts = filled.Except([.. counters, .. echoes, .. values]).ToArray();
        var keys = Keys(texts);
        var labels = Array.FindAll(texts, column => keys.Contains(column) || !Varies(column));
        var shown = Array.FindAll(keys, column =>
            !keys.Any(other => $"{Folded(other)} (codigo)" == Folded(column))
            && !Folded(column).StartsWith("unidade de medida", StringComparison.Ordinal)
        );
        RequireNoSpill();
        NoteUnnamedMonths(values);

        Use(rows, [layout.DateColumn, unit, .. echoes, .. keys, .. counters.Where(IsCount)]);
        Use(rows, [.. labels.Where(column => header.Calls(column, Headers.Key))]);
        var namesColumn = shown.Length == 0 || values.Length > 1;
        foreach (
            var column in values.Where(column => namesColumn && rows.Any(row => grid[row, column].Number.IsNumber))
        )
        {
            header.Use(column);
        }

        var dates = new DateColumn(grid, layout.DateColumn, Folded(layout.DateColumn), rows, options);
        var statementDays = new StatementDays(layout, options);
        var numbers = values.ToDictionary(column => column, column => new NumberColumn(grid, column, rows, options));
        var found = new List<FoundSeries>();
        foreach (var group in rows.GroupBy(row => row, new SameKeys(grid, keys)))
        {
            var own = options.IsDated ? [.. group] : dates.OfOneFrequency([.. group]);
            Use(own, values);
            var periods = new Lazy<(Period Period, DateTime Moment)[]>(() =>
                options.IsDated ? statementDays.Of(own) : dates.Periods(own)
            );
            var prefix = Array.ConvertAll(shown, key => grid[own[0], key].Text);
            foreach (var column in values)
            {
                var name =
                    header.Names[column] is { Length: > 0 } text ? text
                    : values.Length > 1 ? $"column {column + 1}"
                    : header.Title.Length > 0 ? header.Title
                    : "value";
                string[] others = [.. labels.Select(other => grid[own[0], other].Text)];
                found.Add(
                    new FoundSeries(
                        string.Join(" / ", namesColumn ? [.. prefix, name] : prefix),
                        string.Join(" / ", [.. prefix, header.ShortName(column)]),
                        [name, .. header.Parts(column), .. others],
                        header.Title,
                        () => string.Join(' ', [.. others, header.Description(column)]),
                        chosen => Read(chosen, own, periods, column, numbers[column]),
                        () => Array.ConvertAll(periods.Value, dated => dated.Period),
                        (index, message) => grid.Error(own[index], layout.DateColumn, message)
                    )
                );
            }
        }

        return found;
    }

    private void Use(int[] own, int[] used)
    {
        foreach (var row in own)
        {
            foreach (var column in used)
                grid.Use(row, column);
        }
    }

    /// <summary>Text that is not headed as a key splits the rows only if it must: a column of notes is no key.</summary>
    private int[] Keys(int[] texts)
    {
        (string Date, string Unit) Occasion(int row) => (grid[row, layout.DateColumn].Text, grid[row, unit].Text);

        var occasions = unit < 0 || texts.Length == 0 ? 0 : rows.DistinctBy(Occasion).Count();
        bool Splits(int column) =>
            (unit < 0 ? hasRepeatedDates : occasions < rows.Length)
            && rows.All(row => !grid[row, column].IsBlank)
            && (unit < 0 || rows.DistinctBy(row => (Occasion(row), grid[row, column].Text)).Count() > occasions);

        return Array.FindAll(texts, column =>
            Varies(column)
            && !header.Calls(column, Headers.Remark)
            && (header.Calls(column, Headers.Key) || Splits(column))
        );
    }

    private string Folded(int column) => TextDecoding.Fold(header.Names[column]);

    private bool Varies(int column) => rows.Any(row => grid[row, column].Text != grid[rows[0], column].Text);

    private int Count(int column) =>
        rows.Select(row => grid[row, column]).Distinct().DistinctBy(field => field.Text).Count();

    private bool IsRowNumber(int column) =>
        column < layout.DateColumn
        && header.Names[column] is "" or "#" or "Unnamed: 0"
        && rows.All(row => grid[row, column].Text.All(char.IsAsciiDigit));

    /// <summary>Whole numbers that are too large to count the rows may be data, and are reported.</summary>
    private bool IsCount(int column) =>
        rows.All(row => grid[row, column].Text is "0" or "" || grid[row, column].CountsUpTo(layout.Rows.Length));

    private bool RestatesDate(int column) =>
        (header.Calls(column, Headers.Date) || grid[rows[0], column].IsPlainDate)
        && rows.All(row => grid[row, column].Date?.Means(grid[row, layout.DateColumn].Date!) == true);

    private bool IsNumeric(int column)
    {
        if (layout.Columns.Length == 1)
            return true;
        var isKey = header.Calls(column, Headers.Key);
        if (isKey && (hasRepeatedDates || !Varies(column) || Count(column) <= rows.Length / 4))
            return false;

        var (numbers, others, tenors) = (0, 0, 0);
        foreach (var row in rows)
        {
            var field = grid[row, column];
            numbers += field.Number.IsNumber ? 1 : 0;
            others += field.Number is { IsNumber: false, IsMissing: false } ? 1 : 0;
            tenors += field.Number.IsScaled && !field.Text.AsSpan().ContainsAny(".,") ? 1 : 0;
        }

        // In a long table, 1M and 3M are maturities.
        return !(hasRepeatedDates && tenors > 0 && tenors == numbers) && 4 * numbers >= others;
    }

    /// <summary>An unquoted decimal comma in a file of commas spills into a column that has no name.</summary>
    private void RequireNoSpill()
    {
        var lastNamed = Array.FindLastIndex(header.Names, name => name.Length > 0);
        if (grid.Delimiter != ',' || lastNamed <= layout.DateColumn)
            return;
        foreach (var row in rows.Where(row => grid[row, lastNamed + 1].Text is [>= '0' and <= '9', ..]).Take(1))
        {
            throw grid.Error(
                row,
                lastNamed + 1,
                $"this row has more fields than the header, from '{grid[row, lastNamed + 1]}' on. If its numbers contain commas, quote them, or separate the fields with semicolons."
            );
        }
    }

    private void NoteUnnamedMonths(int[] values)
    {
        var areTwelveUnnamed = values.Length == 12 && values.All(column => header.Names[column].Length == 0);
        if (areTwelveUnnamed && grid[rows[0], layout.DateColumn].IsYear)
        {
            grid.Note(
                "unnamed months",
                rows[0],
                0,
                "twelve columns without names were read as annual series. If they are months, add a header that names them.",
                "doze colunas sem nome foram lidas como séries anuais. Se forem meses, acrescente um cabeçalho com seus nomes."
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
                throw grid.Error(row, unit, $"this row has no {header.Names[unit]}. Add it, or remove the row.");
            var (period, moment) = periods.Value[index];
            entries.Add(new Entry(period, value, unit < 0 ? null : grid[row, unit].Text, moment, row));
        }

        if (entries.Count == 0)
            return null;
        string Place(int row) => grid.Place(row, column);
        if (options.IsDated)
        {
            NoteMissingValues(own, periods.Value, column, entries);
            return new DataColumn(name, [.. entries], Place) { HasDecimalComma = numbers.HasDecimalComma };
        }

        var keepsQuotes = options.Duplicates is null && entries[0].Period.Frequency == Frequency.Daily;
        var merged = DataColumn.Merge([.. entries], options.Duplicates, keepsQuotes, Place);
        return new DataColumn(name, merged, Place) { HasDecimalComma = numbers.HasDecimalComma };
    }

    /// <summary>Rows dated after the last value, such as a calendar's coming meetings, lack nothing yet.</summary>
    private void NoteMissingValues(int[] own, (Period Period, DateTime Moment)[] days, int column, List<Entry> entries)
    {
        var last = entries.Max(entry => entry.Period);
        var due = own.Where((_, index) => days[index].Period <= last);
        if (due.Except(entries.Select(entry => entry.Row)).ToArray() is [var first, ..] missing)
        {
            grid.Note(
                "no value",
                first,
                column,
                $"{missing.Length} row(s) have no value, and were left out. This is the first.",
                $"{missing.Length} linha(s) não têm valor e ficaram de fora. Esta é a primeira."
            );
        }
    }

    private sealed class SameKeys(Grid grid, int[] keys) : IEqualityComparer<int>
    {
        public bool Equals(int one, int other)
        {
            foreach (var key in keys)
            {
                if (grid[one, key].Folded != grid[other, key].Folded)
                    return false;
            }

            return true;
        }

        public int GetHashCode(int row)
        {
            var hash = new HashCode();
            foreach (var key in keys)
                hash.Add(grid[row, key].Folded);
            return hash.ToHashCode();
        }
    }
}
