namespace EstimationPipeline.Pipeline.Variables;

/// <summary>The functions that join, mend, centre and lengthen series.</summary>
internal static class Splicing
{
    private const int MaxExtension = 1000;

    /// <summary>The first series where it has a value, and the second beyond its ends, moved to meet it there if asked.</summary>
    public static Signal Splice(Arguments call)
    {
        var (main, other) = (Regular(call, 0), Regular(call, 1));
        if (main.Frequency != other.Frequency)
            throw call.Fault(1, $"{main.Frequency.Name()}, like the first");
        var link = call.Has(2) ? call.Choice(2, "shift", "ratio") : null;
        if (main.Known is not [var first, ..] known)
            return other;
        var last = known[^1];

        Datum Linked(Period period, Period joint) =>
            link is null || other[period].Gap is not null ? other[period]
            : other[joint].Gap is not null || (link == "ratio" && other[joint].Value == 0)
                ? new Gap(
                    $"splice cannot link the series in {joint}, where the second is zero or missing",
                    IsFault: true
                )
            : link == "shift" ? new Datum(other[period].Value + main[joint].Value - other[joint].Value)
            : new Datum(other[period].Value * main[joint].Value / other[joint].Value);

        var periods = main.Periods.Concat(other.Periods).ToArray();
        return Signal.Over(new Sample(periods.Min(), periods.Max()), period => period < first ? Linked(period, first)
            : period > last ? Linked(period, last)
            : main[period]);
    }

    /// <summary>The series, with a number or another series in the stated periods.</summary>
    public static Signal Override(Arguments call)
    {
        var (signal, value) = (Regular(call, 0), call.Operand(2));
        if (value.Signal is { } other && other.Frequency != signal.Frequency)
            throw call.Fault(2, $"a number, or {signal.Frequency.Name()} like the first");
        var when = Indicator.Parse(call.Text(1), signal.Frequency);

        // A stated period may lie beyond the data, as when the next one is known. A season or an open span stays within them.
        var stated = when.Label.EndsWith(':')
            ? []
            : when.Label.Split(':').Select(bound => Period.TryParse(bound)).OfType<Period>();
        var periods = signal.Periods.Concat(stated).ToArray();
        return periods.Length == 0
            ? signal
            : Signal.Over(new Sample(periods.Min(), periods.Max()), period =>
                !when.IsOn(period) ? signal[period] : value.Signal?[period] ?? new Datum(value.Number)
            );
    }

    /// <summary>The series less its mean over the sample, or over the part of a span that the sample holds.</summary>
    public static Operand Demean(Arguments call)
    {
        var signal = Regular(call, 0);
        var when = call.Has(1) ? Indicator.Parse(call.Text(1), signal.Frequency) : null;
        var data = call.InSample(signal)
            .Periods.Where(period => when?.IsOn(period) ?? true)
            .Select(period => signal[period])
            .ToArray();
        var values = data.Where(datum => datum.Gap is null).Select(datum => datum.Value).ToArray();
        var gap =
            Datum.WorstGap(data) is { IsFault: true } fault ? fault
            : values.Length == 0 ? new Gap($"demean finds no value in {when?.Label ?? "the sample"}")
            : null;
        return gap is null
            ? new Operand(signal).Combine('-', Operand.Of(values.Average()))
            : Signal.Over(
                new Sample(
                    Period.Containing(call.Sample.First.FirstDay, signal.Frequency),
                    Period.Containing(call.Sample.Last.LastDay, signal.Frequency)
                ),
                _ => gap
            );
    }

    /// <summary>After the last value x in the sample come level + persistence^k (x - level), for k = 1, 2, ...</summary>
    public static Signal Extend(Arguments call)
    {
        var (signal, count) = (Regular(call, 0), call.Count(1));
        if (count > MaxExtension)
            throw call.Fault(1, $"at most {MaxExtension}");
        var level = call.Has(2) ? call.Number(2) : (double?)null;
        var persistence = call.Has(3) ? call.Number(3) : 0;
        if (persistence is < 0 or >= 1)
            throw call.Fault(3, "at least 0 and below 1");
        if (call.InSample(signal).Known is not [.., var last] || signal[last + 1].Gap is { IsFault: true })
            return signal;
        var aim = level ?? signal[last].Value;
        return Signal.Over(new Sample(signal.Periods[0], last + count), period =>
            period <= last
                ? signal[period]
                : new Datum(aim + Math.Pow(persistence, period - last) * (signal[last].Value - aim))
                {
                    IsExtension = true,
                }
        );
    }

    private static Signal Regular(Arguments call, int index) =>
        call.Signal(index) is { Frequency: not Frequency.Daily } signal
            ? signal
            : throw call.Fault(index, "monthly, quarterly or annual. Wrap a daily series in mean(...) or last(...)");
}
