namespace EstimationPipeline.Pipeline.Variables;

/// <summary>Why a value is missing. A fault, such as the log of zero, is an error wherever it reaches the sample.</summary>
internal sealed record Gap(string Cause, bool IsFault = false, bool IsPartial = false);

/// <summary>A value, or the reason that there is none. Reasons travel through formulas, so errors can name the root.</summary>
internal readonly record struct Datum(double Value, Gap? Gap = null)
{
    /// <summary>Made by extend(), so that a filter sees it even beyond the sample.</summary>
    public bool IsExtension { get; init; }

    public static implicit operator Datum(Gap gap) => new(double.NaN, gap);

    /// <summary>The gap to report for a value made from these: a fault before a mere absence.</summary>
    public static Gap? WorstGap(ReadOnlySpan<Datum> data)
    {
        Gap? worst = null;
        foreach (var datum in data)
            worst = worst is null || (datum.Gap is { IsFault: true } && !worst.IsFault) ? datum.Gap ?? worst : worst;
        return worst;
    }
}

/// <summary>A series while it is transformed. Periods are consecutive, except that daily ones are only the observed days.</summary>
internal sealed record Signal(Frequency Frequency, Period[] Periods, Datum[] Data)
{
    private static readonly Gap Uncovered = new("the data do not reach that period");

    /// <summary>The periods that have a value.</summary>
    public Period[] Known => [.. Periods.Where((_, index) => Data[index].Gap is null)];

    public Datum this[Period period] =>
        Array.BinarySearch(Periods, period) is >= 0 and var index ? Data[index] : Uncovered;

    public static Signal Over(Sample span, Func<Period, Datum> value) =>
        new(span.Frequency, [.. span.Periods], [.. span.Periods.Select(value)]);

    public static Signal From(Series series)
    {
        var observed = new Signal(
            series.Frequency,
            [.. series.Observations.Select(item => item.Period)],
            [.. series.Observations.Select(item => new Datum(item.Value))]
        );
        if (series.IsByMeeting)
        {
            return Over(new Sample(series.First, series.Last), day =>
                new(series.Observations.Last(item => item.Period <= day).Value)
            );
        }

        if (series.NextDay is { } next)
            return observed with { Periods = [.. observed.Periods, next], Data = [.. observed.Data, Uncovered] };
        return series.Frequency == Frequency.Daily
            ? observed
            : Over(new Sample(series.First, series.Last), period =>
                observed[period].Gap is null
                    ? observed[period]
                    : new Gap($"the series '{series.Name}' has no value for {period}")
            );
    }

    /// <summary>Applies a function. <paramref name="explain"/> words the fault when its result is not finite.</summary>
    public Signal Map(Func<double, double> function, Func<double, string> explain) =>
        this with
        {
            Data =
            [
                .. Data.Select(
                    (datum, index) =>
                        datum.Gap
                        ?? Checked(function(datum.Value), Periods[index], () => explain(datum.Value)) with
                        {
                            IsExtension = datum.IsExtension,
                        }
                ),
            ],
        };

    public Signal Zip(Signal other, Func<double, double, double> function, Func<double, double, string> explain)
    {
        if (other.Frequency != Frequency)
        {
            throw new ExpressionException(
                $"it mixes {Frequency.Name()} and {other.Frequency.Name()} series. Bring each to one frequency first, with last, mean, sum or repeat."
            );
        }

        var shared = Periods.Where(period => Array.BinarySearch(other.Periods, period) >= 0).ToArray();
        return new Signal(
            Frequency,
            shared,
            [
                .. shared.Select(period =>
                {
                    var (left, right) = (this[period], other[period]);
                    return Datum.WorstGap([left, right])
                        ?? Checked(function(left.Value, right.Value), period, () =>
                            explain(left.Value, right.Value)
                        ) with
                        {
                            IsExtension = left.IsExtension || right.IsExtension,
                        };
                }),
            ]
        );
    }

    /// <summary>The value <paramref name="periods"/> ago; for a daily series, that many observations ago.</summary>
    public Signal Lag(int periods)
    {
        if (Frequency != Frequency.Daily)
        {
            return Periods.Length > 0 && ((Periods[0] + periods).Year < 100 || (Periods[^1] + periods).Year > 5000)
                ? throw new ExpressionException($"a lag or lead of {Math.Abs(periods)} periods is too long.")
                : this with
                {
                    Periods = [.. Periods.Select(period => period + periods)],
                };
        }

        var lost = Math.Min(Math.Abs(periods), Periods.Length);
        return periods >= 0
            ? new Signal(Frequency, Periods[lost..], Data[..^lost])
            : new Signal(Frequency, Periods[..^lost], Data[lost..]);
    }

    /// <summary>A statistic of each run of <paramref name="window"/> values, dated at its last.</summary>
    public Signal Roll(int window, Func<double[], double> statistic)
    {
        var periods = Periods[Math.Min(window - 1, Periods.Length)..];
        return new Signal(
            Frequency,
            periods,
            [.. periods.Select((period, start) => Summarise(Data.AsSpan(start, window), period, statistic))]
        );
    }

    public static Datum Summarise(ReadOnlySpan<Datum> data, Period period, Func<double[], double> statistic) =>
        Datum.WorstGap(data)
        ?? Checked(statistic(Array.ConvertAll(data.ToArray(), datum => datum.Value)), period, () =>
            "a statistic that is not a finite number"
        ) with
        {
            IsExtension = data is [.., { IsExtension: true }],
        };

    private static Datum Checked(double value, Period period, Func<string> explain) =>
        double.IsFinite(value) ? new Datum(value) : new Gap($"it needs {explain()} in {period}", IsFault: true);
}
