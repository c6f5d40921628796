using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The paths and shocks of a scenario or an experiment, as the study states them.</summary>
internal sealed class Scenario
{
    public const int LongestHorizon = 1000;

    private readonly StatedValues[] paths;
    private readonly StatedValues[] shocks;

    /// <summary><paramref name="otherKeys"/> are those of the table that the caller reads.</summary>
    public Scenario(string name, Setting table, params string[] otherKeys)
    {
        (Name, Table) = (name, table.Only(["title", "note", "paths", "shocks", .. otherKeys]));
        (Title, Note) = (table["title"]?.Phrase() ?? name, table["note"]?.Phrase());
        paths = [.. (table["paths"]?.Entries ?? []).Select(entry => StatedValues.OfPath(entry.Key, entry.Value))];
        shocks = [.. (table["shocks"]?.Entries ?? []).Select(entry => StatedValues.OfShock(entry.Key, entry.Value))];
        if (paths.Length + shocks.Length == 0)
            throw table.Error("nothing happens here. Add a path, as in paths.i = { values = [1, 1], shocks = \"e\" }.");
    }

    public string Name { get; }

    public Setting Table { get; }

    public Phrase Title { get; }

    public Phrase? Note { get; }

    public IEnumerable<string> Held => paths.Select(path => path.Name);

    public bool IsAnticipated => paths.Concat(shocks).Any(stated => stated.IsAnticipated);

    public void CheckNames(string[] variables, string[] shockNames)
    {
        foreach (var path in paths)
            path.Setting.With(path.Name).Choice(variables);
        foreach (
            var name in paths
                .SelectMany(path => path.Shocks)
                .Concat(shocks.Select(shock => shock.Setting.With(shock.Name)))
        )
        {
            name.Choice(shockNames);
        }
    }

    /// <summary>
    /// <paramref name="stepOf"/> turns a `from` into a step, where 0 is the first period ahead. Values before that are
    /// dropped, and <paramref name="warn"/> is told. With <paramref name="quoted"/>, the paths are in quoted units.
    /// </summary>
    public ModelScenario Resolve(
        string[] variables,
        string[] shockNames,
        int horizon,
        Func<Setting, int> stepOf,
        Action<Phrase> warn,
        Labels? quoted = null
    )
    {
        double[] Values(StatedValues stated)
        {
            var first = stated.From is { } from ? stepOf(from) : 0;
            var count = stated.IsLasting ? Math.Max(1, horizon - first) : stated.Values.Length;
            if (first + count > horizon)
            {
                throw stated.Setting.Error(
                    $"it runs {first + count - horizon} period(s) past the horizon of {horizon}. "
                        + (
                            first > 0
                                ? $"It starts {first + 1} periods after the data end: change `from`, lengthen the horizon, or set {Table.Key} to false."
                                : "Lengthen the horizon."
                        )
                );
            }

            if (first < 0 && !stated.IsLasting)
                warn(Overtaken(stated.Name, Math.Min(-first, count), count));
            var values = stated.Values;
            if (quoted is not null && paths.Contains(stated))
                values = Array.ConvertAll(values, quoted[stated.Name].InModel);
            if (!values.All(double.IsFinite))
                throw stated.Setting.Error($"a value is outside those that {stated.Name} can take.");
            return
            [
                .. Enumerable
                    .Range(-first, horizon)
                    .Select(place => place < 0 || place >= count ? double.NaN : values[stated.IsLasting ? 0 : place]),
            ];
        }

        CheckNames(variables, shockNames);
        return new ModelScenario(
            [
                .. paths.Select(path => new ConditioningPath(
                    Array.IndexOf(variables, path.Name),
                    Values(path),
                    [.. path.Shocks.Select(shock => Array.IndexOf(shockNames, shock.Text())).Distinct()],
                    path.IsAnticipated
                )),
            ],
            [
                .. from stated in shocks
                let shock = Array.IndexOf(shockNames, stated.Name)
                from value in Values(stated).Index()
                where !double.IsNaN(value.Item)
                select new Impulse(shock, value.Index, value.Item, stated.IsAnticipated),
            ]
        );
    }

    /// <summary>A warning for each path that seems to be in other units than its variable's <paramref name="past"/>.</summary>
    public IEnumerable<Phrase> UnitWarnings(Labels labels, Func<string, ObservedRange> past) =>
        paths.SelectMany(path => past(path.Name).OfScenario(Name, labels[path.Name].Name, path.Values));

    /// <summary><paramref name="label"/> names a step's period.</summary>
    public InputException Refusal(ScenarioFailure failure, Func<int, string> label) =>
        failure is ScenarioFailure.Unreachable { path: var index, step: var step }
            ? paths[index]
                .Setting.Error(
                    $"'{paths[index].Name}' cannot be held in period {label(step)} by {string.Join(", ", paths[index].Shocks.Select(shock => shock.Text()))}: "
                        + "that does not move it within the period, has no variance, or is needed for another path. Name another shock."
                )
            : Table.Error("the model's response to foreseen shocks cannot be computed. Remove `foreseen`.");

    private Phrase Overtaken(string variable, int dropped, int count) =>
        Phrase.Of(
            $"In the scenario {Name}, {dropped} of the {count} values for {variable} fall within the sample, and are dropped. Bring the scenario up to date.",
            $"No cenário {Name}, {dropped} dos {count} valores de {variable} caem dentro da amostra e foram descartados. Atualize o cenário."
        );

    /// <summary>The values of one variable or shock. A lasting one has a single value, which holds to the horizon.</summary>
    private sealed record StatedValues(
        string Name,
        Setting Setting,
        double[] Values,
        bool IsLasting,
        Setting? From,
        IReadOnlyList<Setting> Shocks,
        bool IsAnticipated
    )
    {
        public static StatedValues OfPath(string name, Setting table) =>
            OfTable(name, table.Only("values", "from", "shocks", "foreseen")) with
            {
                IsLasting = !table["values"]!.IsList,
                Shocks = table.Required("shocks").SomeItems(),
            };

        public static StatedValues OfShock(string name, Setting entry) =>
            entry.IsTable
                ? OfTable(name, entry.Only("values", "from", "foreseen"))
                : new(name, entry, Numbers(entry), false, null, [], false);

        private static StatedValues OfTable(string name, Setting table) =>
            new(
                name,
                table,
                Numbers(table.Required("values")),
                false,
                table["from"],
                [],
                table["foreseen"]?.Flag() ?? false
            );

        private static double[] Numbers(Setting values) =>
            [.. values.SomeItems().Select(item => item.Number(-1e15, 1e15))];
    }
}
