namespace EstimationPipeline.Data.Reading;

/// <summary>Where a grid's table is: its date column, its rows of data and its columns' names, among titles and footers.</summary>
internal sealed record Layout(Grid Grid, int DateColumn, int[] Rows, string[] Names, string Title)
{
    /// <summary>Null if the grid has no column of dates.</summary>
    public static Layout? Find(Grid grid, ReadOptions options)
    {
        if (FindDates(grid, options.DateColumn) is not { } dates)
            return null;

        bool IsDated(int row) => grid[row, dates].Date is not null;
        bool IsData(int row) =>
            IsDated(row) && grid.Rows[row].Where((_, column) => column != dates).Any(field => field.Number.IsNumber);

        var all = Enumerable.Range(0, grid.Rows.Count).ToArray();
        var (first, last) = (Array.FindIndex(all, IsData), Array.FindLastIndex(all, IsData));
        if (first < 0)
            (first, last) = (Array.FindIndex(all, IsDated), Array.FindLastIndex(all, IsDated));
        while (first > 0 && IsDated(first - 1))
            first--;
        while (last + 1 < all.Length && IsDated(last + 1))
            last++;

        var header = first - 1;
        while (header >= 0 && grid[header, 0].Text.StartsWith('#') && grid.Rows[header].Length == 1)
            header--;
        var rows = all[first..(last + 1)].Where(IsDated).ToArray();
        var width = rows.Max(row => grid.Rows[row].Length);
        var layout = new Layout(grid, dates, rows, ReadNames(grid, header, dates, width), ReadTitle(grid, first));
        layout.RequireNoLostRow(header, first, last);
        if (options.DateColumn is null)
            layout.RequireAlignedNames(header);
        return layout;
    }

    public int ColumnNamed(string name, string key) =>
        Array.FindIndex(Names, own => TextDecoding.Fold(own) == TextDecoding.Fold(name)) is >= 0 and var column
            ? column
            : throw Grid.Error(
                Rows[0],
                0,
                $"{key} names the column '{name}', but the columns are: {string.Join(", ", Names.Where(own => own.Length > 0).Take(40))}."
            );

