namespace EstimationPipeline.Pipeline.Studies;

/// <summary>The study under other settings. The baseline, which is the study as it stands, has no <paramref name="Entry"/>.</summary>
internal sealed record Variant(string Name, Study Study, Setting? Entry)
{
    public const string Baseline = "baseline";

    /// <summary>The assignments in its `set`.</summary>
    public IReadOnlyList<Setting> Changes => Entry?["set"]!.Items() ?? [];

    /// <summary>The baseline, then each of the <paramref name="entries"/>, which may change only these sections.</summary>
    public static Variant[] ReadAll(Study study, Setting entries, string[] sections, params string[] otherKeys)
    {
        Variant Read(string name, Setting entry)
        {
            entry.Only(["title", "set", .. otherKeys])["title"]?.Phrase();
            if (name == Baseline)
                throw entry.Error($"the name '{Baseline}' is taken. Choose another.");
            var changes = entry.Required("set").SomeItems();
            return changes.FirstOrDefault(change => !sections.Contains(KeyOf(change)[0])) is { } other
                ? throw other.Error(
                    $"a variant can set only {string.Join(", ", sections)}, as in \"sample=2003Q1:2019Q4\"."
                )
                : new(name, study.With([.. changes.Select(change => change.Text())]), entry);
        }

        return [new(Baseline, study, null), .. entries.Entries.Select(entry => Read(entry.Key, entry.Value))];
    }

    /// <summary>The parts of the key that an assignment sets.</summary>
    public static string[] KeyOf(Setting change) =>
        change.Text().Split('=')[0].Split('.', StringSplitOptions.TrimEntries);

    public static Phrase Title(Setting entries, string name) =>
        name == Baseline ? new Phrase("Baseline", "Base") : entries[name]!["title"]?.Phrase() ?? name;

    /// <summary>Does some work, and names the variant if the input is at fault.</summary>
    public T Explaining<T>(Func<T> work) => InputException.Within($"in the variant '{Name}'", work);
}
