namespace EstimationPipeline.Pipeline.Variables;

/// <summary>Changes of frequency.</summary>
internal static class FrequencyChange
{
    /// <summary>Longer than any run of weekends and holidays.</summary>
    private const int LongestBreak = 10;

    private const int MaxInterpolated = 3000;

    /// <summary>
    /// A statistic of each coarser period. One that the data cover only in part is missing, unless the part left out
    /// lies before the series starts or after it ends, and the statistic does not need that side.
    /// </summary>
    public static Signal Aggregate(
        Signal signal,
        Frequency target,
        Func<double[], double> statistic,
        bool needsStart,
        bool needsEnd
    )
    {
        if (signal.Frequency < target)
        {
            throw new ExpressionException(
                $"a {signal.Frequency.Name()} series cannot be aggregated to {target.Name()} periods. Use repeat or interpolate."
            );
        }

        if (signal.Periods.Length == 0)
            return signal with { Frequency = target };

        var days = signal.Frequency == Frequency.Daily ? new DailyCoverage(signal.Periods) : null;
        var span = new Sample(
            Period.Containing(signal.Periods[0].FirstDay, target),
            Period.Containing(signal.Periods[^1].FirstDay, target)
        );
        return Signal.Over(span, period =>
        {
            var (start, end) = (Position(signal, period.FirstDay), Position(signal, period.LastDay.AddDays(1)));
            var needed = new Sample(
                start == 0 && !needsStart ? signal.Periods[0] : Period.Containing(period.FirstDay, signal.Frequency),
                end == signal.Periods.Length && !needsEnd
                    ? signal.Periods[^1]
                    : Period.Containing(period.LastDay, signal.Frequency)
            );
            return days?.Covers(needed, start, end) ?? end - start == needed.Count
                ? Signal.Summarise(signal.Data.AsSpan(start..end), period, statistic)
                : new Gap(
                    $"the {signal.Frequency.Name()} data cover {(end > start ? "only part" : "none")} of {period}",
                    IsPartial: end > start
                );
        });
    }

    /// <summary>Gives each finer period the value of the period that contains it.</summary>
    public static Signal Repeat(Signal signal, Frequency target)
    {
        if (signal.Frequency > target)
        {
            throw new ExpressionException(
                $"a {signal.Frequency.Name()} series is finer than the sample. Use last, mean or sum."
            );
        }

        return signal.Periods.Length == 0
            ? signal with
            {
                Frequency = target,
            }
            : Signal.Over(
                new Sample(
                    Period.Containing(signal.Periods[0].FirstDay, target),
                    Period.Containing(signal.Periods[^1].LastDay, target)
                ),
                period => signal[Period.Containing(period.FirstDay, signal.Frequency)]
            );
    }

    /// <summary>Splits each period into finer ones along a curve through the whole history, which may have no gap.</summary>
    public static Signal Interpolate(Signal signal, Frequency target, Func<int, double[], double[]> method)
    {
        var repeated = Repeat(signal, target);
        if (signal.Frequency == target)
            return signal;
        if (Datum.WorstGap(signal.Data) is { } gap)
            throw new ExpressionException($"the series cannot be interpolated: {gap.Cause}. Supply the value.");
        return signal.Data.Length >= 2 && repeated.Data.Length <= MaxInterpolated
            ? repeated with
            {
                Data =
                [
                    .. method((int)target / (int)signal.Frequency, [.. signal.Data.Select(datum => datum.Value)])
                        .Select(value => new Datum(value)),
                ],
            }
            : throw new ExpressionException(
                $"interpolation needs at least two values, and gives at most {MaxInterpolated}."
            );
    }

    private static int Position(Signal signal, DateOnly day) =>
        Array.BinarySearch(signal.Periods, Period.Containing(day, signal.Frequency)) is var found && found >= 0
            ? found
            : ~found;

    /// <summary>Judges whether days cover a period, for series of calendar days, business days or weeks.</summary>
    private sealed class DailyCoverage(Period[] days)
    {
        private readonly bool hasWeekends = days.Any(day => IsWeekend(day.FirstDay));
        private readonly int spacing = days.Zip(days.Skip(1), (day, next) => next - day)
            .Order()
            .ElementAtOrDefault(days.Length / 2 - 1);

        public bool Covers(Sample needed, int start, int end)
        {
            if (end == start)
                return false;
            var (before, after) = (needed.First.Ordinal - 1, needed.Last.Ordinal + 1);
            var ordinals = days[start..end].Select(day => day.Ordinal).Prepend(before).Append(after).ToArray();
            return ordinals.Zip(ordinals.Skip(1), (day, next) => next - day).Max() <= LongestBreak
                && (start > 0 || NothingDueBetween(before, days[0].Ordinal))
                && (end < days.Length || NothingDueBetween(days[^1].Ordinal, after));
        }

        private static bool IsWeekend(DateOnly day) => day.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday;

        private bool NothingDueBetween(int earlier, int later) =>
            later - earlier <= Math.Max(1, spacing)
            || (
                !hasWeekends
                && Enumerable
                    .Range(earlier + 1, later - earlier - 1)
                    .Select(DateOnly.FromDayNumber)
                    .All(day => IsWeekend(day) || day is { Month: 1, Day: 1 } or { Month: 12, Day: 31 })
            );
    }
}
