using System.Text;
using EstimationPipeline.Reporting.Writers;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Gathers the other stages' chapters into one page, and writes each table and chart as a file too.</summary>
internal sealed class ReportStage(IReadOnlyList<IStage> analysis) : IStage
{
    public const string Page = "report/report.html";

    public string Name => "report";

    public IReadOnlyList<string> Sections => ["labels", "published"];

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

        _ = new Labels(study, new Definitions(study));
        var published = PublishedChapter.Read(study);
        return context =>
        {
            var files = context.Files;
            var chapters = stages
                .Select(stage => stage.Describe(study, files))
                .Append(PublishedChapter.Write(published, files))
                .OfType<Chapter>()
                .ToArray();
            var warnings = stages
                .Reverse()
                .SelectMany(stage => files.Optional($"{stage.Name}/{StageContext.WarningsFile}")?.Rows ?? [])
                .Select(row => new Phrase(row["en"], row["pt"]));
            var report = new Report(
                study.Title,
                Subtitle(study, files),
                study.Language,
                [.. warnings.Distinct()],
                chapters
            );
            var charts = report.Charts.ToArray();
            var drawings = context.Workers.Map("charts", charts.Length, index =>
                SvgWriter.Write(charts[index], report.Language)
            );
            foreach (var (chart, drawing) in charts.Zip(drawings))
                context.Write($"charts/{chart.Id}.svg", drawing);

            // A table that leaves the page takes its sample and source along.
            var tables = report
                .Tables.Select(table =>
                    table with
                    {
                        Note = (table.Note is { English.Length: > 0 } note ? note + " " : "") + Credit(files, table),
                    }
                )
                .ToArray();
            foreach (var table in tables)
            {
                // The mark tells Excel that the text is UTF-8.
                context.Write(
                    $"tables/{table.Id}.csv",
                    [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(CsvTableWriter.Write(table, report.Language))]
                );
                context.Write($"tables/{table.Id}.tex", LatexWriter.Write(table, report.Language));
                context.Write($"tables/{table.Id}.md", MarkdownWriter.Write(table, report.Language));
            }

            context.Write("tables.xlsx", XlsxWriter.Write(tables, report.Language));
            context.Write("tables.tex", LatexWriter.Document(report));
            context.Write(
                "findings.csv",
                ["en", "pt"],
                report.Findings.Select(finding => new object?[] { finding.English, finding.Portuguese })
            );
            context.Write(
                "report.html",
                HtmlWriter.Write(report, charts.Select(chart => chart.Id).Zip(drawings).ToDictionary())
            );
        };
    }

    public IEnumerable<string> Summarise(RunFiles files) => [$"Report: {Path.GetFullPath(files.Locate(Page)!)}"];

    private static Phrase SampleOf(RunFiles files, string after) =>
        files.Optional(VariableTable.File)?.Rows is [var first, .., var last]
            ? Phrase.Of(
                $"Sample: {first.Period} to {last.Period}{after}",
                $"Amostra: {first.Period} a {last.Period}{after}"
            )
            : "";

    private static Phrase Subtitle(Study study, RunFiles files) =>
        SampleOf(files, " · ")
        + Phrase.Of(
            $"Seed {study.Seed} · Estimation Pipeline {Tool.Version}",
            $"Semente {study.Seed} · Estimation Pipeline {Tool.Version}"
        );

    private static Phrase Credit(RunFiles files, Table table)
    {
        // Rules are solved on a model's parameters, which need not come from the study's data.
        if (table.Source.StartsWith("rules/", StringComparison.Ordinal))
        {
            return new Phrase(
                "Source: own calculations, at each model's parameters.",
                "Fonte: cálculos próprios, com os parâmetros de cada modelo."
            );
        }

        var sources = string.Join(
            ", ",
            (files.Optional("ingest/sources.csv")?.Rows ?? [])
                .Select(row => row["source"].Length > 0 ? row["source"] : row["file"])
                .Distinct()
        );
        return SampleOf(files, ". ")
            + (
                sources.Length > 0
                    ? Phrase.Of(
                        $"Source: own calculations from {sources}.",
                        $"Fonte: cálculos próprios a partir de {sources}."
                    )
                    : new Phrase("Source: own calculations.", "Fonte: cálculos próprios.")
            );
    }
}
