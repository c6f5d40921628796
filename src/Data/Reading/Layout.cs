namespace EstimationPipeline.Data.Reading;

/// <summary>Where a grid's table is: its date column, its rows of data and its columns' names, among titles and footers.</summary>
/// <param name="Columns">Those that hold anything, besides the dates.</param>
internal sealed record Layout(Grid Grid, int DateColumn, int[] Rows, int[] Columns, Header Header)
{
    /// <summary>Null if the grid has no column of dates.</summary>
    public static Layout? Find(Grid grid, ReadOptions options)
    {
        if (FindDates(grid, options.DateColumn) is not { } dates)
            return null;

        bool IsDated(int row) => grid[row, dates].Date is not null;
        bool IsData(int row) => IsDated(row) && grid.HasNumber(row, dates);

        var all = Enumerable.Range(0, grid.Rows.Count).ToArray();
        var (first, last) = (Array.FindIndex(all, IsData), Array.FindLastIndex(all, IsData));
        if (first < 0)
            (first, last) = (Array.FindIndex(all, IsDated), Array.FindLastIndex(all, IsDated));
        while (first > 0 && IsDated(first - 1))
            first--;
        while (last + 1 < all.Length && IsDated(last + 1))
            last++;

        var rows = all[first..(last + 1)].Where(IsDated).ToArray();
        var width = rows.Max(row => grid.Rows[row].Length);
        var isFilled = new bool[width];
        foreach (var row in rows)
        {
            for (var column = 0; column < grid.Rows[row].Length; column++)
                isFilled[column] |= !grid[row, column].IsBlank;
        }

        var columns = Enumerable.Range(0, width).Where(column => column != dates && isFilled[column]).ToArray();
        var layout = new Layout(grid, dates, rows, columns, new Header(grid, first, dates, columns, width));
        layout.RequireNoLostRow(first, last);
        if (options.DateColumn is null)
            layout.RequireAlignedNames();
        return layout;
    }

    public int ColumnNamed(string name, string key) =>
        FindColumn(name)
        ?? throw Grid.Error(
            Rows[0],
            0,
            $"{key} names the column '{name}', but the columns are: {string.Join(", ", Header.RowNames().Concat(Header.Names).Where(own => own.Length > 0).Distinct().Take(40))}."
        );

    /// <summary>The rows and columns that the filters keep. What they drop was the user's choice, so it counts as read.</summary>
    public (int[] Rows, int[] Columns) Filter(IEnumerable<(string Column, string Value)> filters)
    {
        var (rows, columns) = (Rows, Columns);
        foreach (var (name, value) in filters)
        {
            var wanted = TextDecoding.Fold(value);
            InputException NoMatch(IEnumerable<string> values) =>
                Grid.Error(
                    rows[0],
                    0,
                    $"no row has {name} = {value}. Its values are: {string.Join(", ", values.Distinct().Take(20))}."
                );

            // In a table that was turned, the filter picks columns.
            if (
                (FindColumn(name) ?? DateColumn) == DateColumn
                && !Headers.Date.IsMatch(TextDecoding.Fold(name))
                && Header.LabelsNamed(name) is { } labels
            )
            {
                var kept = Array.FindAll(columns, column => TextDecoding.Fold(labels[column]) == wanted);
                columns = kept.Length > 0 ? kept : throw NoMatch(columns.Select(column => labels[column]));
                continue;
            }

            var key = ColumnNamed(name, "filter");
            var matching = Array.FindAll(rows, row => Grid[row, key].Folded == wanted);

            // Where a column has gaps, pandas writes the code 0 as 0.0.
            if (matching.Length == 0 && value.All(char.IsAsciiDigit))
            {
                matching = Array.FindAll(rows, row =>
                    Grid[row, key].Text == $"{value}.0" || Grid[row, key].Text == $"{value},0"
                );
            }

            rows = matching.Length > 0 ? matching : throw NoMatch(rows.Select(row => Grid[row, key].Text));
            columns = [.. columns.Except([key])];
        }

        foreach (var row in rows.Length < Rows.Length ? Rows.Except(rows) : [])
            Grid.UseRow(row);
        foreach (var column in Columns.Except(columns))
        {
            Header.Use(column);
            Array.ForEach(rows, row => Grid.Use(row, column));
        }

        return (rows, columns);
    }

    /// <summary>By exact name, since the OECD has both MEASURE and Measure; else ignoring case; else by part of a name.</summary>
    private int? FindColumn(string name)
    {
        var folded = TextDecoding.Fold(name);
        Func<int, bool>[] tests =
        [
            column => Header.Names[column] == name,
            column => TextDecoding.Fold(Header.Names[column]) == folded,
            column => Columns.Contains(column) && Header.Parts(column).Any(part => TextDecoding.Fold(part) == folded),
        ];
        return tests.SelectMany(Enumerable.Range(0, Header.Names.Length).Where).Cast<int?>().FirstOrDefault();
    }

