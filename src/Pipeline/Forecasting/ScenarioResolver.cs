using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>A scenario in steps and in the model's units. <paramref name="Paths"/> are its paths and then its adjustments.</summary>
internal sealed record ResolvedScenario(ModelScenario Model, StatedValues[] Paths, Setting Table)
{
    /// <summary><paramref name="label"/> names a step's period.</summary>
    public InputException Refusal(ScenarioFailure failure, Func<int, string> label, string[] variables)
    {
        if (failure is ScenarioFailure.Inconsistent { known: var index })
        {
            return Table.Error(
                $"the model cannot take the value of '{variables[Model.Known[index].Observed]}' in period {label(Model.Known[index].At)}: the other data and the paths fix it elsewhere, or nothing fixes its level. Assume less."
            );
        }

        if (failure is not ScenarioFailure.Unreachable { path: var number, step: var step })
            return Table.Error("the model's response to foreseen shocks cannot be computed. Remove `foreseen`.");
        var path = Paths[number];
        var shocks = string.Join(", ", path.Shocks.Select(shock => shock.Text()));
        return path.Setting.Error(
            path.Acting is null
                ? $"'{path.Name}' cannot be held in period {label(step)} by {shocks}: that does not move it within the period, has no variance, or is needed for another path. Name another shock, or let it start earlier with `acting`."
                : $"'{path.Name}' cannot be brought to its target in period {label(step)} by {shocks} acting in {path.Acting.Text()}: that does not move it by then. Name another shock, or let it act earlier."
        );
    }
}

