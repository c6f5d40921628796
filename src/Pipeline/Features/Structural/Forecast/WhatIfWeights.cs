using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>How a scenario's forecast of some <paramref name="cells"/> responds to each period of one of its assumptions, in quoted units.</summary>
internal sealed class WhatIfWeights(ForecastBasis basis, ForecastInputs inputs, ForecastCell[] cells, Labels labels)
{
    /// <summary>A series is raised by this share to find its slope, and by its square, to see whether it acts through its log.</summary>
    private const double Step = 1.001;

    private readonly LinearForecast forecast = new(inputs, basis.Fitted.Point, cells, inputs.LastPeriod);
    private readonly StudyModel model = basis.Fitted.Model;

    /// <summary><paramref name="name"/> is a series that the scenario continues, or a variable that it holds.</summary>
    public IEnumerable<WeightRow> Of(string name) =>
        from input in inputs.Continued.Assumed.ContainsKey(name) ? OfSeries(name) : OfPath(name)
        let moved = forecast.At(
            inputs.Values.ToDictionary(own => own.Key, own => own.Value + input.Slopes.GetValueOrDefault(own.Key))
        )
        from cell in cells.Index()
        let own = forecast.Own[cell.Index]
        let weight = (moved[cell.Index] - own) * labels[cell.Item.Variable].Slope(own, own, Units.Model, Units.Quoted)
        select new WeightRow(
            name,
            input.Period,
            input.Value,
            input.IsLog,
            cell.Item.Variable,
            cell.Item.Period,
            weight
        );

    private IEnumerable<Input> OfPath(string name) =>
        from own in inputs.Values
        where own.Key.Kind == InputKind.Value && own.Key.Name == name && !inputs.IsData(own.Key)
        let quoted = labels[name].Quoted(own.Value)
        select new Input(
            own.Key.Period,
            quoted,
            false,
            new() { [own.Key] = labels[name].Slope(quoted, quoted, Units.Quoted, Units.Model) }
        );

    /// <summary>An input is the series' mean over a period of the model. The study's formulas give its slopes.</summary>
    private IEnumerable<Input> OfSeries(string name)
    {
        Dictionary<string, Series> series = new(basis.Known!.Series);
        foreach (var (own, values) in inputs.Continued.Assumed.Concat(inputs.Continued.Completed))
            series[own] = Completion.Extended(series[own], values);
        var (definitions, sources) = (new Definitions(basis.Study), new InputSources(basis));
        var sample = inputs.Data.Source!.Sample with { Last = Period.Parse(inputs.LastPeriod) };
        InputKey[] keys =
        [
            .. inputs
                .Continued.Values.Select(own => new InputKey(InputKind.Value, own.Variable, $"{own.Period}"))
                .Where(key =>
                    inputs.Values.ContainsKey(key)
                    && inputs.StatedAs(key) is null
                    && sources.SeriesBehind(key.Name).Contains(name)
                ),
        ];
        Period Whole(Period part) => Period.Containing(part.LastDay, sample.Frequency);
        double[] Values(Period period, Func<double, double> change)
        {
            var changed = series[name] with
            {
                Observations =
                [
                    .. series[name]
                        .Observations.Select(item =>
                            Whole(item.Period) == period ? item with { Value = change(item.Value) } : item
                        ),
                ],
            };
            var table = new VariableEvaluator(
                definitions,
                new Dictionary<string, Series>(series) { [name] = changed },
                sample
            ).Table(keys.Select(key => model.Settings.InStudy(key.Name)));
            return Array.ConvertAll(keys, key =>
                table.Columns[model.Settings.InStudy(key.Name)][Period.Parse(key.Period) - sample.First]
            );
        }

        var start = Values(sample.Last, value => value);
        foreach (var period in inputs.Continued.Assumed[name].Select(own => Whole(own.Period)).Distinct())
        {
            double[] Moves(Func<double, double> change) =>
                [.. Values(period, change).Zip(start, (own, other) => own - other)];
            var mean = series[name]
                .Observations.Where(item => Whole(item.Period) == period)
                .Average(item => item.Value);
            var (once, twice) = (Moves(value => value * Step), Moves(value => value * Step * Step));
            double Distance(double ratio) => once.Zip(twice, (first, second) => Math.Abs(second - ratio * first)).Sum();
            var isLog = mean > 0 && Distance(2) < Distance(1 + Step);
            var shift = (Step - 1) * Math.Max(Math.Abs(mean), Step - 1);
            var slopes = isLog
                ? once.Select(move => move / Math.Log(Step))
                : Moves(value => value + shift).Select(move => move / shift);
            yield return new($"{period}", mean, isLog, keys.Zip(slopes).ToDictionary());
        }
    }

    /// <summary><paramref name="Slopes"/> are those of the model's inputs, for a unit of the value or of its log.</summary>
    private sealed record Input(string Period, double Value, bool IsLog, Dictionary<InputKey, double> Slopes);
}
