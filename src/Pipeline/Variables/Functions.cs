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
    string Variable,
    Call Call,
    Sample Sample,
    Func<Expression, Operand> Evaluate,
    Action<Signal, Signal> NoteTrend,
    Action<Phrase?> Warn
)
{
    public bool Has(int index) => index < Call.Arguments.Count;

    public Operand Operand(int index) => Evaluate(Call.Arguments[index]);

    public Signal Signal(int index) => Operand(index).Signal ?? throw Fault(index, "a series, not a number");

    /// <summary>The part of a series that the sample holds, with any extension of it.</summary>
    public Signal InSample(Signal whole)
    {
        var kept = Array.FindAll(whole.Periods, period =>
            period.LastDay >= Sample.First.FirstDay
            && (period.FirstDay <= Sample.Last.LastDay || whole[period].IsExtension)
        );
        return new Signal(whole.Frequency, kept, [.. kept.Select(period => whole[period])]);
    }

    public double Number(int index) =>
        Operand(index) is { Signal: null } operand ? operand.Number : throw Fault(index, "a number");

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
        Define().Concat(Filtering.Define()).ToDictionary(function => function.Usage.Split('(')[0]);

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
        yield return new("splice(x, y[, link])", call => Splicing.Splice(call));
        yield return new("override(x, when, value)", call => Splicing.Override(call));
        yield return new("demean(x[, when])", Splicing.Demean);
        yield return new("extend(x, periods[, level, persistence])", call => Splicing.Extend(call));
    }

    private static Operand Difference(Signal signal, int periods) =>
        new Operand(signal).Combine('-', signal.Lag(periods));

    private static Signal Dummy(Sample sample, Indicator indicator) =>
        Deterministic(sample, period => indicator.IsOn(period) ? 1 : 0);

    /// <summary>It runs on past the sample, so that lags and leads of it lose nothing.</summary>
    private static Signal Deterministic(Sample sample, Func<Period, double> value) =>
        Signal.Over(new Sample(sample.First - LinearForm.MaxLag, sample.Last + LinearForm.MaxLag), period => new Datum(
            value(period)
        ));
}