/// <summary>Turns a scenario's names into places, and its periods into steps. <paramref name="StepOf"/> reads a period.</summary>
internal sealed record ScenarioResolver(
    string[] Variables,
    string[] Shocks,
    int Steps,
    Func<Setting, int> StepOf,
    Action<Phrase> Warn
)
{
    /// <summary>The first step at which a variable or a shock is still free. Earlier values are dropped, with a warning.</summary>
    public Func<string, int> StartOf { get; init; } = _ => 0;

    /// <summary>The steps that have some data, which the horizon does not count.</summary>
    public int Past { get; init; }

    /// <summary>If it is given, stated values are in quoted units.</summary>
    public Labels? Quoted { get; init; }

    /// <summary>A variable's values by step, from the series that the scenario continues.</summary>
    public Func<string, double[]>? Implied { get; init; }

    /// <summary>A stated value takes the place of a known one. A path that holds a completed value keeps its errors.</summary>
    public KnownValue[] Known { get; init; } = [];

    public ResolvedScenario Resolve(Scenario scenario)
    {
        scenario.CheckNames(Variables, Shocks);
        ConditioningPath Path(StatedValues own) =>
            new(
                Array.IndexOf(Variables, own.Name),
                Values(scenario, own),
                [.. own.Shocks.Select(shock => Array.IndexOf(Shocks, shock.Text())).Distinct()],
                own.IsAnticipated
            );
        var stated = scenario.Paths.Concat(scenario.Judgments).ToLookup(own => own.IsAdjustment);
        ConditioningPath[] paths = [.. stated[false].Select(Path)];
        Adjustment[] adjustments =
        [
            .. stated[true].Select(own => new Adjustment(Path(own), ActingSteps(own), own.Reason is not null)),
        ];
        Impulse[] impulses =
        [
            .. from own in scenario.Shocks
            from value in Values(scenario, own).Index()
            where !double.IsNaN(value.Item)
            select new Impulse(Array.IndexOf(Shocks, own.Name), value.Index, value.Item, own.IsAnticipated),
        ];
        foreach (var (path, held) in stated[false].Zip(paths))
            WarnOfCancelled(scenario, path, held, impulses);

        bool IsHeld(KnownValue value) =>
            stated[false]
                .Zip(paths)
                .Any(path =>
                    path.Second.Variable == value.Observed
                    && !double.IsNaN(path.Second.Values[value.At])
                    && (path.First.Values.Length > 0 || value.PastErrors.Length == 0)
                );
        var firsts = paths
            .Concat(adjustments.Select(own => own.Goal))
            .Select(path => Array.FindIndex(path.Values, double.IsFinite));
        int[] starts =
        [
            Past,
            .. firsts.Where(step => step >= 0),
            .. impulses.Select(own => own.Step),
            .. adjustments.SelectMany(own => own.Acting),
        ];
        return new(
            new(paths, impulses, adjustments, [.. Known.Where(value => !IsHeld(value))], starts.Min()),
            [.. stated[false], .. stated[true]],
            scenario.Table
        );
    }

    private double[] Values(Scenario scenario, StatedValues stated)
    {
        if (stated.Values.Length == 0)
            return Implied?.Invoke(stated.Name) ?? throw stated.Setting.Error("the key 'values' is missing. Add it.");
        var start = StartOf(stated.Name);
        var first = stated.From is { } from ? StepOf(from) : start;
        var count = stated.IsLasting ? Math.Max(1, Steps - first) : stated.Values.Length;
        if (first + count > Steps)
        {
            var advice =
                first > Past
                    ? $"It starts {first - Past + 1} periods after the data end: change `from`, lengthen the horizon, or set {scenario.Table.Key} to false."
                    : "Lengthen the horizon.";
            throw stated.Setting.Error(
                $"it runs {first + count - Steps} period(s) past the horizon of {Steps - Past}. {advice}"
            );
        }

        if (first < start && !stated.IsLasting && Math.Min(start - first, count) is var dropped)
        {
            Warn(
                Phrase.Of(
                    $"In the scenario {scenario.Name}, {dropped} of the {count} values for {stated.Name} fall within the sample, and are dropped. Bring the scenario up to date.",
                    $"No cenário {scenario.Name}, {dropped} dos {count} valores de {stated.Name} caem dentro da amostra e foram descartados. Atualize o cenário."
                )
            );
        }

        var values = InModelUnits(stated);
        double At(int step) =>
            step < Math.Max(first, start) || step >= first + count
                ? double.NaN
                : values[stated.IsLasting ? 0 : step - first];
        return [.. Enumerable.Range(0, Steps).Select(At)];
    }

    private double[] InModelUnits(StatedValues stated)
    {
        if (Quoted is null || stated.Shocks.Count == 0)
            return stated.Values;
        if (stated.Reason is not null && Quoted[stated.Name].Scale == Scale.Log)
        {
            throw stated.Setting.Error(
                $"{stated.Name} is in logs, so an amount cannot be added to its quoted level. Use the model's units."
            );
        }

        return Array.ConvertAll(stated.Values, Quoted[stated.Name].InModel) is var values && values.All(double.IsFinite)
            ? values
            : throw stated.Setting.Error($"a value is outside those that {stated.Name} can take.");
    }

    private int[] ActingSteps(StatedValues stated)
    {
        if (stated.Acting is not { } span)
            return [];
        int[] ends = [.. span.Text().Split(':').Select(end => StepOf(span.Part(end.Trim())))];
        var (first, last) = (Math.Max(ends[0], StartOf(stated.Shocks[0].Text())), ends[^1]);
        return last >= Steps
                ? throw span.Error($"it runs past the horizon of {Steps - Past}. Shorten it, or lengthen the horizon.")
            : first <= last ? [.. Enumerable.Range(first, last - first + 1)]
            : throw span.Error(
                "no period of it is still to come, so nothing can reach the target. Bring it up to date."
            );
    }

    private void WarnOfCancelled(Scenario scenario, StatedValues stated, ConditioningPath path, Impulse[] impulses)
    {
        foreach (
            var impulse in impulses
                .Where(own => path.Shocks.Contains(own.Shock) && !double.IsNaN(path.Values[own.Step]))
                .DistinctBy(own => own.Shock)
        )
        {
            var shock = Shocks[impulse.Shock];
            Warn(
                Phrase.Of(
                    $"In the scenario {scenario.Name}, the stated shock {shock} is cancelled where the path of {stated.Name} uses that same shock. Change the path, or add a judgment to it.",
                    $"No cenário {scenario.Name}, o choque declarado {shock} é anulado onde a trajetória de {stated.Name} usa esse mesmo choque. Mude a trajetória, ou some a ela um julgamento."
                )
            );
        }
    }
}
