namespace EstimationPipeline.Data.Reading;

/// <summary>Reads a column of dates as a whole: the order of day and month, and the frequency, come from all its rows.</summary>
internal sealed class DateColumn(Grid grid, int column, string header, IReadOnlyList<int> allRows, ReadOptions options)
{
    private readonly bool hasPaddedMonths = allRows.Any(row =>
        grid[row, column].Date
            is { Shape: DateShape.YearAndNumber, LooksNumeric: true, HasOneDecimal: false, First: < 10 }
    );
    private DayOrder? order;
    private DateOnly[]? allDays;

    /// <summary>
    /// A series' rows without the totals that stand among them, such as each year's among its quarters. A stated
    /// frequency may pick the totals instead.
    /// </summary>
    public int[] OfOneFrequency(int[] rows)
    {
        Frequency Written(int row) =>
            Date(row).Shape switch
            {
                DateShape.Year => Frequency.Annual,
                DateShape.Quarter => Frequency.Quarterly,
                _ => Frequency.Monthly,
            };

        var finest = rows.Max(Written);
        if (rows.All(row => Written(row) == finest))
            return rows;
        var wanted = rows.Any(row => Written(row) == options.Frequency) ? options.Frequency : finest;
        var kept = Array.FindAll(rows, row => Written(row) == wanted);

        // Beside 2001, 2001.5 may be a half-year.
        return kept.Length > 1 && !kept.All(row => Date(row) is { HasOneDecimal: true, First: 5 }) ? kept : rows;
    }

    /// <summary>The period of each of one series' rows, and the moment written, which orders rows within a period.</summary>
    public (Period Period, DateTime Moment)[] Periods(IReadOnlyList<int> rows)
    {
        var shape = Date(rows[0]).Shape;
        var isCoarse = IsCoarse(shape);
        foreach (var row in rows.Where(row => Date(row).Shape != shape && (isCoarse || IsCoarse(Date(row).Shape))))
        {
            throw Error(
                row,
                $"is another kind of period than '{grid[rows[0], column]}'. Keep one frequency in a series."
            );
        }

        var written = shape switch
        {
            DateShape.Year => Frequency.Annual,
            DateShape.Quarter => Frequency.Quarterly,
            DateShape.YearAndNumber when CountsQuarters(rows) => Frequency.Quarterly,
            _ => rows.Any(row => Date(row).Shape is DateShape.Day or DateShape.DayAndMonth)
                ? Frequency.Daily
                : Frequency.Monthly,
        };
        if (options.Frequency > written)
        {
            throw Error(
                rows[0],
                $"is a {written.Name()} period, so the series cannot be {options.Frequency.Value.Name()}. Change its frequency."
            );
        }

        var days = rows.Select(row =>
                written < Frequency.Monthly ? Period.Of(written, Date(row).Year, Date(row).First).FirstDay : Day(row)
            )
            .ToArray();

        RequireUsualPeriods(rows, days);

        // One date shows no spacing, so the rest of the column decides.
        var spaced =
            days.Length > 1 || written < Frequency.Daily
                ? days
                : allDays ??= [.. allRows.Where(row => Date(row).Shape == shape).Select(Day)];
        var frequency = options.Frequency ?? (written < Frequency.Monthly ? written : Spacing.Infer(spaced, written));
        if (frequency == Frequency.Daily && options.Frequency is null)
        {
            foreach (var row in rows.Where(row => Date(row).Shape is DateShape.Month or DateShape.YearAndNumber))
                throw Error(row, "has no day, but other rows do. Write the dates alike.");
        }

        return
        [
            .. days.Select((day, index) => (Period.Containing(day, frequency), day.ToDateTime(Date(rows[index]).Time))),
        ];
    }

