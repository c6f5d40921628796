namespace EstimationPipeline.Reporting;

internal abstract record Block;

internal sealed record Paragraph(Phrase Text) : Block;

/// <summary>A section of the report. Its findings are gathered at the top of the page.</summary>
internal sealed record Chapter(string Id, Phrase Title, IReadOnlyList<Phrase> Findings, IReadOnlyList<Block> Blocks)
{
    /// <summary>The chapter answers the study's question, so its findings come first.</summary>
    public bool IsHeadline { get; init; }
}

internal sealed record Report(
    Phrase Title,
    Phrase Subtitle,
    Language Language,
    IReadOnlyList<Phrase> Warnings,
    IReadOnlyList<Chapter> Chapters
)
{
    public IEnumerable<Phrase> Findings =>
        Chapters.OrderByDescending(chapter => chapter.IsHeadline).SelectMany(chapter => chapter.Findings);

    public IEnumerable<Table> Tables => Chapters.SelectMany(chapter => chapter.Blocks).OfType<Table>();

    public IEnumerable<Chart> Charts => Chapters.SelectMany(chapter => chapter.Blocks).OfType<Chart>();
}
