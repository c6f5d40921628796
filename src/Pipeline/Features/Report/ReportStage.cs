using EstimationPipeline.Reporting.Writers;

namespace EstimationPipeline.Pipeline.Features.ReportFamily;

/// <summary>Gathers the other stages' chapters into one page, and writes each table and chart as a file too.</summary>
internal sealed class ReportStage(IReadOnlyList<IStage> analysis, Func<IStageFile[]> results) : IStage
{
    public const string Page = "report/report.html";

    public static readonly StageFile<PhraseRow> Findings = new("report/findings.csv");

    public string Name => "report";

    public IReadOnlyList<string> Sections => ["labels", "published", "notes"];

    public bool IsLayout => true;

    public bool IsOn(Study study) => true;

    public Action<StageContext> Prepare(Study study)
    {
        var stages = analysis.Where(stage => stage.IsOn(study)).ToArray();
        if (stages.Length == 0)
        {
            throw study.Error(
                "the study has no section that switches a stage on. Start with [series]; `estpipe init DIR` writes examples."
            );
        }

        _ = new Labels(study);
        var published = study.Entries("published").Select(PublishedTable.Read).ToArray();
        var notes = (study["notes"]?.SomeItems() ?? []).Select(note => new Paragraph(note.Phrase())).ToArray();
        return context =>
        {
            var files = context.Files;
            var chapters = stages
                .OrderByDescending(stage => stage.Precedence(study))
                .Select(stage => stage.Describe(study, files))
                .Append(PublishedChapter.Write(published, files))
                .Append(notes.Length < 2 ? null : new Chapter("notes", new("Notes", "Notas"), [], notes[1..]));
            var warnings = stages
                .Reverse()
                .SelectMany(stage => files.TryRead(StageContext.WarningsOf(stage.Name)) ?? new([], []));
            var credits = new Credits(study, files, stages);
            Write(
                context,
                credits,
                new(
                    study.Title,
                    credits.Subtitle,
                    study.Language,
                    [.. warnings.Select(row => row.Phrase).Distinct()],
                    [.. chapters.OfType<Chapter>()]
                )
                {
                    Verdicts = Verdict.Of(stages, study, files),
                    Note = notes.FirstOrDefault()?.Text,
                }
            );
        };
    }

    public void Check(Study study, InputFiles inputs)
    {
        if (study["published"] is { } published && results().ToDictionary(file => file.Path) is var declared)
        {
            foreach (var figure in published.Entries.Select(PublishedTable.Read).SelectMany(table => table.Figures))
                figure.CheckNames(declared);
        }

        // A model's own names can be labelled too, and are known only from its file.
        if (study[ModelSettings.Section] is null || study["labels"] is not { } labels)
            return;
        var model = new StudyModel(study, inputs);
        string[] names =
        [
            .. new Definitions(study).Names.Union([.. model.Variables, .. model.Shocks, .. model.Estimated]),
        ];
        foreach (var (name, entry) in labels.Entries)
            entry.With(name).Choice(names);
    }

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        [$"Report: {Path.GetFullPath(files.Locate(Page)!)}"];

    private static void Write(StageContext context, Credits credits, Report report)
    {
        var (charts, language) = (report.Charts.ToArray(), report.Language);
        var drawings = context.Workers.Map("charts", charts.Length, index => SvgWriter.Write(charts[index], language));
        foreach (
            var (file, content) in ReportWriter.Write(report, drawings, [.. report.Tables.Select(credits.Credited)])
        )
        {
            context.Write(file, content);
        }

        context.Write(Findings, report.Findings.Select(PhraseRow.Of));
    }
}
