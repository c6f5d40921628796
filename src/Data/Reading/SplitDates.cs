namespace EstimationPipeline.Data.Reading;

/// <summary>A table with the year in one column, and the quarter or month (and perhaps the day) in others.</summary>
internal sealed class SplitDates
{
    private readonly Grid grid;
    private readonly int header;
    private readonly int year;
    private readonly int quarter;
    private readonly int month;
    private readonly int day;

    private SplitDates(Grid grid, int header)
    {
        int Find(Func<string, bool> matches) => Array.FindIndex(grid.Rows[header], field => matches(field.Folded));

        (this.grid, this.header) = (grid, header);
        (year, quarter, month, day) = (
            Find(Headers.Year.IsMatch),
            Find(Headers.Quarter.IsMatch),
            Find(Headers.Month.IsMatch),
            Find(name => name is "dia" or "day")
        );
    }

    private int Season => month >= 0 ? month : quarter;

    private IEnumerable<int> Body => Enumerable.Range(header + 1, grid.Rows.Count - header - 1);

    /// <summary>The grid with those columns made into one; null if it has none, or has its dates whole as well.</summary>
    public static Grid? Join(Grid grid) =>
        Enumerable
            .Range(0, Math.Clamp(grid.Rows.Count - 1, 0, Reshaping.HeadRows))
            .Select(header => new SplitDates(grid, header))
            .FirstOrDefault(table => table.year >= 0 && table.Season >= 0 && !table.HasWholeDates())
            ?.Joined();

    /// <summary>A column of other dates, such as each value's release, does not count.</summary>
    private bool HasWholeDates() =>
        Enumerable
            .Range(0, grid.Rows[header + 1].Length)
            .Where(column => grid[header + 1, column].Date is { LooksNumeric: false })
            .Any(column =>
                Headers.Date.IsMatch(grid[header, column].Folded)
                || Body.Take(Reshaping.HeadRows)
                    .All(row =>
                        (DateOf(row, grid[row, year].Text).Date, grid[row, column].Date) is not ({ } parts, { } whole)
                        || (
                            parts.Year == whole.Year
                            && (
                                month < 0
                                || parts.First == whole.First
                                || (whole.Shape == DateShape.DayAndMonth && parts.First == whole.Second)
                            )
                        )
                    )
            );

    private Field DateOf(int row, string ofYear) =>
        grid[row, Season].Text switch
        {
            "" => grid[row, year].Text.Any(char.IsAsciiDigit)
                ? new Field($"{grid[row, year].Text} ?")
                : grid[row, year],
            var part when day >= 0 => new Field($"{ofYear}-{part}-{grid[row, day].Text}"),
            var part when part.All(char.IsAsciiDigit) => new Field($"{ofYear}{(month >= 0 ? 'M' : 'Q')}{part}"),
            var part => new Field($"{part} {ofYear}"),
        };

    /// <summary>Tables often print each year once. It then holds for the rows below, while their seasons run one way.</summary>
    private Grid Joined()
    {
        Field[] Others(int row) =>
            [
                .. grid.Rows[row]
                    .Where((_, column) => column != year && column != quarter && column != month && column != day),
            ];

        List<Field[]> rows = [.. grid.Rows.Take(header), [new Field("date"), .. Others(header)]];
        var (lastYear, lastSeason, direction) = ("", 0, 0);
        foreach (var row in Body)
        {
            var isStated = !grid[row, year].IsBlank && !grid[row, Season].IsBlank;
            lastYear = isStated ? grid[row, year].Text : lastYear;
            var date = DateOf(row, lastYear.Length > 0 ? lastYear : "2000");
            if (!grid[row, Season].IsBlank && date.Date is { First: var season })
            {
                var step = isStated ? 0 : Math.Sign(season - lastSeason);
                if (lastYear.Length == 0 || step * direction < 0)
                {
                    throw grid.Error(
                        row,
                        year,
                        "this row has no year, and those above do not settle it. Write the year on every row."
                    );
                }

                (lastSeason, direction) = (season, isStated || step != 0 ? step : direction);
            }

            rows.Add([date, .. Others(row)]);
        }

        return grid with
        {
            Rows = rows,
        };
    }
}
