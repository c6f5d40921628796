using EstimationPipeline.Estimation;
using MathNet.Numerics.Statistics;

namespace EstimationPipeline.Pipeline.Variables;

/// <summary>A function of [variables]. Its usage lists the arguments, with optional ones in brackets.</summary>
internal sealed record Function(string Usage, Func<Arguments, Operand> Evaluate)
{
    public bool Accepts(int count) => count >= Parameters(Usage.Split('[')[0]) && count <= Parameters(Usage);

    private static int Parameters(string usage) =>
        usage.EndsWith("()", StringComparison.Ordinal) ? 0 : usage.Split(',').Length;
}

/// <summary>The arguments of one call, each read as the function needs it.</summary>
internal sealed record Arguments(
    Call Call,
    Sample Sample,
    Func<Expression, Operand> Evaluate,
    Action<Signal, Signal> NoteTrend
)
{
    public bool Has(int index) => index < Call.Arguments.Count;

    public Operand Operand(int index) => Evaluate(Call.Arguments[index]);

    public Signal Signal(int index) => Operand(index).Signal ?? throw Fault(index, "a series, not a number");

    public double Positive(int index) =>
        Operand(index) is { Signal: null, Number: > 0 and var number }
            ? number
            : throw Fault(index, "a number above zero");

    public int Count(int index) =>
        Call.Arguments[index].AsInteger() is > 0 and var count ? count : throw Fault(index, "a whole number from 1");

    public string Text(int index) =>
        (Call.Arguments[index] as TextLiteral)?.Value ?? throw Fault(index, "text in single quotes");

    public string Choice(int index, params string[] choices) =>
        choices.Contains(Text(index)) ? Text(index) : throw Fault(index, $"one of '{string.Join("', '", choices)}'");

    public ExpressionException Fault(int index, string wanted) =>
        new($"argument {index + 1} of {Call.Name} must be {wanted}.");
}

internal static class Functions
{
    public static IReadOnlyDictionary<string, Function> All { get; } =
        Define().ToDictionary(function => function.Usage.Split('(')[0]);

    private static IEnumerable<Function> Define()
    {
        foreach (var (name, function) in Arithmetic.Functions)
            yield return new($"{name}(x)", call => call.Operand(0).Map(name, function));
        yield return new("min(x, y)", call => call.Operand(0).Combine("min", call.Operand(1), Math.Min));
        yield return new("max(x, y)", call => call.Operand(0).Combine("max", call.Operand(1), Math.Max));
        yield return new("lag(x[, periods])", call => call.Signal(0).Lag(call.Has(1) ? call.Count(1) : 1));
        yield return new("diff(x[, periods])", call => Difference(call.Signal(0), call.Has(1) ? call.Count(1) : 1));

        (string Name, Func<double[], double> Statistic)[] statistics =
        [
            ("sum", Enumerable.Sum),
            ("mean", Enumerable.Average),
            ("sd", ArrayStatistics.StandardDeviation),
        ];
        foreach (var (name, statistic) in statistics)
            yield return new($"rolling_{name}(x, window)", call => call.Signal(0).Roll(call.Count(1), statistic));
        foreach (var (name, statistic) in statistics.Concat([("first", Enumerable.First), ("last", Enumerable.Last)]))
        {
            yield return new($"{name}(x[, frequency])", call =>
                FrequencyChange.Aggregate(
                    call.Signal(0),
                    call.Has(1)
                        ? FrequencyNames.ByName[call.Choice(1, "monthly", "quarterly", "annual")]
                        : call.Sample.Frequency,
                    statistic,
                    needsStart: name != "last",
                    needsEnd: name != "first"
                )
            );
        }

        yield return new("repeat(x)", call => FrequencyChange.Repeat(call.Signal(0), call.Sample.Frequency));
        yield return new("interpolate(x[, method])", call => FrequencyChange.Interpolate(
                call.Signal(0),
                call.Sample.Frequency,
                (call.Has(1) ? call.Choice(1, "linear", "cubic", "denton") : "linear") switch
                {
                    "linear" => Interpolation.linear,
                    "cubic" => Interpolation.cubic,
                    _ => Interpolation.denton,
                }
            ));
        yield return new("trend()", call => Deterministic(call.Sample, period => period - call.Sample.First + 1));
        yield return new("dummy(when)", call =>
            Dummy(call.Sample, Indicator.Parse(call.Text(0), call.Sample.Frequency))
        );

        (string Name, string Parameters, Func<Arguments, double[], double[]> Trend)[] filters =
        [
            ("hp", ", smoothing", (call, values) => Filters.hodrickPrescott(call.Positive(1), values)),
            ("one_sided_hp", ", smoothing", (call, values) =>
                Filters.oneSidedHodrickPrescott(call.Positive(1), values)
            ),
            ("hamilton", ", horizon, lags", (call, values) => Filters.hamilton(call.Count(1), call.Count(2), values)),
            ("kalman", "", (_, values) => UnobservedComponents.trend(values)),
            ("linear", "", (_, values) => Filters.polynomial(1, values)),
            ("quadratic", "", (_, values) => Filters.polynomial(2, values)),
        ];
        foreach (var (name, parameters, trend) in filters)
        {
            yield return new($"{name}_trend(x{parameters})", call => Filter(call, trend).Trend);
            yield return new($"{name}_cycle(x{parameters})", call => Cycle(Filter(call, trend)));
        }
    }

    private static Operand Difference(Signal signal, int periods) =>
        new Operand(signal).Combine('-', signal.Lag(periods));

    private static Operand Cycle((Signal Input, Signal Trend) parts) =>
        new Operand(parts.Input).Combine('-', parts.Trend);

    private static Signal Dummy(Sample sample, Indicator indicator) =>
        Deterministic(sample, period => indicator.IsOn(period) ? 1 : 0);

    /// <summary>It runs on past the sample, so that lags and leads of it lose nothing.</summary>
    private static Signal Deterministic(Sample sample, Func<Period, double> value) =>
        Signal.Over(new Sample(sample.First - LinearForm.MaxLag, sample.Last + LinearForm.MaxLag), period => new Datum(
            value(period)
        ));

    /// <summary>Filters the first unbroken run of values inside the sample. A gap is a fault for all that follows it.</summary>
    private static (Signal Input, Signal Trend) Filter(Arguments call, Func<Arguments, double[], double[]> filter)
    {
        var whole = call.Signal(0);
        var kept = whole
            .Periods.Where(period =>
                period.LastDay >= call.Sample.First.FirstDay && period.FirstDay <= call.Sample.Last.LastDay
            )
            .ToArray();
        var input = new Signal(whole.Frequency, kept, [.. kept.Select(period => whole[period])]);
        var start = input.Data.TakeWhile(datum => datum.Gap is not null).Count();
        var values = input
            .Data.Skip(start)
            .TakeWhile(datum => datum.Gap is null)
            .Select(datum => datum.Value)
            .ToArray();
        var smooth = values.Length > 0 ? filter(call, values) : [];
        var trend = input with
        {
            Data =
            [
                .. input.Data.Select(
                    (datum, index) =>
                        datum.Gap
                        ?? (
                            index >= start + values.Length
                                ? input.Data[start + values.Length].Gap! with
                                {
                                    IsFault = true,
                                }
                            : double.IsNaN(smooth[index - start])
                                ? new Gap($"{call.Call.Name} needs more periods before {kept[index]}")
                            : new Datum(smooth[index - start])
                        )
                ),
            ],
        };
        call.NoteTrend(input, trend);
        return (input, trend);
    }
}
