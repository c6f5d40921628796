using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>
/// Splits a forecast's distance from its target. Past shocks give the forecast from the data alone. Each completed or assumed
/// value then adds its distance from that forecast, times its weight given all of them.
/// </summary>
internal sealed class ForecastDecomposition(ForecastBasis basis, SolvedModel central, ShockGroups groups, Labels labels)
{
    private readonly StudyModel model = basis.Fitted.Model;
    private readonly ModelData data = basis.Fitted.Data;

    private Decomposition.Parts Parts =>
        field ??= Decomposition.ofSmoothed(central.Space, central.Smoothed, basis.Settings.Horizon(model));

    /// <summary><paramref name="target"/> is a number or a variable of the model; null is the steady state. <paramref name="path"/> has the medians.</summary>
    public IEnumerable<PartRow> Of(Scenario? scenario, ForecastInputs inputs, ForecastPath path, Setting? target)
    {
        var (label, units, entry) = (labels[path.Variable], basis.Settings.Units, model.EntryOf(path.Variable));
        var other = target?.Value is string name ? name : null;
        ForecastCell[] cells =
        [
            .. from variable in new[] { path.Variable, other ?? path.Variable }
            from step in path.Steps
            select new ForecastCell(variable, step.Period),
        ];
        var (forecast, sources) = (
            new LinearForecast(inputs, basis.Fitted.Point, cells, inputs.LastPeriod),
            new InputSources(basis, scenario)
        );
        var assumed = forecast
            .Effects(forecast.Neutral(), inputs.Values, key =>
                sources.Assumption(inputs, key) is { } source
                    ? (Kind: PartKind.Assumption, Source: source)
                    : (Kind: PartKind.Unfinished, Source: sources.Completion(key))
            )
            .ToArray();

        double Gap(double[,] values, string period) =>
            values[data.IndexOf(period), entry]
            - (other is null ? 0 : values[data.IndexOf(period), model.EntryOf(other)]);
        (string Name, double[,] Values)[] shocks =
        [
            .. model.Shocks.Zip(Parts.Shocks),
            (ShockGroups.Initial, Parts.Initial),
        ];
        var past = groups
            .Sum(
                model,
                [
                    .. from step in path.Steps
                    from shock in shocks
                    select (step.Period, shock.Name, Gap(shock.Values, step.Period)),
                ]
            )
            .ToLookup(part => part.Period);
        foreach (var (place, step) in path.Steps.Index())
        {
            var (level, twin) = (Parts.Level[data.IndexOf(step.Period), entry], place + path.Steps.Length);
            var goal =
                target is null ? level
                : other is null ? label.Convert(target.Number(), units, Units.Model)
                : forecast.Own[twin];
            if (!double.IsFinite(goal))
                throw target!.Error($"this is outside the values that {path.Variable} can take.");
            (PartKind Kind, string Source, double Value)[] parts =
            [
                (
                    PartKind.Shocks,
                    ShockGroups.SteadyState,
                    other is null ? level - goal : Gap(Parts.Level, step.Period)
                ),
                .. past[step.Period].Select(part => (PartKind.Shocks, part.Group, part.Contribution)),
                .. assumed.Select(part =>
                    (part.Group.Kind, part.Group.Source, part.Effects[place] - (other is null ? 0 : part.Effects[twin]))
                ),
                (PartKind.Other, NewsDecomposition.Median, step.Value - forecast.Own[place]),
            ];
            PartRow Row(PartKind kind, string source, double value) =>
                new(scenario?.Name ?? Scenario.Baseline, path.Variable, step.Period, kind, source, value, units);
            yield return Row(PartKind.Target, other ?? "", label.Convert(goal, Units.Model, units));
            foreach (var part in parts)
            {
                yield return Row(
                    part.Kind,
                    part.Source,
                    part.Value * label.Slope(goal, step.Value, Units.Model, units)
                );
            }
        }
    }
}
