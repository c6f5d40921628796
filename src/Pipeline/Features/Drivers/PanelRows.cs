using EstimationPipeline.Estimation;
using MathNet.Numerics.Statistics;

namespace EstimationPipeline.Pipeline.Features;

/// <summary><paramref name="Previous"/> is the same forecaster's value a period earlier, or NaN.</summary>
internal sealed record PanelRow(string Unit, Period Period, double Value, double Previous, double[] Inputs);

/// <summary>A panel joined to its inputs, in order of time. The training rows come first, and they alone set the scales.</summary>
internal sealed class PanelRows
{
    private readonly DriversPlan plan;
    private readonly (double Mean, double Deviation)[] scales;

    public PanelRows(
        DriversPlan plan,
        VariableTable table,
        IEnumerable<(string Unit, Period Period, double Value)> observations
    )
    {
        this.plan = plan;
        var units = observations
            .Where(item =>
                item.Period.Frequency == table.Sample.Frequency
                    ? table.Sample.Contains(item.Period)
                    : throw plan.Section.Error(
                        $"the panel is {item.Period.Frequency.Name()}, and the sample is {table.Sample.Frequency.Name()}. Set the panel's frequency, with duplicates = \"last\"."
                    )
            )
            .GroupBy(item => item.Unit)
            .ToArray();
        var kept = units
            .Where(unit => unit.Count() >= plan.FewestRows)
            .OrderBy(unit => Sheet.ParseNumber(unit.Key))
            .ThenBy(unit => unit.Key, StringComparer.Ordinal)
            .ToArray();
        (Units, Dropped) = (kept.Length, units.Length - kept.Length);
        var macro = plan.Macro.Select(term => table.Evaluate(term.Form)).ToArray();
        All =
        [
            .. kept.SelectMany(
                    (unit, number) =>
                    {
                        var values = unit.ToDictionary(item => item.Period, item => item.Value);
                        double Lag(Period period, int lag) => values.GetValueOrDefault(period - lag, double.NaN);

                        return unit.Select(item => new PanelRow(
                            unit.Key,
                            item.Period,
                            item.Value,
                            Lag(item.Period, 1),
                            [
                                .. Enumerable.Range(1, plan.Lags).Select(lag => Lag(item.Period, lag)),
                                .. macro.Select(column => column[item.Period - table.Sample.First]),
                                .. plan.Effects.Select(effect =>
                                    effect == DriversPlan.TimeEffect
                                        ? (item.Period - table.Sample.First + 1.0) / table.Sample.Count
                                        : (number + 1.0) / kept.Length
                                ),
                            ]
                        ));
                    }
                )
                .Where(row => row.Inputs.All(double.IsFinite))
                .OrderBy(row => row.Period),
        ];

        var periods = All.Select(row => row.Period).Distinct().ToArray();
        var training = periods[..(periods.Length - (int)Math.Round(plan.Validation * periods.Length))].ToHashSet();
        Training = [.. All.TakeWhile(row => training.Contains(row.Period))];
        var needed = Perceptron.weightCount(plan.Inputs.Length, plan.Hidden?.Max() ?? 1);
        if (needed >= Training.Length)
        {
            throw plan.Section.Error(
                $"more weights than rows: {plan.Hidden?.Max() ?? 1} hidden unit(s) need {needed} weights, and there are {Training.Length} training rows. Use fewer units or inputs, or more data."
            );
        }

        scales =
        [
            .. plan
                .Inputs.Append(plan.Explained)
                .Select(
                    (name, input) =>
                    {
                        var values = Training
                            .Select(row => input < plan.Inputs.Length ? row.Inputs[input] : row.Value)
                            .ToArray();
                        return values.StandardDeviation() > 1e-12 * values.Max(Math.Abs)
                            ? (values.Mean(), values.StandardDeviation())
                            : throw plan.Section.Error(
                                $"'{name}' is constant in the training rows, {Training[0].Period} to {Training[^1].Period}, so nothing can be learnt from it. Drop it, or change the sample."
                            );
                    }
                ),
        ];
    }

    public PanelRow[] All { get; }

    public PanelRow[] Training { get; }

    public int Units { get; }

    /// <summary>The forecasters left out for having too few rows.</summary>
    public int Dropped { get; }

    public double OutputDeviation => scales[^1].Deviation;

    /// <summary>Standardised, by input, then row.</summary>
    public double[][] Data(PanelRow[] rows, int[] inputs) =>
        [
            .. inputs.Select(input =>
                rows.Select(row => (row.Inputs[input] - scales[input].Mean) / scales[input].Deviation).ToArray()
            ),
        ];

    /// <summary>A rise of 1% in each input's own value, in standardised units.</summary>
    public double[][] OnePercent(int[] inputs) =>
        [.. inputs.Select(input => All.Select(row => 0.01 * row.Inputs[input] / scales[input].Deviation).ToArray())];

    public double Natural(double output) => scales[^1].Mean + scales[^1].Deviation * output;

    public Training.Problem Problem(int[] inputs) =>
        new(
            Data(Training, inputs),
            [.. Training.Select(row => (row.Value - scales[^1].Mean) / scales[^1].Deviation)],
            plan.Decay,
            plan.Optimiser
        );

    public Training.Scheme Scheme(string name)
    {
        int[] Numbered<TKey>(Func<PanelRow, TKey> key)
            where TKey : notnull
        {
            var numbers = Training.Select(key).Distinct().Select((value, number) => (value, number)).ToDictionary();
            return [.. Training.Select(row => numbers[key(row)])];
        }

        var periods = Numbered(row => row.Period);
        return name switch
        {
            DriversPlan.Rows => Estimation.Training.Scheme.Rows,
            DriversPlan.Forecasters => Estimation.Training.Scheme.NewForecasters(Numbered(row => row.Unit)),
            _ => (plan.Block ?? Resampling.usualBlock(periods[^1] + 1)) is var length && 2 * length <= periods[^1] + 1
                ? Estimation.Training.Scheme.NewBlocks(periods, length)
                : throw plan.Section.Error(
                    $"a block of {length} is more than half of the {periods[^1] + 1} training periods. Shorten it."
                ),
        };
    }
}
