using System.Text;
using System.Text.Encodings.Web;
using System.Text.Unicode;

namespace EstimationPipeline.Reporting.Writers;

/// <summary>The report as one page with no script and no outside resource.</summary>
internal sealed class HtmlWriter(Language language)
{
    /// <summary>Marks a page as ours.</summary>
    public const string Signature = "<meta name=\"generator\" content=\"Estimation Pipeline\">";

    private static readonly HtmlEncoder Encoder = HtmlEncoder.Create(UnicodeRanges.All);

    private const int LongestPlainList = 12;

    private readonly StringBuilder page = new();
    private int tables;
    private int figures;

    /// <summary><paramref name="drawings"/> holds each chart's drawing by id.</summary>
    public static string Write(Report report, IReadOnlyDictionary<string, Drawing> drawings)
    {
        var html = new HtmlWriter(report.Language);
        var findings = new Phrase("Findings", "Resultados");
        html.Open(report.Title, report.Subtitle);
        html.Raw("<nav>").Link("#findings", findings);
        foreach (var chapter in report.Chapters)
            html.Link($"#{chapter.Id}", chapter.Title);
        html.Link("tables.xlsx", new Phrase("All tables (xlsx)", "Todas as tabelas (xlsx)"))
            .Raw("</nav>\n<section id=\"findings\">")
            .Element("h2", findings);
        var (headline, summary) = (report.Headline, report.Tables.FirstOrDefault(table => table.IsHeadline));
        if (summary is not null)
            html.Add(summary);
        html.Raw("<div class=\"lead\">");
        if (headline is not null)
            html.Add(headline with { IsWide = false }, drawings);
        html.AddFindings(report).Raw("</div>");
        if (report.Warnings.Count > 0)
        {
            html.Raw("<aside id=\"warnings\">")
                .Element("h3", new Phrase("Read with care", "Leia com cautela"))
                .List(report.Warnings)
                .Raw("</aside>");
        }

        html.Raw("</section>\n");

        foreach (var chapter in report.Chapters)
        {
            html.Raw($"<section id=\"{chapter.Id}\">").Element("h2", chapter.Title).Raw("<div class=\"blocks\">\n");
            var blocks = chapter
                .Blocks.Where(block => !ReferenceEquals(block, headline) && !ReferenceEquals(block, summary))
                .ToArray();
            foreach (var (place, block) in blocks.Index())
            {
                if (place == Array.FindIndex(blocks, own => own.IsDiagnostic))
                    html.Element("h3", new Phrase("Diagnostics", "Diagnósticos"));
                html.Add(block, drawings);
            }

            html.Raw("</div></section>\n");
        }

        return html.Close();
    }

    public static string Index(
        Language language,
        IEnumerable<(string Address, Phrase Title, IEnumerable<Phrase> Findings, int Warnings)> reports
    )
    {
        var html = new HtmlWriter(language);
        html.Open(new Phrase("Studies", "Estudos"), "Estimation Pipeline");
        foreach (var (address, title, findings, warnings) in reports)
        {
            html.Raw("<section><h2>").Link(address, title).Raw("</h2>").List(findings);
            var caution =
                new Phrase("Read with care: ", "Leia com cautela: ")
                + Phrase.Count(warnings, "warning(s).", "aviso(s).");
            if (warnings > 0)
                html.Raw("<p class=\"note\">").Link($"{address}#warnings", caution).Raw("</p>");
            html.Raw("</section>\n");
        }

        return html.Close();
    }

    private void Open(Phrase title, Phrase subtitle)
    {
        using var style = new StreamReader(typeof(HtmlWriter).Assembly.GetManifestResourceStream("report.css")!);
        Raw(
            $"<!DOCTYPE html>\n<html lang=\"{new Phrase("en", "pt-BR").In(language)}\">\n<head>\n<meta charset=\"utf-8\">\n{Signature}\n"
        );
        Raw(
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n"
        );
        Element("title", title).Raw($"<style>\n{style.ReadToEnd()}</style>\n</head>\n<body>\n<header>");
        Element("h1", title).Element("p", subtitle).Raw("</header>\n");
    }

