namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The assumptions of a scenario or an experiment, as the study states them, with those of its base.</summary>
internal sealed record Scenario
{
    public const int LongestHorizon = 1000;

    /// <summary>The name of the forecast with no scenario.</summary>
    public const string Baseline = "baseline";

    /// <summary><paramref name="otherKeys"/> are those of the table that the caller reads.</summary>
    public Scenario(string name, Setting table, params string[] otherKeys)
        : this(name, table.Only(["title", "note", "paths", "shocks", .. otherKeys]), start: null, study: null) { }

    private Scenario(string name, Setting table, Scenario? start, Study? study)
    {
        // An entry replaces the base's of the same name, and `false` removes it.
        T[] Merged<T>(string key, T[]? inherited, Func<T, string> nameOf, Func<string, Setting, T> read)
        {
            var own = table[key]?.Entries ?? [];
            foreach (var (entry, value) in own.Where(entry => entry.Value.Value is false))
            {
                if (inherited?.Any(item => nameOf(item) == entry) != true)
                    throw value.Error("there is nothing of this name to remove from a base. Check the name.");
            }

            return
            [
                .. inherited?.Where(item => !own.ContainsKey(nameOf(item))) ?? [],
                .. own.Where(entry => entry.Value.Value is not false).Select(entry => read(entry.Key, entry.Value)),
            ];
        }

        (Name, Table, Base) = (name, table, start?.Name ?? Baseline);
        (Title, Note) = (table["title"]?.Phrase() ?? name, table["note"]?.Phrase());
        Paths = Merged("paths", start?.Paths, path => path.Name, StatedValues.OfPath);
        Shocks = Merged("shocks", start?.Shocks, shock => shock.Name, StatedValues.OfShock);
        Judgments = Merged("judgment", start?.Judgments, judgment => judgment.Name, StatedValues.OfJudgment);
        Series = Merged("series", start?.Series, own => own.Name, (own, entry) => new Continuation(own, entry, study!));
        if (new[] { "paths", "shocks", "judgment", "series" }.All(key => table[key] is not { Entries.Count: > 0 }))
            throw table.Error("nothing happens here. Add a path, as in paths.i = { values = [1, 1], shocks = \"e\" }.");
    }

    public string Name { get; }

    public Setting Table { get; }

    /// <summary>The scenario that it starts from, and is compared with.</summary>
    public string Base { get; }

    public Phrase Title { get; }

    public Phrase? Note { get; }

    public StatedValues[] Paths { get; private init; }

    public StatedValues[] Shocks { get; private init; }

    public StatedValues[] Judgments { get; private init; }

    public Continuation[] Series { get; private init; }

    public IEnumerable<string> Held => Paths.Select(path => path.Name);

    public bool IsAnticipated => Paths.Concat([.. Shocks, .. Judgments]).Any(stated => stated.IsAnticipated);

    /// <summary>Whether any of it is stated for particular periods.</summary>
    public bool IsDated =>
        Shocks.Length > 0 || Paths.Concat(Judgments).Any(own => own.IsDated) || Series.Any(own => own.HasStatedValues);

    /// <summary>The scenarios of a model's forecast, which may build on one another and continue the study's series.</summary>
    public static Scenario[] ReadAll(Setting? tables, Study study)
    {
        Scenario Read(string name, params string[] chain)
        {
            var table = tables![name]!.Only("title", "note", "base", "series", "paths", "shocks", "judgment");
            if (name == Baseline)
                throw table.Error("'baseline' is the name of the forecast with no scenario. Choose another.");
            var start = table["base"]?.Choice([Baseline, .. tables.Entries.Keys]) ?? Baseline;
            return chain.Append(name).Contains(start)
                ? throw table["base"]!.Error(
                    $"the scenarios build on one another in a circle: {string.Join(" -> ", [.. chain, name, start])}. Remove one `base`."
                )
                : new(name, table, start == Baseline ? null : Read(start, [.. chain, name]), study);
        }

        return [.. (tables?.Entries.Keys.ToArray() ?? []).Select(name => Read(name))];
    }

    /// <summary>The part that can be repeated on any day.</summary>
    public Scenario Repeatable() =>
        this with
        {
            Paths = Array.FindAll(Paths, path => !path.IsDated),
            Shocks = [],
            Judgments = [],
            Series = Array.ConvertAll(Series, own => own.Repeatable()),
        };

    public void CheckNames(string[] variables, string[] shockNames)
    {
        foreach (var path in Paths.Concat(Judgments))
        {
            path.Setting.With(path.Name).Choice(variables);
            foreach (var shock in path.Shocks)
                shock.Choice(shockNames);
        }

        foreach (var shock in Shocks)
            shock.Setting.With(shock.Name).Choice(shockNames);
    }

    /// <summary>A warning for each path that seems to be in other units than its variable's <paramref name="past"/>.</summary>
    public IEnumerable<Phrase> UnitWarnings(Labels labels, Func<string, ObservedRange> past) =>
        Paths.SelectMany(path => past(path.Name).OfScenario(Name, labels[path.Name].Name, path.Values));
}
