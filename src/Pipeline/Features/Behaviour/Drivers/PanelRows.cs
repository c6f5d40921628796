using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary><paramref name="Previous"/> is the same forecaster's value a period earlier, or NaN.</summary>
internal sealed record PanelRow(string Unit, Period Period, double Value, double Previous, double[] Inputs);

/// <summary>A panel joined to its inputs, in order of time. The training rows come first, and they alone set the scales.</summary>
internal sealed class PanelRows
{
    private readonly DriversPlan plan;

    public PanelRows(DriversPlan plan, VariableTable table, IReadOnlyList<PanelEntryRow> answers)
    {
        this.plan = plan;
        var sample = table.Sample;
        foreach (var odd in answers.Select(item => item.Period.Frequency).Where(own => own != sample.Frequency))
        {
            throw plan.Section.Error(
                $"the panel is {odd.Name()}, and the sample is {sample.Frequency.Name()}. Set the panel's frequency, with duplicates = \"last\"."
            );
        }

        var units = answers.Where(item => sample.Contains(item.Period)).ToLookup(item => item.Unit);
        var kept = units
            .Where(unit => unit.Count() >= plan.FewestRows)
            .OrderBy(unit => Sheet.ParseNumber(unit.Key))
            .ThenBy(unit => unit.Key, StringComparer.Ordinal)
            .ToArray();
        (Units, Dropped) = (kept.Length, units.Count - kept.Length);
        var macro = Array.ConvertAll(plan.Macro, term => table.Evaluate(term.Form));
        var joined = kept.SelectMany((unit, number) => Join(unit, (number + 1.0) / kept.Length, macro, sample));
        All = [.. joined.Where(row => row.Inputs.All(double.IsFinite)).OrderBy(row => row.Period)];

        var periods = All.Select(row => row.Period).Distinct().ToArray();
        var training = periods[..(periods.Length - (int)Math.Round(plan.Validation * periods.Length))].ToHashSet();
        Training = [.. All.TakeWhile(row => training.Contains(row.Period))];
        var hidden = plan.Hidden?.Max() ?? 1;
        if (Perceptron.weightCount(plan.Inputs.Length, hidden) is var needed && needed >= Training.Length)
        {
            throw plan.Section.Error(
                $"more weights than rows: {hidden} hidden unit(s) need {needed} weights, and there are {Training.Length} training rows. Use fewer units or inputs, or more data."
            );
        }

        Inputs = [.. plan.Inputs.Select((name, input) => Column(name, row => row.Inputs[input]))];
        Output = Column(plan.Explained, row => row.Value);
    }

    public PanelRow[] All { get; }

    public PanelRow[] Training { get; }

    public int Units { get; }

    /// <summary>The forecasters left out for having too few rows.</summary>
    public int Dropped { get; }

    public NetworkFit.Column[] Inputs { get; }

    public NetworkFit.Column Output { get; }

    /// <summary>The best network of each size that has fewer weights than there are rows.</summary>
    public NetworkSelection.Network[] Candidates(Workers workers, RandomStream random, double decay)
    {
        var sizes = plan.Hidden ?? Enumerable.Range(1, 2 * Inputs.Length + 1);
        sizes = sizes.Where(hidden => Perceptron.weightCount(Inputs.Length, hidden) < Training.Length);
        double[][] inputs = [.. Inputs.Select(input => input.Training)];
        var problem = new Training.Problem(inputs, Output.Training, decay, plan.Optimiser);
        return NetworkSelection.candidates(workers, random, problem, [.. sizes], plan.Starts);
    }

    public NetworkSelection.Tests Test(
        Workers workers,
        RandomStream random,
        NetworkSelection.Network network,
        string scheme
    ) => NetworkSelection.test(workers, random.Child(scheme), Scheme(scheme), plan.Draws, network);

    private IEnumerable<PanelRow> Join(
        IEnumerable<PanelEntryRow> answers,
        double place,
        double[][] macro,
        Sample sample
    )
    {
        var values = answers.ToDictionary(item => item.Period, item => item.Value);
        foreach (var (_, unit, period, value) in answers)
        {
            double Lag(int lag) => values.GetValueOrDefault(period - lag, double.NaN);
            var row = period - sample.First;
            var effects = plan.Effects.Select(effect =>
                effect == DriversPlan.TimeEffect ? (row + 1.0) / sample.Count : place
            );
            var lags = Enumerable.Range(1, plan.Lags).Select(Lag);
            double[] inputs = [.. lags, .. macro.Select(column => column[row]), .. effects];
            yield return new(unit, period, value, Lag(1), inputs);
        }
    }

    private NetworkFit.Column Column(string name, Func<PanelRow, double> value) =>
        new NetworkFit.Column([.. All.Select(value)], Training.Length) is { IsConstant: false } column
            ? column
            : throw plan.Section.Error(
                $"'{name}' is constant in the training rows, {Training[0].Period} to {Training[^1].Period}, so nothing can be learnt from it. Drop it, or change the sample."
            );

    private Training.Scheme Scheme(string name)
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
