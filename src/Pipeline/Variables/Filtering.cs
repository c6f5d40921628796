using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Variables;

/// <summary>The functions that split a series: trends, cycles and seasonal adjustment. They see only the sample.</summary>
internal static class Filtering
{
    private const int UsualYears = 13;

    public static IEnumerable<Function> Define()
    {
        (string Name, string Parameters, Func<Arguments, Frequency, double[], double[]> Trend)[] filters =
        [
            ("hp", ", smoothing", (call, frequency, values) =>
                Filters.hodrickPrescott(Smoothing(call, frequency), values)
            ),
            ("one_sided_hp", ", smoothing", (call, frequency, values) =>
                Filters.oneSidedHodrickPrescott(Smoothing(call, frequency), values)
            ),
            ("hamilton", ", horizon, lags", (call, _, values) =>
                Filters.hamilton(call.Count(1), call.Count(2), values)
            ),
            ("kalman", "", (_, _, values) => UnobservedComponents.trend(values)),
            ("linear", "", (_, _, values) => Filters.polynomial(1, values)),
            ("quadratic", "", (_, _, values) => Filters.polynomial(2, values)),
        ];
        foreach (var (name, parameters, trend) in filters)
        {
            yield return new($"{name}_trend(x{parameters})", call => Detrend(call, trend).Part);
            yield return new($"{name}_cycle(x{parameters})", call => Rest(Detrend(call, trend)));
        }

        yield return new("stl(x[, years, 'robust'])", call =>
        {
            var years = call.Has(1) ? call.Count(1) : UsualYears;
            var isRobust = call.Has(2) && call.Choice(2, "robust") == "robust";
            return years >= 3 && years % 2 == 1
                ? Adjust(call, (seasons, values) => Seasonal.stl(seasons, years, isRobust, values))
                : throw call.Fault(1, "an odd number of years, from 3");
        });
        yield return new("deseason(x)", call => Adjust(call, Seasonal.fixedFactors));
    }

    private static double Smoothing(Arguments call, Frequency frequency)
    {
        call.Warn(FormulaWarnings.Smoothing(call.Variable, call.Positive(1), frequency));
        return call.Positive(1);
    }

    private static Operand Rest((Signal Input, Signal Part) parts) => new Operand(parts.Input).Combine('-', parts.Part);

    private static Operand Adjust(Arguments call, Func<int, double[], double[]> seasonal) =>
        call.Signal(0) is { Frequency: Frequency.Monthly or Frequency.Quarterly } signal
            ? Rest(
                Apply(call, signal, values =>
                    values.Length > 2 * (int)signal.Frequency
                        ? seasonal((int)signal.Frequency, values)
                        : throw call.Fault(0, "a series with more than two years of values in the sample")
                )
            )
            : throw call.Fault(0, "a monthly or quarterly series");

    private static (Signal Input, Signal Part) Detrend(
        Arguments call,
        Func<Arguments, Frequency, double[], double[]> trend
    )
    {
        var signal = call.Signal(0);
        var parts = Apply(call, signal, values =>
        {
            call.Warn(
                FormulaWarnings.Seasons(
                    Phrase.Of(
                        $"What {call.Call.Name} filters for {call.Variable}",
                        $"O que {call.Call.Name} filtra para {call.Variable}"
                    ),
                    values,
                    signal.Frequency
                )
            );
            return trend(call, signal.Frequency, values);
        });
        call.NoteTrend(parts.Input, parts.Part);
        return parts;
    }

    /// <summary>Filters the first unbroken run of values inside the sample. A gap is a fault for all that follows it.</summary>
    private static (Signal Input, Signal Part) Apply(Arguments call, Signal whole, Func<double[], double[]> filter)
    {
        var input = call.InSample(whole);
        var start = input.Data.TakeWhile(datum => datum.Gap is not null).Count();
        var values = input
            .Data.Skip(start)
            .TakeWhile(datum => datum.Gap is null)
            .Select(datum => datum.Value)
            .ToArray();
        var smooth = values.Length > 0 ? filter(values) : [];
        Datum At(Datum datum, int index) =>
            datum.Gap is not null ? datum
            : index >= start + values.Length ? input.Data[start + values.Length].Gap! with { IsFault = true }
            : double.IsNaN(smooth[index - start])
                ? new Gap($"{call.Call.Name} needs more periods before {input.Periods[index]}")
            : new Datum(smooth[index - start]);

        // An extension only steadies the filter's end: what comes out stops where the data do.
        var length = input.Data.Length - input.Data.Reverse().TakeWhile(datum => datum.IsExtension).Count();
        var observed = new Signal(input.Frequency, input.Periods[..length], input.Data[..length]);
        return (observed, observed with { Data = [.. observed.Data.Select(At)] });
    }
}
