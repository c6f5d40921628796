namespace EstimationPipeline.Pipeline.Features;

/// <summary>The sample and the sources that the page and its tables name.</summary>
internal sealed class Credits(Study study, RunFiles files, IStage[] stages)
{
    private readonly Sample? sample = VariableTable.TryRead(files)?.Sample;

    public Phrase Subtitle =>
        SampleThen(" · ") + new Phrase("Seed", "Semente") + $" {study.Seed} · Estimation Pipeline {Tool.Version}";

    /// <summary>A table that leaves the page takes its sample and source along.</summary>
    public Table Credited(Table table)
    {
        var stage = Array.Find(stages, stage => stage.Name == table.Source.Split('/')[0]);
        var lead = table.Note is { English.Length: > 0 } note ? note + " " : "";
        return table with { Note = lead + (stage?.Credit ?? SampleThen(". ") + Source()) };
    }

    private Phrase SampleThen(string after) =>
        sample is (var first, var last) && first < last
            ? Phrase.Of($"Sample: {first} to {last}{after}", $"Amostra: {first} a {last}{after}")
            : "";

    private Phrase Source()
    {
        var read = files.TryRead(IngestFiles.Sources)?.Select(row => row.Source.Length > 0 ? row.Source : row.File);
        return string.Join(", ", read?.Distinct() ?? []) is { Length: > 0 } list
            ? Phrase.Of($"Source: own calculations from {list}.", $"Fonte: cálculos próprios a partir de {list}.")
            : new Phrase("Source: own calculations.", "Fonte: cálculos próprios.");
    }
}
