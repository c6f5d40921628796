namespace EstimationPipeline.Pipeline.Forecasting;

internal enum Cause
{
    Revision,
    Release,
    Estimates,
    Assumption,
    Other,
}

/// <summary>A new value of one of the model's variables, beside what the revised old data led one to expect.</summary>
internal sealed record Surprise(string Variable, string Period, double Expected, double Actual);

/// <summary>One cause's effect on each cell of the forecast, in the model's units.</summary>
internal sealed record NewsPart(Cause Cause, string Source, double[] Effects, Surprise? Surprise = null);

/// <summary>
/// Splits the change in a scenario's mean forecast, after Bańbura and Modugno (2014): revisions, releases, estimates, and
/// then assumptions. Each step starts where the last one ended, so the parts add up. It serves one scenario.
/// </summary>
internal sealed class NewsDecomposition(ForecastBasis old, ForecastBasis fresh, DataChange data, ForecastCell[] cells)
{
    /// <summary>The sources of <see cref="Cause.Other"/>: another model file, formula or setting.</summary>
    public const string Model = "model";

    /// <summary>What else changes although every value is as expected, as when data are demeaned over a longer sample.</summary>
    public const string Time = "time";

    /// <summary>What revisions do together and not alone, through a formula that is not linear.</summary>
    public const string Interaction = "interaction";

    /// <summary>The published medians' distance from the means at one point.</summary>
    public const string Median = "median";

    /// <summary>A changed scenario whose values are as they were, but not its shocks or what is foreseen.</summary>
    public const string Design = "design";

    /// <summary>It precedes an assumption of the old scenario that the new data have overtaken.</summary>
    public const string Lapsed = "lapsed ";

    private readonly List<NewsPart> parts = [];
    private string last = "";
    private double[] reached = [];

    /// <summary>The old forecast and the new one, and the parts between them.</summary>
    public (LinearForecast Old, LinearForecast New, List<NewsPart> Parts) Of(Scenario? was, Scenario? now)
    {
        ForecastInputs[] ends = [old.Forecast().Inputs(was), fresh.Forecast().Inputs(now)];
        var updated = data.Updating();

        // Dates may have overtaken the old scenario, and the new one then weighs the releases.
        var (carried, inputs) = TryInputs(updated, was) is { } own ? (was, own) : (now, updated.Forecast().Inputs(now));
        last = ends.Append(inputs).Select(each => each.LastPeriod).MaxBy(old.Fitted.Data.IndexOf)!;
        var start = Linear(ends[0], old);
        reached = start.Own;
        var sources = new InputSources(old, was, carried);
        var trimmed = Withdraw(Revise(was), was, sources);
        var values = Release(trimmed, inputs, carried, sources);

        var isReestimated = old.Fitted.Model.Estimated.ToHashSet().SetEquals(fresh.Fitted.Model.Estimated);
        var estimated = Linear(
            inputs,
            isReestimated ? old with { Fitted = old.Fitted.WithEstimatesOf(fresh.Fitted) } : old
        );
        MoveTo(estimated.At(values), Cause.Estimates, "");
        Add(estimated.Effects(values, inputs.Values, key => sources.Assumption(inputs, key)!).Select(Assumption));

        var final = Linear(ends[1], fresh);
        var settings = (carried == was ? old : fresh).Settings with
        {
            StatedHorizon = fresh.Settings.Horizon(fresh.Fitted.Model),
        };
        var known = fresh.Known is null ? null : fresh.Known with { Completion = old.Known!.Completion };
        var remodelled = TryInputs(fresh with { Settings = settings, Known = known }, carried) is { } same
            ? Linear(same, fresh)
            : final;
        MoveTo(remodelled.Own, Cause.Other, Model);
        Reassume(remodelled, final, new(fresh, carried, now));
        return (start, final, parts);
    }

