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
    public string Credit => Setting["source"]?.Text() ?? "";

    /// <summary>Without its file, the study goes on without this series.</summary>
    public bool IsOptional => Setting["optional"]?.Flag() ?? false;

    public static SeriesEntry[] ReadAll(Study study, string section) =>
        [.. study.Entries(section).Select(entry => Read(entry.Key, entry.Value, section == "panels"))];

    private static SeriesEntry Read(string name, Setting setting, bool isPanel)
    {
        Definitions.RequireName(name, setting);
        setting.Only(["file", "source", "optional", "filter", .. ReadOptions.Names, .. ReadOptions.Choices.Keys]);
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
        _ = entry.IsOptional;
        return entry;
    }
}
