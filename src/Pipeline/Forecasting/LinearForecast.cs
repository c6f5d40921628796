using EstimationPipeline.Estimation;
using InputValues = System.Collections.Generic.IReadOnlyDictionary<
    EstimationPipeline.Pipeline.Forecasting.InputKey,
    double
>;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>One figure of a forecast.</summary>
internal readonly record struct ForecastCell(string Variable, string Period);

/// <summary>Some <paramref name="cells"/> of the mean forecast at one point, as a function of its inputs. It reaches <paramref name="last"/> at least.</summary>
internal sealed class LinearForecast(ForecastInputs inputs, double[] point, ForecastCell[] cells, string last)
{
    private readonly int steps = Math.Max(inputs.Steps, inputs.Data.IndexOf(last) + 1 - inputs.Origin);

    public ForecastInputs Inputs => inputs;

    /// <summary>At the inputs' own values.</summary>
    public double[] Own => field ??= At(inputs.Values);

    private SolvedModel Solved =>
        field ??= new(inputs.Model, inputs.Data, point, Scenarios.isAnticipated(inputs.Scenario.Model) ? steps : 0);

    private Forecaster Forecaster => field ??= Solved.Ahead(inputs.Model.Variables, steps);

    public double[] At(InputValues values) => Array.ConvertAll(cells, Means(values, adjusts: true).Invoke);

    /// <summary>
    /// The values of another forecast's inputs that would be no news to this one: those that it has already, its own
    /// forecasts of the others, and no new judgment or shock.
    /// </summary>
    public Dictionary<InputKey, double> Expecting(ForecastInputs other, InputValues? values = null)
    {
        values ??= inputs.Values;
        var adjusted = Means(values, adjusts: true);
        var plain = inputs.Scenario.Model.Adjustments.Length == 0 ? adjusted : Means(values, adjusts: false);
        double Expected(InputKey key)
        {
            var cell = new ForecastCell(key.Name, key.Period);
            var value =
                values.TryGetValue(key, out var own) ? own
                : key.Kind == InputKind.Value ? plain(cell)
                : key.Kind == InputKind.Target ? adjusted(cell)
                : 0;

            // Judgment and targets come on top of a path, but an outcome includes them.
            return other.IsData(key) && !inputs.IsData(key) ? value + (adjusted(cell) - plain(cell)) : value;
        }

        return other.Values.Keys.ToDictionary(key => key, Expected);
    }

    /// <summary>The values of its own inputs that the data alone would lead one to expect.</summary>
    public Dictionary<InputKey, double> Neutral() =>
        new LinearForecast(inputs.Bare(), point, [], last).Expecting(inputs);

    /// <summary>The effect of moving each group of inputs, alone, from one set of values to another. Inputs that stay are left out.</summary>
    public IEnumerable<(TGroup Group, double[] Effects)> Effects<TGroup>(
        InputValues from,
        InputValues to,
        Func<InputKey, TGroup> groupOf
    )
    {
        var start = At(from);
        var moved = inputs.Values.Keys.Where(key => Math.Abs(to[key] - from[key]) > 1e-13 * (1 + Math.Abs(to[key])));
        foreach (var group in moved.GroupBy(groupOf))
        {
            Dictionary<InputKey, double> values = new(from);
            foreach (var key in group)
                values[key] = to[key];
            yield return (group.Key, [.. At(values).Zip(start, (own, other) => own - other)]);
        }
    }

    /// <summary>Periods before the origin have their smoothed values.</summary>
    private Func<ForecastCell, double> Means(InputValues values, bool adjusts)
    {
        var (data, scenario) = inputs.Map((key, _) => values[key]);
        var solved = Solved.With(data);
        var result = Forecaster.Means(solved.After(inputs.Origin), adjusts ? scenario : Scenarios.unadjusted(scenario));
        var means = result.IsOk
            ? result.ResultValue
            : throw inputs.Scenario.Refusal(
                result.ErrorValue,
                step => data.Label(inputs.Origin + step),
                inputs.Model.Variables
            );
        return cell =>
            data.IndexOf(cell.Period) is var period && period >= inputs.Origin
                ? means[period - inputs.Origin, inputs.Model.EntryOf(cell.Variable)]
                : solved.Smoothed.Variables[period, inputs.Model.EntryOf(cell.Variable)];
    }
}