    private static ForecastInputs? TryInputs(ForecastBasis basis, Scenario? scenario)
    {
        try
        {
            var inputs = basis.Forecast().Inputs(scenario);
            _ = new LinearForecast(inputs, basis.Fitted.Point, [], inputs.LastPeriod).Own;
            return inputs;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static NewsPart Assumption((string Source, double[] Effects) own) =>
        new(Cause.Assumption, own.Source, own.Effects);

    private static double[] Less(double[] own, double[] other) =>
        [.. own.Zip(other, (first, second) => first - second)];

    private static string Among(string[] series, Func<string, bool> changed) =>
        InputSources.Joined(series.Any(changed) ? series.Where(changed) : series);

    private LinearForecast Linear(ForecastInputs inputs, ForecastBasis at) => new(inputs, at.Fitted.Point, cells, last);

    private LinearForecast Linear(ForecastBasis basis, Scenario? scenario) =>
        Linear(basis.Forecast().Inputs(scenario), basis);

    /// <summary>Each series' revisions go alone into the old data, so no order matters.</summary>
    private LinearForecast Revise(Scenario? scenario)
    {
        var plain = Linear(data.Revising(), scenario);
        MoveTo(plain.Own, Cause.Other, Model);
        var all = data.Revised.Length == 0 ? plain : Linear(data.Revising(data.Revised), scenario);
        Add(
            from name in data.Revised
            let alone = data.Revised.Length == 1 ? all : Linear(data.Revising(name), scenario)
            select new NewsPart(Cause.Revision, name, Less(alone.Own, plain.Own))
        );
        MoveTo(all.Own, Cause.Other, Interaction);
        return all;
    }

    /// <summary>A withdrawn value is a release in reverse, and counts as a revision.</summary>
    private LinearForecast Withdraw(LinearForecast revised, Scenario? scenario, InputSources sources)
    {
        if (data.Withdrawn is not [_, ..] names)
            return revised;
        var trimmed = Linear(data.Withdrawing(), scenario);
        Add(
            revised
                .Effects(revised.Inputs.Values, trimmed.Expecting(revised.Inputs), key =>
                    Among(sources.SeriesBehind(key.Name), names.Contains)
                )
                .Select(own => new NewsPart(Cause.Revision, own.Group, own.Effects))
        );
        MoveTo(trimmed.Own, Cause.Other, Time);
        return trimmed;
    }

    /// <summary>Each surprise times its weight given all the new data. Returns the inputs, with the assumptions still as they were.</summary>
    private Dictionary<InputKey, double> Release(
        LinearForecast before,
        ForecastInputs inputs,
        Scenario? scenario,
        InputSources sources
    )
    {
        bool IsReleased(InputKey key) =>
            key.Kind == InputKind.Value
            && !before.Inputs.IsData(key)
            && inputs.StatedAs(key) is null
            && (inputs.IsData(key) || sources.SeriesBehind(key.Name).Any(name => data.HasRelease(name, key.Period)));

        // A new value also moves other periods, through a filter or a seasonal factor. That is no revision by the publisher.
        bool IsMoved(InputKey key) =>
            inputs.IsData(key)
            || (inputs.StatedAs(key) is null && sources.SeriesBehind(key.Name).Any(name => data.HasRelease(name)));
        void AddReleases(
            LinearForecast forecast,
            Dictionary<InputKey, double> from,
            Dictionary<InputKey, double> to,
            Func<InputKey, string> source,
            Predicate<InputKey> isListed
        ) =>
            Add(
                forecast
                    .Effects(from, to, key => (Source: source(key), Key: isListed(key) ? key : (InputKey?)null))
                    .Select(own => new NewsPart(
                        Cause.Release,
                        own.Group.Source,
                        own.Effects,
                        own.Group.Key is { } key ? new(key.Name, key.Period, from[key], to[key]) : null
                    ))
            );

        // A period that only a survey fills in comes later. A 12-month rate in it would otherwise credit published months to the survey.
        var published = Linear(inputs.Without(key => !IsReleased(key) && !before.Inputs.Values.ContainsKey(key)), old);
        var (expected, outcomes) = (
            before.Expecting(published.Inputs),
            data.Releasing().Forecast().Inputs(scenario).Values
        );
        Lapse(before, published, sources);
        MoveTo(published.At(expected), Cause.Other, Time);
        var released = expected.ToDictionary(
            own => own.Key,
            own => IsMoved(own.Key) ? outcomes.GetValueOrDefault(own.Key, own.Value) : own.Value
        );
        AddReleases(
            published,
            expected,
            released,
            key => Among(sources.SeriesBehind(key.Name), name => data.HasRelease(name)),
            IsReleased
        );

        var (whole, informed) = (Linear(inputs, old), published.Expecting(inputs, released));
        MoveTo(whole.At(informed), Cause.Other, Time);
        var surveyed = informed.ToDictionary(
            own => own.Key,
            own => sources.Assumption(inputs, own.Key) is null ? inputs.Values[own.Key] : own.Value
        );
        AddReleases(whole, informed, surveyed, sources.Completion, _ => true);
        return surveyed;
    }

    /// <summary>
    /// A scenario says which shocks hold a value, but once that value is data any shock may explain it. So the forecast can
    /// jump with no surprise at all. The jump is linear in the old assumptions, which gives each one's part.
    /// </summary>
    private void Lapse(LinearForecast before, LinearForecast after, InputSources sources)
    {
        double[] Jump(IReadOnlyDictionary<InputKey, double> values) =>
            Less(after.At(before.Expecting(after.Inputs, values)), before.At(values));
        var (inputs, whole) = (before.Inputs, Jump(before.Inputs.Values));
        if (whole.All(effect => Math.Abs(effect) < 1e-10))
            return;
        var neutral = before.Neutral();
        Add(
            from key in inputs.Values.Keys
            where !inputs.IsData(key)
            group key by sources.Assumption(inputs, key)
                ?? (
                    inputs.Scenario.Paths.Any(path => path.Name == key.Name)
                        ? $"paths.{key.Name}"
                        : sources.Completion(key)
                ) into own
            let without = inputs.Values.ToDictionary(
                pair => pair.Key,
                pair => own.Contains(pair.Key) ? neutral[pair.Key] : pair.Value
            )
            select new NewsPart(Cause.Assumption, Lapsed + own.Key, Less(whole, Jump(without)))
        );
    }

    /// <summary>The new scenario against the old, on the new model and data. An assumption that is dropped is news too.</summary>
    private void Reassume(LinearForecast before, LinearForecast after, InputSources sources)
    {
        string Source(ForecastInputs inputs, InputKey key) =>
            sources.Assumption(inputs, key)
            ?? InputSources.Joined(sources.SeriesBehind(key.Name).Select(name => $"{Completion.Section}.{name}"));
        var expected = before.Expecting(after.Inputs);
        string[] dropped =
        [
            .. before.Inputs.Values.Keys.Except(expected.Keys).Select(key => Source(before.Inputs, key)),
        ];
        MoveTo(after.At(expected), Cause.Assumption, dropped.Length > 0 ? InputSources.Joined(dropped) : Design);
        Add(after.Effects(expected, after.Inputs.Values, key => Source(after.Inputs, key)).Select(Assumption));
    }

    private void Add(IEnumerable<NewsPart> some)
    {
        foreach (var part in some)
        {
            parts.Add(part);
            reached = [.. reached.Zip(part.Effects, (sum, effect) => sum + effect)];
        }
    }

    private void MoveTo(double[] forecast, Cause cause, string source) =>
        Add([new(cause, source, Less(forecast, reached))]);
}
