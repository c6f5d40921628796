namespace EstimationPipeline.Data.Reading;

/// <summary>The column of a dated table that says which period or meeting each row is about.</summary>
/// <param name="Top">The row of its name.</param>
internal sealed record ReferenceColumn(Grid Grid, int Top, int Column)
{
    private const string Examples = "Write it as 2026-10, 2026Q4, 2026 or 2026-R7.";

    /// <summary>Null if no column has this name.</summary>
    public static ReferenceColumn? Named(Grid grid, string name)
    {
        var folded = TextDecoding.Fold(name);
        foreach (var top in grid.Head.Where(row => grid.Rows[row].Length > 1))
        {
            var named = grid.Columns(top)
                .Where(column => !grid[top, column].IsBlank && grid[top, column].Folded == folded)
                .ToArray();
            if (named.Length > 1)
                throw grid.Error(top, named[1], $"several columns are named '{name}'. Keep one.");

            // R writes no header for its row numbers.
            if (named is [var only])
            {
                var hasRowNumbers =
                    grid[top + 1, 0].Text == "1" && grid.Rows[top + 1].Length == grid.Rows[top].Length + 1;
                return new(grid, top, hasRowNumbers ? only + 1 : only);
            }
        }

        return null;
    }

    public static bool IsReference(Field field) => field.Date is not null || Meeting.TryParse(field.Text) is not null;

    /// <summary>The grid with the references as mere labels, so that they cannot pass for the dates or the values.</summary>
    public Grid AsLabels()
    {
        var labels = new Dictionary<Field, Field>();
        var rows = Grid.Rows.ToList();
        foreach (var row in Grid.Below(Top).Where(row => !Grid[row, Column].IsBlank))
        {
            var cell = Grid[row, Column];
            rows[row] = [.. rows[row]];
            rows[row][Column] = labels.TryGetValue(cell, out var known) ? known : labels[cell] = cell.AsLabel();
        }

        return Grid with
        {
            Rows = rows,
        };
    }

    /// <summary>Each row's reference, as a <see cref="Period"/> or a <see cref="Meeting"/> prints.</summary>
    public string[] Read(int[] rows, ReadOptions options)
    {
        var distinct = rows.DistinctBy(Cell).ToArray();
        foreach (var row in distinct.Where(row => !IsReference(Cell(row))))
            throw Error(row, $"is neither a period nor a meeting. {Examples}");
        var meetings = Array.ConvertAll(distinct, row => Meeting.TryParse(Cell(row).Text));
        if (Array.FindIndex(meetings, meeting => meeting.HasValue != meetings[0].HasValue) is >= 0 and var odd)
            throw Mixed(distinct[odd], distinct[0]);

        var spelt = meetings[0] is null
            ? Periods(distinct, options).Select(period => period.ToString())
            : meetings.Select(meeting => meeting!.Value.ToString());
        var byCell = distinct.Select(Cell).Zip(spelt).ToDictionary();
        return Array.ConvertAll(rows, row => byCell[Cell(row)]);
    }

    private Field Cell(int row) => Grid[row, Column];

    private InputException Error(int row, string fault) =>
        Grid.Error(row, Column, $"the reference '{Cell(row)}' {fault}");

    private InputException Mixed(int row, int other) =>
        Error(
            row,
            $"is of another kind than '{Cell(other)}' at {Grid.Place(other, Column)}. "
                + "Keep only months, quarters, years or meetings in a series: split the file, or choose its rows with filter."
        );

    private Period[] Periods(int[] rows, ReadOptions options)
    {
        var dates = new DateColumn(
            Grid,
            Column,
            Grid[Top, Column].Folded,
            rows,
            options with
            {
                DayFirst = DayFirst(rows, options),
            }
        );
        var written = dates.AsWritten(rows, ReadOptions.Remedy("frequency", "quarterly", "monthly"));

        // A spreadsheet turns some months into their first days, and leaves others as text.
        var hasMonths = written.Any(period => period.Frequency == Frequency.Monthly);
        Period AsMonth(Period period) =>
            period is { Frequency: Frequency.Daily, FirstDay.Day: 1 }
                ? Period.Containing(period.FirstDay, Frequency.Monthly)
                : period;
        written = hasMonths ? Array.ConvertAll(written, AsMonth) : written;
        var own = written[0].Frequency;
        if (Array.FindIndex(written, period => period.Frequency != own) is >= 0 and var odd)
            throw Mixed(rows[odd], rows[0]);

        var frequency = options.Frequency ?? (own == Frequency.Daily ? FrequencyOfDays(rows, written) : own);
        var periods = Array.ConvertAll(written, period => Period.Containing(period.FirstDay, frequency));
        return frequency > own || periods.Distinct().Count() < written.Distinct().Count()
            ? throw Error(
                rows[0],
                $"and the others are {own.Name()}, so the series cannot be {frequency.Name()}. Change or remove its frequency."
            )
            : periods;
    }

    /// <summary>In 01/10/2026 and 01/11/2026, the part that is always 1 is the day.</summary>
    private bool? DayFirst(int[] rows, ReadOptions options)
    {
        var open = rows.Select(row => Cell(row).Date!).Where(date => date.Shape == DateShape.DayAndMonth).ToArray();
        var (leads, follows) = (open.All(date => date.First == 1), open.All(date => date.Second == 1));
        return options.DayFirst ?? (leads == follows || options.YearFirst ? null : leads);
    }

    /// <summary>Days stand for the periods that they all start, or all end.</summary>
    private Frequency FrequencyOfDays(int[] rows, Period[] written)
    {
        var days = Array.ConvertAll(written, period => period.FirstDay);
        bool IsEdge(DateOnly day, Frequency frequency) =>
            Period.Containing(day, frequency) is var period
            && day == (days[0].Day == 1 ? period.FirstDay : period.LastDay);

        if (Array.FindIndex(days, day => !IsEdge(day, Frequency.Monthly)) is >= 0 and var odd)
        {
            throw Error(
                rows[odd],
                $"is a day, and the references are not all first days or all last days of months. {Examples} Or: {ReadOptions.Remedy("frequency")}"
            );
        }

        var widest = new[] { Frequency.Annual, Frequency.Quarterly, Frequency.Monthly }.First(frequency =>
            days.All(day => IsEdge(day, frequency))
        );
        return Spacing.Infer(days, Frequency.Monthly) == widest
            ? widest
            : throw Error(
                rows[0],
                $"could stand for a month or for a longer period. {ReadOptions.Remedy("frequency", "monthly", "quarterly", "annual")}"
            );
    }
}
