using System.Text;

namespace EstimationPipeline.Reporting.Writers;

/// <summary>A report's folder: the page, and each file that it links to.</summary>
internal static class ReportWriter
{
    /// <summary><paramref name="drawings"/> are those of its charts, and <paramref name="tables"/> are as they leave the page.</summary>
    public static IEnumerable<(string File, byte[] Content)> Write(Report report, Drawing[] drawings, Table[] tables)
    {
        static (string, byte[]) Text(string file, string text) => (file, Encoding.UTF8.GetBytes(text));

        var (drawn, language) = (report.Charts.Select(chart => chart.Id).Zip(drawings).ToArray(), report.Language);
        foreach (var (id, drawing) in drawn)
            yield return Text($"charts/{id}.svg", drawing.Svg);
        foreach (var table in tables)
        {
            // The mark tells Excel that the text is UTF-8.
            yield return Text($"tables/{table.Id}.csv", $"\uFEFF{CsvTableWriter.Write(table, language)}");
            yield return Text($"tables/{table.Id}.tex", LatexWriter.Write(table, language));
            yield return Text($"tables/{table.Id}.md", MarkdownWriter.Write(table, language));
        }

        foreach (var workbook in report.Workbooks)
            yield return (workbook.File, XlsxWriter.Write(workbook.Sheets, language));
        yield return ("tables.xlsx", XlsxWriter.Write(tables, language));
        yield return Text("tables.tex", LatexWriter.Document(report));
        yield return Text("report.html", HtmlWriter.Write(report, drawn.ToDictionary()));
    }
}
