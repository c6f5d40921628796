namespace EstimationPipeline.Reporting;

internal abstract record Block
{
    /// <summary>It checks a result, and so follows all of its chapter's results.</summary>
    public bool IsDiagnostic { get; init; }

    public Block Diagnostic() => this with { IsDiagnostic = true };
}

internal sealed record Paragraph(Phrase Text) : Block;

/// <summary>A spreadsheet of its own, to which the page links after <paramref name="Invitation"/>.</summary>
internal sealed record Workbook(string File, Phrase Invitation, IReadOnlyList<Table> Sheets) : Block;

/// <summary>A section of the report. Its findings are gathered at the top of the page.</summary>
internal sealed record Chapter(string Id, Phrase Title, IReadOnlyList<Phrase> Findings, IReadOnlyList<Block> Blocks)
{
    /// <summary>The chapter answers the study's question, so it and its findings come first.</summary>
    public bool IsHeadline { get; init; }

    /// <summary>The chapter describes the data, so it comes last.</summary>
    public bool IsBackground { get; init; }
}

internal sealed record Report(
    Phrase Title,
    Phrase Subtitle,
    Language Language,
    IReadOnlyList<Phrase> Warnings,
    IReadOnlyList<Chapter> Chapters
)
{
    /// <summary>In reading order.</summary>
    public IReadOnlyList<Chapter> Chapters { get; } =
    [
        .. from chapter in Chapters
        orderby chapter.IsHeadline descending, chapter.IsBackground
        select chapter with
        {
            Blocks = [.. chapter.Blocks.OrderBy(block => block.IsDiagnostic)],
        },
    ];

    /// <summary>The chart beside the findings: the first that asks to be, or else the first result of a headline chapter.</summary>
    public Chart? Headline =>
        Of<Chart>(Chapters).FirstOrDefault(chart => chart.IsHeadline)
        ?? Of<Chart>(Chapters.Where(chapter => chapter.IsHeadline)).FirstOrDefault(chart => !chart.IsDiagnostic);

    /// <summary>They come before any chapter's findings.</summary>
    public IReadOnlyList<Phrase> Verdicts { get; init; } = [];

    /// <summary>The study's own last word.</summary>
    public Phrase? Note { get; init; }

    public IEnumerable<Phrase> Findings =>
        Verdicts.Concat(Chapters.SelectMany(chapter => chapter.Findings)).Append(Note).OfType<Phrase>();

    public IEnumerable<Table> Tables => Of<Table>(Chapters);

    public IEnumerable<Workbook> Workbooks => Of<Workbook>(Chapters);

    /// <summary>The headline has half of the page's width.</summary>
    public IEnumerable<Chart> Charts =>
        Of<Chart>(Chapters).Select(chart => chart.Id == Headline?.Id ? chart with { IsWide = false } : chart);

    private static IEnumerable<TBlock> Of<TBlock>(IEnumerable<Chapter> chapters) =>
        chapters.SelectMany(chapter => chapter.Blocks).OfType<TBlock>();
}
