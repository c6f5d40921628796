using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>A column a month or quarter, and a row a year or a day of the month, unfolded into a row for each value.</summary>
internal sealed partial class CalendarGrid
{
    private readonly Grid grid;
    private readonly int header;
    private readonly int year;
    private readonly int day;
    private readonly int[] labels;
    private readonly GridBuilder dates = new("");
    private (int Column, string Name)[] seasons;

    private CalendarGrid(Grid grid, int header, (int Column, string Name)[] seasons)
    {
        (this.grid, this.header, this.seasons) = (grid, header, seasons);
        var left = Enumerable.Range(0, seasons[0].Column).ToArray();
        var body = grid.Below(header).Take(Grid.HeadRows).Where(row => grid.HasNumber(row, left)).ToArray();
        bool Mostly(int column, Func<Field, bool> test) =>
            2 * body.Count(row => test(grid[row, column])) >= Math.Max(1, body.Length);

        bool IsHeaded(int column, Regex name) => name.IsMatch(grid[header, column].Folded);

        var years = Array.FindAll(left, column => Mostly(column, field => field.IsYear));
        year = years.FirstOrDefault(column => IsHeaded(column, Headers.Date), years.LastOrDefault(-1));
        day = left.LastOrDefault(
            column => IsHeaded(column, Headers.Day) && Mostly(column, field => field.CountsUpTo(31)),
            -1
        );
        labels = Array.FindAll(left, column =>
            column != year
            && column != day
            && (IsHeaded(column, Headers.Key) || !body.Any(row => grid[row, column].HoldsNumber))
        );
    }

    /// <summary>Null if the grid is no such table, or if the options ask for one season's column as an annual series.</summary>
    public static Grid? Unfold(Grid grid, ReadOptions options)
    {
        foreach (var header in grid.Head)
        {
            if (Seasons(grid, header) is not [{ Column: > 0 }, ..] seasons)
                continue;
            var table = new CalendarGrid(grid, header, seasons);
            var isAnnual =
                options.Frequency == Frequency.Annual && options.Duplicates is null
                || seasons.Any(season => grid[header, season.Column].Folded == TextDecoding.Fold(options.Column ?? ""));
            return table.day >= 0 || (table.year >= 0 && !isAnnual) ? table.Unfolded() : null;
        }

        return null;
    }

    [GeneratedRegex(@"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")]
    private static partial Regex YearInText();

    /// <summary>The row's months or quarters, if they follow one another and make up most of it.</summary>
    private static (int Column, string Name)[] Seasons(Grid grid, int row)
    {
        var fields = grid.Rows[row];
        var found = grid.Columns(row).Where(column => fields[column].Season is not null).ToArray();
        if (found.Length == 0)
            return Numbered(grid, row);
        var shape = found.Max(column => fields[column].Season!.Shape);
        found = Array.FindAll(found, column => fields[column].Season!.Shape == shape);
        var steps = found
            .Zip(found.Skip(1))
            .Count(pair => Math.Abs(fields[pair.Second].Season!.First - fields[pair.First].Season!.First) == 1);
        return
            steps >= (shape == DateShape.Quarter ? 3 : 2)
            && 2 * found.Length > fields.Skip(found[0]).Count(field => !field.IsBlank)
            ? [.. found.Select(column => (column, fields[column].Text))]
            : [];
    }

    /// <summary>Seasons that are only counted: 1 to 12, or 1 to 4 beside the word for a quarter.</summary>
    private static (int Column, string Name)[] Numbered(Grid grid, int row)
    {
        var fields = grid.Rows[row];
        var first = Array.FindIndex(fields, field => field.Text is "1" or "01");
        if (first < 1 || fields.Take(first).Any(field => field.Date is not null))
            return [];
        var count = fields
            .Skip(first)
            .TakeWhile((field, index) => field.CountsUpTo(index + 1) && !field.CountsUpTo(index))
            .Count();
        var letter =
            count == 12 ? "M"
            : count == 4 && Headers.Quarter.IsMatch(fields[first - 1].Folded) ? "Q"
            : null;
        return letter is null
            ? []
            : [.. Enumerable.Range(0, count).Select(index => (first + index, $"{letter}{index + 1:00}"))];
    }