    /// <summary>
    /// Each row's day, month, quarter or year as it is written, whatever the spacing. <paramref name="remedy"/> says how
    /// to settle whether 1/2026 is a month or a quarter.
    /// </summary>
    public Period[] AsWritten(IReadOnlyList<int> rows, string remedy)
    {
        var areQuarters = AreNumberedQuarters(rows, remedy);
        Period Written(int row) =>
            Date(row).Shape switch
            {
                DateShape.Year => Period.Of(Frequency.Annual, Date(row).Year, 1),
                DateShape.Day or DateShape.DayAndMonth => Period.Of(Day(row)),
                var shape when shape == DateShape.Quarter || areQuarters => Period.Of(
                    Frequency.Quarterly,
                    Date(row).Year,
                    Date(row).First
                ),
                _ => Period.Containing(Day(row), Frequency.Monthly),
            };

        Period[] periods = [.. rows.Select(Written)];
        if (Headers.OtherPeriod.IsMatch(header))
            RequireUsualPeriods(rows, []);
        return periods;
    }

    /// <summary>The Focus survey writes a quarter as 1/2026 and a month as 01/2026.</summary>
    private bool AreNumberedQuarters(IReadOnlyList<int> rows, string remedy)
    {
        if (rows.Any(row => Date(row) is not { Shape: DateShape.YearAndNumber, First: <= 4 }))
            return false;
        if (options.Frequency is not null || Headers.Quarter.IsMatch(header) || Headers.Month.IsMatch(header))
            return CountsQuarters(rows) || (options.Frequency == Frequency.Quarterly && !rows.Any(HasLeadingZero));
        return rows.Any(HasLeadingZero)
            ? false
            : throw Error(rows[0], $"could be a month or a quarter, as the column never counts past 4. {remedy}");
    }

    private bool HasLeadingZero(int row) => grid[row, column].Text is ['0', ..] or [.., < '0' or > '9', '0', _];

    private static bool IsCoarse(DateShape shape) => shape is DateShape.Year or DateShape.Quarter;

    /// <summary>Refuses half-years, and crop years such as 2000/01, which read as other dates.</summary>
    private void RequireUsualPeriods(IReadOnlyList<int> rows, DateOnly[] days)
    {
        var areCropYears = days.Length > 2 && days.All(day => day.Month == (day.Year + 1) % 100);
        if (Date(rows[0]).Shape == DateShape.YearAndNumber && (Headers.OtherPeriod.IsMatch(header) || areCropYears))
        {
            throw Error(
                rows[0],
                "seems to be neither a month nor a quarter. Convert the series to months, quarters or years."
            );
        }
    }

    private InputException Error(int row, string fault) => grid.Error(row, column, $"'{grid[row, column]}' {fault}");

    private DateText Date(int row) => grid[row, column].Date!;

    private DateOnly Day(int row) =>
        Date(row) switch
        {
            { HasOneDecimal: true, First: 1 } date when hasPaddedMonths => new DateOnly(date.Year, 10, 1),
            { HasOneDecimal: true } when hasPaddedMonths => throw Error(
                row,
                "lacks the leading zero that other months have. Write the dates alike."
            ),
            _ => (order ??= new DayOrder(grid, column, allRows, options)).Day(row),
        };

    private bool CountsQuarters(IReadOnlyList<int> rows)
    {
        if (rows.Any(row => Date(row) is not { Shape: DateShape.YearAndNumber, First: <= 4 }))
            return false;
        if (options.Frequency is { } stated)
            return stated == Frequency.Quarterly && rows.Any(row => Date(row).First is 2 or 3);
        if (Headers.Quarter.IsMatch(header) || Headers.Month.IsMatch(header))
            return Headers.Quarter.IsMatch(header);
        var hasOneDecimal = rows.All(row => Date(row).HasOneDecimal);
        if (hasOneDecimal && !hasPaddedMonths && rows.Any(row => Date(row).First > 2))
            return true;
        var isOneYear = rows.All(row => Date(row).Year == Date(rows[0]).Year);
        if (hasOneDecimal ? hasPaddedMonths : isOneYear || rows.All(row => Date(row).First == 1))
            return false;

        throw grid.Error(
            rows[0],
            column,
            $"dates such as '{grid[rows[0], column]}' never count past 4, so they could be months or quarters. {ReadOptions.Remedy("frequency", "quarterly", "monthly")}"
        );
    }
}