    /// <summary>A column headed as dates wins; then one whose dates cannot be plain numbers; then the first of those that agree.</summary>
    private static int? FindDates(Grid grid, string? stated)
    {
        var probe = Enumerable.Range(0, Math.Min(grid.Rows.Count, 400)).ToArray();
        var candidates = Enumerable
            .Range(0, Math.Min(grid.Width, 200))
            .Select(column =>
            {
                var dated = probe.Where(row => grid[row, column].Date is not null).ToArray();
                var above = probe
                    .TakeWhile(row => dated.Length > 0 && row < dated[^1] && row < Reshaping.HeadRows)
                    .Select(row => grid[row, column].Folded)
                    .ToArray();
                var filled = probe.Count(row => !grid[row, column].IsBlank);
                var isPlain = dated.Any(row => !grid[row, column].Date!.LooksNumeric);
                var isNamed = stated is null
                    ? above.Any(Headers.Date.IsMatch)
                    : above.Contains(TextDecoding.Fold(stated));
                var isUsable =
                    dated.Length > 0
                    && (isNamed || (stated is null && (isPlain || (column == 0 && 2 * dated.Length >= filled))));
                return (Column: column, dated.Length, isPlain, isNamed, isUsable);
            })
            .Where(candidate => candidate.isUsable)
            .ToArray();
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
                && rows.Any(row => grid[row, other].Date is { } date && date != grid[row, columns[0]].Date)
            )
            {
                throw grid.Error(
                    Math.Max(0, first - 1),
                    other,
                    "two columns hold different dates. "
                        + (
                            own.IsBlank || rival.IsBlank || own.Folded == rival.Folded
                                ? "Give each block a header, with its dates first; or give each a file of its own."
                                : ReadOptions.Remedy("date_column", own.Text, rival.Text)
                        )
                );
            }
        }
    }

    private static string ReadTitle(Grid grid, int first)
    {
        const string variable = "variavel - ";
        var lines = grid
            .Rows.Take(first)
            .Where(row =>
                row.Length == 1
                && !Headers.Date.IsMatch(row[0].Folded)
                && !row[0].Folded.StartsWith("sep=", StringComparison.Ordinal)
            )
            .Select(row => row[0])
            .ToArray();
        return lines
            .FirstOrDefault(line => line.Folded.StartsWith(variable, StringComparison.Ordinal))
            ?.Text.Split('-', 2)[1]
            .Trim()
            ?? lines.FirstOrDefault()?.Text
            ?? "";
    }

    private static string[] ReadNames(Grid grid, int header, int dates, int width)
    {
        var fields = header < 0 ? [] : grid.Rows[header];
        var names = fields.Select(field => field.Text).ToList();

        // IPEADATA leaves commas inside a name unquoted, which splits it over fields that no row has.
        if (grid.Delimiter == ',' && names.Count > width && !fields[Math.Min(1, names.Count - 1)].StartsWithSpace)
        {
            foreach (
                var column in Enumerable
                    .Range(2, Math.Max(0, fields.Length - 2))
                    .Reverse()
                    .Where(column => fields[column].StartsWithSpace)
            )
            {
                names[column - 1] += $", {names[column]}";
                names.RemoveAt(column);
            }
        }

        // R writes no header for its row numbers.
        if (dates > 0 && names.Count == width - 1 && Headers.Date.IsMatch(fields[dates - 1].Folded))
            names.Insert(0, "");
        names.AddRange(Enumerable.Repeat("", Math.Max(0, width - names.Count)));

        // With nothing above the dates, or with names that repeat under groups, this is the lower row of a two-row header.
        var repeats = names.Where(name => name.Length > 0).CountBy(name => name).Any(pair => pair.Value > 1);
        if (header > 0 && (names[dates].Length == 0 || (repeats && grid.Rows[header - 1].Length > 1)))
        {
            var others = Enumerable
                .Range(0, width)
                .Where(column => column != dates && names[column].Length > 0)
                .ToArray();
            var isNeeded =
                others.All(column => !grid[header - 1, column].IsBlank)
                || others.DistinctBy(column => names[column]).Count() < others.Length;
            var upper = "";
            foreach (var column in others.Where(_ => isNeeded))
            {
                upper = grid[header - 1, column].IsBlank ? upper : grid[header - 1, column].Text;
                names[column] =
                    upper.Length == 0 ? names[column]
                    : NumberText.Parse(names[column]).IsMissing ? upper
                    : $"{upper} / {names[column]}";
            }

            names[dates] = names[dates].Length > 0 ? names[dates] : grid[header - 1, dates].Text;
        }

        return [.. names.Take(width).Select(name => name.ReplaceLineEndings(" "))];
    }

    /// <summary>R leaves the dates' column out of the header, which puts every name over its neighbour's values.</summary>
    private void RequireAlignedNames(int header)
    {
        if (
            Names is [_, { Length: > 0 }, .., ""]
            && Names[^2].Length > 0
            && Names[DateColumn].Length > 0
            && !Headers.Date.IsMatch(TextDecoding.Fold(Names[DateColumn]))
            && Rows.Any(row => Grid[row, Names.Length - 1].Number.IsNumber)
        )
        {
            throw Grid.Error(
                header,
                0,
                $"the header has one name too few, so '{Names[DateColumn]}' may head the dates or the first series. Add the missing name, such as date.{(Grid.Delimiter == ',' ? " Or, if numbers contain commas, quote them." : "")}"
            );
        }
    }

    /// <summary>A row that holds data but no readable date must not pass for a title, a note or a footer.</summary>
    private void RequireNoLostRow(int header, int first, int last)
    {
        for (var row = 0; row < Grid.Rows.Count; row++)
        {
            var (fields, date) = (Grid.Rows[row], Grid[row, DateColumn]);
            if (
                date.Date is not null
                || fields.FirstOrDefault(field => !field.IsBlank) is not { } lead
                || Headers.Aside.IsMatch(lead.Folded)
            )
            {
                continue;
            }

            var hasNumbers = fields.Where((_, column) => column != DateColumn).Any(field => field.Number.IsNumber);
            var hasDigits = date.Text.Any(char.IsAsciiDigit);
            var isInside = row > first && row < last;
            var isRepeatedHeader =
                header >= 0
                && fields.Select(field => field.Text).SequenceEqual(Grid.Rows[header].Select(field => field.Text));
            var startsAsData =
                date.Text.Split(' ', ',', ';', '\t', '|') is [var start, var next, ..]
                && DateText.Parse(start) is not null
                && NumberText.Parse(next).IsNumber;
            if (
                (isInside && !isRepeatedHeader)
                || (row >= header && (startsAsData || (hasNumbers && (hasDigits || (date.IsBlank && row > last)))))
            )
            {
                throw Grid.Error(
                    row,
                    DateColumn,
                    date.IsBlank
                        ? "this row has no date. Add one, or remove the row."
                        : $"'{date}' is not a date. Mend it, or remove the row."
                );
            }
        }
    }
}