    private Grid Unfolded()
    {
        var titles = Enumerable.Range(0, header).Where(row => grid.Rows[row].Length == 1).ToArray();
        var groups = Groups();
        List<Field[]> rows =
        [
            .. titles.Select(row => grid.Rows[row]),
            [new("date"), new("value"), new("series"), .. labels.Select(column => grid[header, column])],
        ];
        List<(int Row, int Column, int Header)> cells = [.. titles.Append(header).Select(row => (row, -1, -1))];
        var titleYear = Enumerable.Range(0, header).Select(YearOf).LastOrDefault(found => found is not null);
        var current = header;
        foreach (var row in grid.Below(header))
        {
            if (!grid[row, year].IsYear && !grid[row, day].CountsUpTo(31) && Seasons(grid, row) is [_, ..] again)
                (seasons, current) = (again, row);
            titleYear = YearOf(row) ?? titleYear;
            var label = grid[row, day >= 0 ? day : year];
            var isNote = grid.Rows[row].Length == 1 || (grid.IsAside(row) && !label.IsYear);
            if (row == current || isNote || !label.Text.Any(char.IsAsciiDigit))
                continue;

            var ofYear = (year >= 0 ? grid[row, year].Text : titleYear)
                ?? throw grid.Error(
                    header,
                    0,
                    "these days and months have no year. Write the year on a line above them."
                );
            var filled = seasons.Where(season => day < 0 || !grid[row, season.Column].Number.IsMissing);
            foreach (var (column, season) in filled)
            {
                var date = dates.Text(
                    day < 0 ? $"{season} {ofYear}" : $"{ofYear}-{DateText.ParseSeason(season)!.First}-{label.Text}"
                );
                var group = groups.GetValueOrDefault(column, Field.Blank);
                rows.Add([date, grid[row, column], group, .. labels.Select(own => grid[row, own])]);
                cells.Add((row, column, current));
            }
        }

        return grid with
        {
            Rows = rows,
            Place = (row, _) => grid.Place(cells[row].Row, Math.Max(0, cells[row].Column)),
            Mark = (row, column) => Use(cells[row], column),
            Format = $"{grid.Format}, laid out as a calendar",
            Delimiter = null,
        };
    }

    private void Use((int Row, int Column, int Header) cell, int column)
    {
        if (cell.Column < 0)
            return;
        if (column == 0)
        {
            grid.Use(cell.Row, year);
            grid.Use(cell.Row, day);
            grid.Use(cell.Header, cell.Column);
        }
        else if (column != 2)
        {
            grid.Use(cell.Row, column == 1 ? cell.Column : labels[column - 3]);
        }
    }

    /// <summary>The year in a title such as "IBOVESPA - 2021", for a grid of days.</summary>
    private string? YearOf(int row)
    {
        if (year >= 0 || grid.IsAside(row) || Array.FindAll(grid.Rows[row], field => !field.IsBlank) is not [var title])
            return null;

        if (YearInText().Matches(title.Text).Select(match => match.Value).Distinct().ToArray() is not [var only])
            return null;
        if (title.IsYear)
            grid.UseRow(row);
        return only;
    }

    /// <summary>Where the seasons come round again, the row above names each round's series.</summary>
    private Dictionary<int, Field> Groups()
    {
        var (groups, name) = (new Dictionary<int, Field>(), Field.Blank);
        if (seasons.DistinctBy(season => season.Name).Count() == seasons.Length)
            return groups;
        foreach (var (column, _) in seasons)
            groups[column] = name = grid[header - 1, column].IsBlank ? name : grid[header - 1, column];
        return groups;
    }
}
