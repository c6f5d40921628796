using EstimationPipeline.Data.Reading;
using EstimationPipeline.Data.Services;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>One entry of [series] or [panels]: its files, how to read them, and the service that it can be fetched from.</summary>
internal sealed record SeriesEntry(
    string Name,
    Setting Setting,
    IReadOnlyList<Setting> Files,
    ReadOptions Options,
    Source? Source
)
{
    private static readonly string[] DatedKeys = ["reference", "stale_after"];

    /// <summary>The column that says what each of a dated series' values is about; null for an ordinary series.</summary>
    public string? Reference { get; init; } =
        Setting["reference"]?.Text() ?? (Source is { IsDated: true } ? "reference" : null);

    public Release Release => Release.Read(Setting);

    public string Credit => Setting["source"]?.Text() ?? "";

    /// <summary>Without its file, the study goes on without this series.</summary>
    public bool IsOptional => Setting["optional"]?.Flag() ?? false;

    public static SeriesEntry[] ReadAll(Study study, string section) =>
        [.. study.Entries(section).Select(entry => Read(entry.Key, entry.Value, section == "panels"))];

    private static SeriesEntry Read(string name, Setting setting, bool isPanel)
    {
        Definitions.RequireName(name, setting);
        setting.Only([
            "file",
            "source",
            "optional",
            "filter",
            .. isPanel ? [] : DatedKeys,
            .. Release.Keys,
            .. ReadOptions.Names,
            .. ReadOptions.Choices.Keys,
        ]);
        var options = ReadOptions.From(
            key =>
                ReadOptions.Choices.TryGetValue(key, out var choices)
                    ? setting[key]?.Choice(choices)
                    : setting[key]?.Text(),
            [.. (setting["filter"]?.Entries ?? []).Select(entry => (entry.Key, entry.Value.Text()))]
        );
        var source =
            setting["source"] is { } named && Source.IsService(named.Text())
                ? Source.Parse(named.Text())
                    ?? throw named.Error($"'{named.Text()}' is not a source. Write one like {Source.Forms}.")
                : null;
        var entry = new SeriesEntry(
            name,
            setting,
            (source is null ? setting.Required("file") : setting["file"])?.SomeItems() ?? [],
            options with
            {
                IsPanel = isPanel,
            },
            source
        );
        if (entry.Reference is null && setting["stale_after"] is { } idle)
            throw idle.Error("only a series of dated values goes stale. Name its `reference` column, or remove this.");
        if (entry.Reference is not null && entry.Release.IsAnnounced)
            throw setting["announced"]!.Error("a dated value is known from its date. Remove this.");
        _ = (entry.IsOptional, entry.Release, setting["stale_after"]?.Integer(0, 100_000));
        return entry;
    }
}
