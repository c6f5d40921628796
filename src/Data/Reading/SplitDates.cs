using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>
/// A table with the quarter or month (and perhaps the day) apart from its year, which has a column of its own or is
/// written once above them.
/// </summary>
internal sealed class SplitDates(Grid grid, int header, int year, int season)
{
    private const int ColumnsSearched = 8;

    private readonly GridBuilder dates = new("");
    private string lastYear = "";
    private DateText? last;
    private int direction;
    private bool wasRising;

    private int Day { get; init; } = -1;

    /// <summary>A column of quarters beside the months, which says nothing more.</summary>
    private int Spare { get; init; } = -1;

    /// <summary>What a season that is only a number counts: M or Q.</summary>
    private char? Counts { get; init; }

    private int Target => Math.Min(year, season);

    /// <summary>The grid with each row's date whole in one cell; null if its dates are whole already.</summary>
    public static Grid? Join(Grid grid, ReadOptions options)
    {
        if (grid.Head.Select(row => ByNames(grid, row)).FirstOrDefault(table => table is not null) is { } named)
            return named.Joined(options.DateColumn);
        if (options is { Frequency: Frequency.Annual, Duplicates: null })
            return null;
        var beside = Enumerable.Range(0, ColumnsSearched).Select(column => Beside(grid, column)).OfType<SplitDates>();
        return (beside.FirstOrDefault() ?? Above(grid, 0) ?? Above(grid, 1))?.Joined(null);
    }

    private static SplitDates? ByNames(Grid grid, int header)
    {
        int Find(Regex name) =>
            Array.FindIndex(grid.Rows[header], field => field.Text is [> '9', ..] && name.IsMatch(field.Folded));

        var (year, quarter, month) = (Find(Headers.Year), Find(Headers.Quarter), Find(Headers.Month));
        if (year < 0 || Math.Max(quarter, month) < 0 || header + 1 == grid.Rows.Count)
            return null;
        var table = new SplitDates(grid, header, year, month >= 0 ? month : quarter)
        {
            Day = Find(Headers.Day),
            Spare = month >= 0 ? quarter : -1,
            Counts = month >= 0 ? 'M' : 'Q',
        };
        return table.HasWholeDates() ? null : table;
    }

    /// <summary>A column of named seasons next to a column of years, whatever their headers.</summary>
    private static SplitDates? Beside(Grid grid, int season)
    {
        var rows = grid.Head.Where(row => grid[row, season].Season is not null && grid.HasNumber(row)).ToArray();

        // Seasons follow one another, unlike the codes of Angola and Morocco.
        var seasons = rows.Select(row => grid[row, season].Season!.First % 12).ToHashSet();
        if (
            !rows.Any(row => seasons.Contains((grid[row, season].Season!.First + 1) % 12))
            || grid.Rows[rows[0]].Any(field => field.IsPlainDate && !field.IsYear)
            || Headers.Key.IsMatch(grid[rows[0] - 1, season].Folded)
            || 2 * rows.Length < grid.Head.Skip(rows[0]).Count(row => !grid[row, season].IsBlank && grid.HasNumber(row))
        )
        {
            return null;
        }

        // To the right of the seasons are values, which may look like years but would hardly repeat.
        bool HasYears(int column) =>
            (grid[rows[0], column].IsYear || (column < season && grid[rows[0] - 1, column].IsYear))
            && rows.All(row => grid[row, column].IsBlank || grid[row, column].IsYear)
            && (column < season || rows.DistinctBy(row => grid[row, column].Text).Count() < rows.Length);

        return new[] { season - 1, season + 1 }
            .Where(HasYears)
            .Select(year => new SplitDates(grid, rows[0] - (grid[rows[0] - 1, year].IsYear ? 2 : 1), year, season))
            .FirstOrDefault();
    }

    /// <summary>Seasons under a year, or under a month or quarter with its year, in one column.</summary>
    private static SplitDates? Above(Grid grid, int column)
    {
        var bare = grid.Rows.FindLastIndex(row =>
            row.Length > column + 1 && row[column].Season is not null && row.Any(field => field.Number.IsNumber)
        );
        var dated = Enumerable.Range(0, Math.Max(0, bare)).FirstOrDefault(row => StatesYear(grid[row, column]), -1);
        return dated < 0 || grid.Rows[bare].Any(field => field.IsPlainDate)
            ? null
            : new SplitDates(grid, dated - 1, column, column);
    }

    private static bool StatesYear(Field field) =>
        field.Date is { Shape: not (DateShape.Day or DateShape.DayAndMonth) };

    /// <summary>A column of other dates, such as each value's release, does not count.</summary>
    private bool HasWholeDates() =>
        grid.Columns(header + 1)
            .Where(column => grid[header + 1, column].IsPlainDate && !grid[header + 1, column].IsYear)
            .Any(column =>
                Headers.Date.IsMatch(grid[header, column].Folded)
                || grid.Below(header).Take(Grid.HeadRows).All(row => Agrees(row, grid[row, column].Date))
            );

