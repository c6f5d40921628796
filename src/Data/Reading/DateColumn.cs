namespace EstimationPipeline.Data.Reading;

/// <summary>Reads a column of dates as a whole: the order of day and month, and the frequency, come from all its rows.</summary>
internal sealed class DateColumn(Grid grid, int column, string header, IReadOnlyList<int> allRows, ReadOptions options)
{
    private readonly bool hasPaddedMonths = allRows.Any(row =>
        grid[row, column].Date
            is { Shape: DateShape.YearAndNumber, LooksNumeric: true, HasOneDecimal: false, First: < 10 }
    );
    private bool? dayFirst;
    private DateOnly[]? allDays;

    /// <summary>The period of each of one series' rows, and the moment written, which orders rows within a period.</summary>
    public (Period Period, DateTime Moment)[] Periods(IReadOnlyList<int> rows)
    {
        var shape = Date(rows[0]).Shape;
        foreach (
            var row in rows.Where(row => Date(row).Shape != shape && (IsCoarse(shape) || IsCoarse(Date(row).Shape)))
                .Take(1)
        )
        {
            throw grid.Error(
                row,
                column,
                $"'{grid[row, column]}' is another kind of period than '{grid[rows[0], column]}'. Keep one frequency in a series."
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
            throw grid.Error(
                rows[0],
                column,
                $"'{grid[rows[0], column]}' is a {written.Name()} period, so the series cannot be {options.Frequency.Value.Name()}. Change its frequency."
            );
        }

        var days = rows.Select(row =>
                written < Frequency.Monthly
                    ? Period.Of(written, Date(row).Year, Date(row).First).FirstDay
                    : Day(row, dayFirst ??= DecideOrder())
            )
            .ToArray();

        RequireUsualPeriods(rows, days);

        // One date shows no spacing, so the rest of the column decides.
        var spaced =
            days.Length > 1 || written < Frequency.Daily
                ? days
                : allDays ??= [
                    .. allRows.Where(row => Date(row).Shape == shape).Select(row => Day(row, dayFirst!.Value)),
                ];
        var frequency = options.Frequency ?? (written < Frequency.Monthly ? written : Infer(spaced, written));
        if (frequency == Frequency.Daily && options.Frequency is null)
        {
            foreach (
                var row in rows.Where(row => Date(row).Shape is DateShape.Month or DateShape.YearAndNumber).Take(1)
            )
            {
                throw grid.Error(
                    row,
                    column,
                    $"'{grid[row, column]}' has no day, but other rows do. Write the dates alike."
                );
            }
        }

        return
        [
            .. days.Select((day, index) => (Period.Containing(day, frequency), day.ToDateTime(Date(rows[index]).Time))),
        ];
    }

    private static bool IsCoarse(DateShape shape) => shape is DateShape.Year or DateShape.Quarter;

    /// <summary>Dates at the same point of their months are monthly, or coarser if they keep a step of 3 or 12 months.</summary>
    public static Frequency Infer(DateOnly[] dates, Frequency written)
    {
        var days = dates.Distinct().ToArray();
        var months = days.Select(day => Period.Containing(day, Frequency.Monthly).Ordinal).Distinct().ToArray();
        if (days.Length == 1)
            return days[0].Day == 1 ? Frequency.Monthly : written;
        if (
            months.Length < days.Length
            || !(
                days.All(day => day.Day <= 5)
                || days.All(day => day.Day >= 24)
                || days.All(day => day.Day == days[0].Day)
            )
        )
        {
            return Frequency.Daily;
        }

        return months.All(month => (month - months[0]) % 12 == 0) ? Frequency.Annual
            : months.All(month => (month - months[0]) % 3 == 0) ? Frequency.Quarterly
            : Frequency.Monthly;
    }

    /// <summary>Whether the dates have a frequency, with few periods left out.</summary>
    private static bool IsRegular(DateOnly[] days)
    {
        var frequency = Infer(days, Frequency.Daily);
        var periods = days.Select(day => Period.Containing(day, frequency)).Distinct().Order().ToArray();
        return frequency == Frequency.Daily
            ? periods.Zip(periods.Skip(1)).All(pair => pair.Second - pair.First <= 10)
            : periods.Length >= 0.8 * (periods[^1] - periods[0] + 1);
    }

    /// <summary>Refuses half-years, crop years such as 2000/01, and 18-01-01 for January 2018, which all read as other dates.</summary>
    private void RequireUsualPeriods(IReadOnlyList<int> rows, DateOnly[] days)
    {
        var first = grid[rows[0], column];
        if (
            Date(rows[0]).Shape == DateShape.YearAndNumber
            && (
                Headers.OtherPeriod.IsMatch(header)
                || (days.Length > 2 && days.All(day => day.Month == (day.Year + 1) % 100))
            )
        )
        {
            throw grid.Error(
                rows[0],
                column,
                $"'{first}' seems to be neither a month nor a quarter. Convert the series to months, quarters or years."
            );
        }

        if (
            days.Length < 3
            || !rows.All(row =>
                Date(row) is { Shape: DateShape.DayAndMonth, Second: <= 12 } && grid[row, column].Text.Length <= 8
            )
        )
        {
            return;
        }

        var yearFirst = rows.Select(row => new DateText(
                DateShape.Day,
                2000 + Date(row).First,
                Date(row).Second,
                Date(row).Year % 100
            ))
            .Select(date => date.ToDay(dayFirst: false))
            .OfType<DateOnly>()
            .ToArray();
        if (yearFirst.Length == days.Length && IsRegular(yearFirst) && !IsRegular(days))
        {
            throw grid.Error(
                rows[0],
                column,
                $"in '{first}' the year seems to come first. Write years with four digits."
            );
        }
    }

    private DateText Date(int row) => grid[row, column].Date!;

    private DateOnly Day(int row, bool isDayFirst) =>
        Date(row) switch
        {
            { HasOneDecimal: true, First: 1 } date when hasPaddedMonths => new DateOnly(date.Year, 10, 1),
            { HasOneDecimal: true } when hasPaddedMonths => throw grid.Error(
                row,
                column,
                $"'{grid[row, column]}' lacks the leading zero that other months have. Write the dates alike."
            ),
            var date => date.ToDay(isDayFirst)
                ?? throw grid.Error(row, column, $"there is no such date as '{grid[row, column]}'. Mend it."),
        };

    private bool CountsQuarters(IReadOnlyList<int> rows)
    {
        if (rows.Any(row => Date(row) is not { Shape: DateShape.YearAndNumber, First: <= 4 }))
            return false;
        if (options.Frequency is { } stated)
            return stated == Frequency.Quarterly && rows.Any(row => Date(row).First is 2 or 3);
        if (Headers.Quarter.IsMatch(header) || Headers.Month.IsMatch(header))
            return Headers.Quarter.IsMatch(header);
        if (rows.All(row => Date(row).HasOneDecimal) && !hasPaddedMonths && rows.Any(row => Date(row).First > 2))
            return true;
        if (
            rows.All(row => Date(row).HasOneDecimal)
                ? hasPaddedMonths
                : rows.All(row => Date(row).Year == Date(rows[0]).Year) || rows.All(row => Date(row).First == 1)
        )
        {
            return false;
        }

        throw grid.Error(
            rows[0],
            column,
            $"dates such as '{grid[rows[0], column]}' never count past 4, so they could be months or quarters. {ReadOptions.Remedy("frequency", "quarterly", "monthly")}"
        );
    }

    private bool DecideOrder()
    {
        var open = allRows
            .Where(row => Date(row).Shape == DateShape.DayAndMonth && Date(row).First != Date(row).Second)
            .ToArray();
        if (open.Length == 0 || options.DayFirst is not null)
            return options.DayFirst ?? true;
        var (dayLeads, monthLeads) = (
            Array.Find(open, row => Date(row).First > 12),
            Array.Find(open, row => Date(row).Second > 12)
        );
        var (anyDay, anyMonth) = (open.Any(row => Date(row).First > 12), open.Any(row => Date(row).Second > 12));
        if (anyDay && anyMonth)
        {
            throw grid.Error(
                Math.Max(dayLeads, monthLeads),
                column,
                $"'{grid[dayLeads, column]}' has the day first, but '{grid[monthLeads, column]}' has the month first. Write the dates alike."
            );
        }

        if (anyDay || anyMonth)
            return anyDay;

        var regular = new[] { true, false }
            .Where(order => IsRegular([.. allRows.Select(row => Day(row, order))]))
            .ToArray();
        return regular is [var only]
            ? only
            : grid.Conventions.DayFirst
                ?? throw grid.Error(
                    open[0],
                    column,
                    $"in '{grid[open[0], column]}' the day and the month are interchangeable, and no other date settles it. {ReadOptions.Remedy("date_order")}"
                );
    }
}
