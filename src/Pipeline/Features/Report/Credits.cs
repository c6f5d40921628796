using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Features.ReportFamily;

/// <summary>The sample and the sources that the page and its tables name.</summary>
internal sealed partial class Credits(Study study, RunFiles files, IStage[] stages)
{
    /// <summary>A name under these keys is defined or described there, and not used.</summary>
    private static readonly string[] Passive =
    [
        "series",
        "panels",
        "variables",
        "identities",
        "labels",
        "title",
        "note",
    ];

    private readonly Sample? sample = VariableTable.TryRead(files)?.Sample;
    private readonly Definitions definitions = new(study);
    private readonly Dictionary<string, string[]> uses = [];

    public Phrase Subtitle =>
        SampleThen(SampleOf(stages), " · ")
        + new Phrase("Seed", "Semente")
        + $" {study.Seed} · Estimation Pipeline {Tool.Version}";

    /// <summary>A table that leaves the page takes its sample and source along.</summary>
    public Table Credited(Table table)
    {
        var stage = Array.Find(stages, stage => stage.Name == table.Source.Split('/')[0]);
        var lead = table.Note is { English.Length: > 0 } note ? note + " " : "";
        return table with
        {
            Note =
                lead
                + (
                    stage?.Credit
                    ?? Source(
                        table.Uses ?? (stage is null ? [] : Uses(stage)),
                        SampleOf(stage is null ? [] : [stage, .. Beneath(stage)])
                    )
                ),
        };
    }

    [GeneratedRegex(@"\w+")]
    private static partial Regex Name();

    /// <summary>The texts in a setting, and the keys, which may be variables' names as in [equations.pi].</summary>
    private static IEnumerable<string> Texts(Setting setting) =>
        setting.IsTable
            ? setting
                .Entries.ExceptBy(["title", "note"], entry => entry.Key)
                .SelectMany(entry => Texts(entry.Value).Append(entry.Key))
        : setting.IsList ? setting.Items().SelectMany(Texts)
        : setting.Value is string text ? [text]
        : [];

    /// <summary>Unless it says otherwise, a stage uses what is mentioned in the sections that it reads to prepare its work.</summary>
    private string[] Uses(IStage stage)
    {
        IEnumerable<string> Mentioned()
        {
            var probe = study.Fresh();
            stage.Prepare(probe);
            var sections = probe.SettingsRead().Select(entry => entry.Key).Except(Passive);
            return sections.Select(key => study[key]).Where(section => section?.IsTable == true).SelectMany(Texts!);
        }

        if (uses.TryGetValue(stage.Name, out var known))
            return known;
        var earlier = Beneath(stage).SelectMany(Uses);
        return uses[stage.Name] = [.. stage.Uses(study, files) ?? Mentioned(), .. earlier];
    }

    private IEnumerable<IStage> Beneath(IStage stage) => stages.Where(other => other.Name == stage.BuildsOn);

    /// <summary>That of the first of these stages to have its own, or else the study's.</summary>
    private Sample? SampleOf(IEnumerable<IStage> among) =>
        among.OfType<IOwnSample>().FirstOrDefault() is { } own ? own.SampleOf(files) : sample;

    private static Phrase SampleThen(Sample? span, string after) =>
        span is (var first, var last) && first < last
            ? Phrase.Of($"Sample: {first} to {last}{after}", $"Amostra: {first} a {last}{after}")
            : "";

    private Phrase Source(IEnumerable<string> formulas, Sample? span)
    {
        var series = formulas
            .SelectMany(text => Name().Matches(text), (_, name) => name.Value)
            .Distinct()
            .SelectMany(name => definitions.Names.Contains(name) ? definitions.SeriesBehind(name) : [name])
            .ToHashSet();
        var used = (files.TryRead(IngestFiles.Sources) ?? new([], [])).Where(row => series.Contains(row.Series));
        return
            string.Join(", ", used.Select(row => row.Source.Length > 0 ? row.Source : row.File).Distinct())
                is { Length: > 0 } list
            ? SampleThen(span, ". ")
                + Phrase.Of($"Source: own calculations from {list}.", $"Fonte: cálculos próprios a partir de {list}.")
            : new Phrase("Source: own calculations.", "Fonte: cálculos próprios.");
    }
}