    private bool Agrees(int row, DateText? whole)
    {
        if (whole is null || Compose(row, grid[row, year].Text).Date is not { } parts)
            return true;
        var isSameMonth =
            parts.First == whole.First || (whole.Shape == DateShape.DayAndMonth && parts.First == whole.Second);
        return parts.Year == whole.Year && (Counts == 'Q' || isSameMonth);
    }

    private Field Compose(int row, string ofYear) =>
        dates.Text(
            grid[row, season].Text switch
            {
                var part when Day >= 0 => $"{ofYear}-{part}-{grid[row, Day].Text}",
                var part when Counts is not null && part.All(char.IsAsciiDigit) => $"{ofYear}{Counts}{part}",
                var part => $"{part} {ofYear}",
            }
        );

    private Grid Joined(string? stated)
    {
        var isStated = new[] { year, season }.Any(column =>
            grid[header, column].Folded == TextDecoding.Fold(stated ?? "date")
        );
        var (name, rows) = (new Field(isStated ? stated ?? "date" : "date"), grid.Rows.ToList());
        foreach (var row in grid.Below(Math.Max(0, header) - 1))
        {
            var date =
                Counts is not null && grid[row, year].Folded == grid[header, year].Folded ? name
                : row == header ? null
                : year == season ? InOneColumn(row)
                : InTwoColumns(row);
            if (date is null)
                continue;
            rows[row] = [.. grid.Columns(row).Select(column => IsPart(row, column) ? Field.Blank : grid[row, column])];
            if (Target < rows[row].Length)
                rows[row][Target] = date;
        }

        return grid with
        {
            Rows = rows,
            Mark = (row, column) =>
            {
                foreach (var part in column == Target ? [year, season, Day, Spare] : new[] { column })
                {
                    if (column != Target || IsPart(row, part))
                        grid.Use(row, part);
                }
            },
        };
    }

    private bool IsPart(int row, int column) =>
        column == year
        || column == season
        || (column == Day && !grid[row, season].IsBlank)
        || (column == Spare && (grid[row, column].CountsUpTo(4) || !grid[row, column].Number.IsNumber));

    /// <summary>Null for a row that is to stay as it is.</summary>
    private Field? InTwoColumns(int row)
    {
        var (ofYear, part) = (grid[row, year], grid[row, season]);
        if (part.IsBlank || Headers.WholeYear.IsMatch(part.Folded))
        {
            return ofYear.IsYear ? WholeYear(ofYear)
                : part.IsBlank && ofYear.Text.Any(char.IsAsciiDigit) ? ofYear
                : !part.IsBlank && ofYear.IsBlank && lastYear.Length > 0 ? dates.Text(lastYear)
                : null;
        }

        if (part.Season is null && !part.CountsUpTo(12) && (grid.IsAside(row) || !grid.HasNumber(row)))
            return null;
        if (ofYear.IsBlank)
            return Carried(row);
        lastYear = ofYear.IsYear ? $"{ofYear.Date!.Year}" : ofYear.Text;
        return Stated(Compose(row, lastYear));
    }

    private Field? InOneColumn(int row)
    {
        var field = grid[row, season];
        if (field.IsYear)
            return WholeYear(field);
        if (field.Date is { } date)
        {
            lastYear = StatesYear(field) ? $"{date.Year}" : "";
            return Stated(field);
        }

        return field.Season is not null && lastYear.Length > 0 ? Carried(row) : null;
    }

    /// <summary>A new year heads the seasons below it. The same year again is the total of those above.</summary>
    private Field WholeYear(Field field)
    {
        if (lastYear != $"{field.Date!.Year}")
            (lastYear, last, direction, wasRising) = ($"{field.Date.Year}", null, 0, false);
        return field;
    }

    private Field Stated(Field field)
    {
        if (field.Date is { } date)
        {
            wasRising = last is not null && (date.Year, date.First).CompareTo((last.Year, last.First)) > 0;
            (last, direction) = (date, 0);
        }

        return field;
    }

    /// <summary>A year that is written once holds for the rows below, while their seasons run one way and do not wrap.</summary>
    private Field Carried(int row)
    {
        var field = Compose(row, lastYear.Length > 0 ? lastYear : "2000");
        if (field.Date is not { } date)
            return dates.Text($"{grid[row, season].Text} {(lastYear.Length > 0 ? lastYear : "?")}");
        var step = last is null ? 0 : date.First - last.First;
        var turns = step * direction < 0 || (step < 0 && wasRising);
        if (lastYear.Length == 0 || turns || Math.Abs(step) == (date.Shape == DateShape.Quarter ? 3 : 11))
        {
            throw grid.Error(
                row,
                year,
                "this row has no year, and those above do not settle it. Write the year on every row."
            );
        }

        (last, direction) = (date, step == 0 ? direction : Math.Sign(step));
        return field;
    }
}