    /// <summary>A long list is set out under its chapters, whose titles lead to the evidence.</summary>
    private HtmlWriter AddFindings(Report report)
    {
        if (report.Findings.Count() <= LongestPlainList)
            return List(report.Findings);
        if (report.Verdicts.Count > 0)
            List(report.Verdicts);
        foreach (var chapter in report.Chapters.Where(chapter => chapter.Findings.Count > 0))
            Raw("<h3>").Link($"#{chapter.Id}", chapter.Title).Raw("</h3>").List(chapter.Findings);
        return report.Note is { } note ? Element("p", note) : this;
    }

    private string Close() => page.Append("</body>\n</html>\n").ToString();

    private void Add(Block block, IReadOnlyDictionary<string, Drawing> drawings)
    {
        switch (block)
        {
            case Paragraph paragraph:
                Element("p", paragraph.Text);
                break;
            case Workbook workbook:
                Raw("<p>").Text(workbook.Invitation + " ").Link(workbook.File, workbook.File).Raw("</p>\n");
                break;
            case Table table:
                Add(table);
                break;
            case Chart chart:
                Raw($"<figure id=\"chart-{chart.Id}\" class=\"chart{(chart.IsWide ? " wide" : "")}\">");
                Element("figcaption", new Phrase("Figure", "Figura") + $" {++figures}. " + chart.Title);
                Raw($"<div class=\"scroll plot\">{drawings[chart.Id].Svg}<div aria-hidden=\"true\">");
                Array.ForEach(drawings[chart.Id].Hotspots, Add);
                Raw("</div></div>").Foot(chart.Note, [($"charts/{chart.Id}.svg", "SVG")]);
                break;
        }
    }

    /// <summary>The style sheet shows the text on hover, on the side that has more room.</summary>
    private void Add(Hotspot spot)
    {
        var side = (spot.Left + spot.Width / 2 > 0.5 ? "w" : "e") + (spot.Top > 0.5 ? " n" : "");
        Raw(
            FormattableString.Invariant(
                $"<i class=\"{side}\" style=\"left:{spot.Left:0.##%};top:{spot.Top:0.##%};width:{spot.Width:0.##%};height:{spot.Height:0.##%}\""
            )
        );
        Raw(" data-value=\"").Text(spot.Text).Raw("\"></i>");
    }

    private void Add(Table table)
    {
        var classes = table.Headers.Select((_, column) => table.IsNumeric(column) ? " class=\"number\"" : "").ToArray();
        Raw($"<figure id=\"table-{table.Id}\" class=\"wide\">");
        Element("figcaption", new Phrase("Table", "Tabela") + $" {++tables}. " + table.Title);
        Raw("<div class=\"scroll\"><table>\n<thead><tr>");
        foreach (var (column, header) in table.Headers.Index())
            Raw($"<th scope=\"col\"{classes[column]}>").Text(header).Raw("</th>");
        Raw("</tr></thead>\n<tbody>\n");
        foreach (var row in table.Rows)
        {
            Raw("<tr>");
            foreach (var (column, cell) in row.Index())
            {
                var printed = cell.Print(language);
                Raw($"<td{classes[column]}>").Text(cell.Text is null ? printed.Replace('-', '−') : printed);
                Raw(cell.Stars > 0 ? $"<sup>{new string('*', cell.Stars)}</sup></td>" : "</td>");
            }

            Raw("</tr>\n");
        }

        Raw("</tbody></table></div>");
        Foot(
            table.Note,
            [
                ($"../{table.Source}", table.Source),
                ($"tables/{table.Id}.csv", "CSV"),
                ($"tables/{table.Id}.tex", "LaTeX"),
                ($"tables/{table.Id}.md", "Markdown"),
            ]
        );
    }

    private void Foot(Phrase? note, (string Address, string Label)[] links)
    {
        Raw("<p class=\"note\">").Text(note ?? "").Raw(" <span class=\"files\">");
        foreach (var (address, label) in links)
            Link(address, label);
        Raw("</span></p></figure>\n");
    }

    private HtmlWriter List(IEnumerable<Phrase> items)
    {
        Raw("<ul>\n");
        foreach (var item in items)
            Element("li", item);
        return Raw("</ul>\n");
    }

    private HtmlWriter Link(string address, Phrase label) =>
        Raw("<a href=\"").Text(address).Raw("\">").Text(label).Raw("</a> ");

    private HtmlWriter Element(string name, Phrase content) => Raw($"<{name}>").Text(content).Raw($"</{name}>\n");

    private HtmlWriter Text(Phrase text) => Raw(Encoder.Encode(text.In(language)));

    private HtmlWriter Raw(string markup)
    {
        page.Append(markup);
        return this;
    }
}