    /// <summary>A column headed as dates wins; then one whose dates cannot be plain numbers; then the first of those that agree.</summary>
    private static int? FindDates(Grid grid, string? stated)
    {
        var probe = Enumerable.Range(0, Math.Min(grid.Rows.Count, 400)).ToArray();
        var candidates = Enumerable
            .Range(0, Math.Min(probe.Select(row => grid.Rows[row].Length).DefaultIfEmpty().Max(), 200))
            .Select(column =>
            {
                var dated = probe.Where(row => grid[row, column].Date is not null).ToArray();
                var above = probe
                    .TakeWhile(row => dated.Length > 0 && row < dated[^1] && row < Grid.HeadRows)
                    .Select(row => grid[row, column].Folded)
                    .ToArray();
                var filled = probe.Skip(dated.Length > 1 ? dated[0] : 0).Count(row => !grid[row, column].IsBlank);
                var isPlain = dated.Any(row => !grid[row, column].Date!.LooksNumeric);
                var isNamed = stated is null
                    ? above.Any(Headers.Date.IsMatch)
                    : above.Contains(TextDecoding.Fold(stated));
                var isUsable =
                    dated.Length > 0
                    && (isNamed || (stated is null && (isPlain || (column == 0 && 2 * dated.Length >= filled))));
                var isStamp =
                    !isNamed && dated.Length > 1 && dated.All(row => grid[row, column] == grid[dated[0], column]);
                var isExact = grid.Head.Any(row => grid[row, column].Text == stated);
                return (Column: column, dated.Length, isPlain, isNamed, isUsable, isStamp, isExact);
            })
            .Where(candidate => candidate.isUsable)
            .ToArray();

        // One date on every row, such as Eurostat's LAST UPDATE, yields to a column that is headed as dates.
        if (candidates.Any(candidate => candidate.isNamed))
            candidates = Array.FindAll(candidates, candidate => !candidate.isStamp);
        if (candidates.Any(candidate => candidate.isExact))
            candidates = Array.FindAll(candidates, candidate => candidate.isExact);
        var most = candidates.Select(candidate => candidate.Length).DefaultIfEmpty().Max();
        var leaders = candidates
            .Where(candidate => 2 * candidate.Length >= most)
            .GroupBy(
                candidate => (candidate.isNamed && candidate.isPlain, candidate.isPlain, candidate.isNamed),
                candidate => candidate.Column
            )
            .MaxBy(rank => rank.Key);
        if (leaders is { Key.isPlain: true })
            RequireOneMeaning(grid, probe, [.. leaders]);
        return leaders?.First();
    }

    /// <summary>Columns with equal claims, such as a survey's month and its target's, must not disagree.</summary>
    private static void RequireOneMeaning(Grid grid, int[] rows, int[] columns)
    {
        var first = Array.FindIndex(rows, row => grid[row, columns[0]].Date is not null);
        foreach (var other in columns.Skip(1))
        {
            var (own, rival) = (grid[first - 1, columns[0]], grid[first - 1, other]);
            if (
                !Headers.Key.IsMatch(rival.Folded)
                && rows.Any(row => grid[row, other].Date is { } date && !date.Means(grid[row, columns[0]].Date))
            )
            {
                var remedy =
                    own.IsBlank || rival.IsBlank || own.Folded == rival.Folded
                        ? "Give each block a header, with its dates first; or give each a file of its own."
                        : ReadOptions.Remedy("date_column", own.Text, rival.Text);
                throw grid.Error(Math.Max(0, first - 1), other, $"two columns hold different dates. {remedy}");
            }
        }
    }

    /// <summary>R leaves the dates' column out of the header, which puts every name over its neighbour's values.</summary>
    private void RequireAlignedNames()
    {
        var names = Header.Names;
        if (
            names is [_, { Length: > 0 }, .., ""]
            && names[^2].Length > 0
            && names[DateColumn].Length > 0
            && !Headers.Date.IsMatch(TextDecoding.Fold(names[DateColumn]))
            && Rows.Any(row => Grid[row, names.Length - 1].Number.IsNumber)
        )
        {
            throw Grid.Error(
                Header.Row,
                0,
                $"the header has one name too few, so '{names[DateColumn]}' may head the dates or the first series. Add the missing name, such as date.{(Grid.Delimiter == ',' ? " Or, if numbers contain commas, quote them." : "")}"
            );
        }
    }

    /// <summary>
    /// A row that holds data but no readable date must not pass for a title, a note or a footer. Inside the table, a row
    /// without a date may only repeat one from outside it, as each printed page repeats the title and the header.
    /// </summary>
    private void RequireNoLostRow(int first, int last)
    {
        string Line(int row) =>
            Headers.Continued.Replace(
                string.Join(' ', Grid.Rows[row].Where(field => !field.IsBlank).Select(field => field.Folded)),
                ""
            );

        var outside = Enumerable.Range(0, first).Concat(Grid.Below(last)).Select(Line).ToHashSet();
        for (var row = 0; row < Grid.Rows.Count; row++)
        {
            var date = Grid[row, DateColumn];
            var isInside = row > first && row < last;
            if (date.Date is not null || Grid.IsAside(row))
                continue;
            if (isInside && outside.Contains(Line(row)))
            {
                Grid.UseRow(row);
                continue;
            }

            var startsAsData =
                date.Text.Split(' ', ',', ';', '\t', '|') is [var start, var next, ..]
                && DateText.Parse(start) is not null
                && NumberText.Parse(next).IsNumber;
            var mayBeDated = date.Text.Any(char.IsAsciiDigit) || (date.IsBlank && row > last);
            var holdsData = startsAsData || (Grid.HasNumber(row, DateColumn) && mayBeDated);
            if (isInside || (row >= Header.Row && holdsData))
            {
                var example = Grid.Rows[row].FirstOrDefault(field => field.Number.IsNumber)
                    ?? Grid.Rows[row].First(field => !field.IsBlank);
                var fault = date.IsBlank
                    ? $"this row has no date for '{example}'. Add one"
                    : $"'{date}' is not a date. Mend it";
                throw Grid.Error(row, DateColumn, $"{fault}, or remove the row.");
            }
        }
    }
}
