using System.Xml.Linq;
using ClosedXML.Excel;
using EstimationPipeline.Reporting;
using EstimationPipeline.Reporting.Writers;

namespace EstimationPipeline.Tests.Reporting;

public sealed class PublicationTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void The_workbook_has_real_numbers_shown_as_a_journal_would()
    {
        using var book = new XLWorkbook(MainRun.Workspace.PathOf("out/report/tables.xlsx"));
        Assert.Equal(
            Directory.GetFiles(MainRun.Workspace.PathOf("out/report/tables"), "*.md").Length,
            book.Worksheets.Count
        );
        var sheet = book.Worksheets.Single(item => item.Name.EndsWith("equation-pi"));
        Check.Near(0.766858754046, sheet.Cell("B3").GetDouble(), 1e-11);
        Assert.Equal(
            ("0.0000\"***\"", "\\(0.0000\\)"),
            (sheet.Cell("B3").Style.NumberFormat.Format, sheet.Cell("C3").Style.NumberFormat.Format)
        );
        Assert.EndsWith(
            "Sample: 2001Q3 to 2010Q2. Source: own calculations from sgs:433, focus:ipca-12m, sgs:11752, sgs:22109.",
            sheet.LastRowUsed()!.Cell(1).GetText()
        );
    }

    [Fact]
    public void Markdown_has_stars_and_parentheses() =>
        Assert.Equal(
            "**Title**\n\n| Term | Estimate | Error |\n| :--- | ---: | ---: |\n| a\\_b | -0.1235\\*\\* | (0.0500) |\n| c | 0.00 | – |\n",
            MarkdownWriter.Write(WriterTests.Sample, Language.English)
        );

    [Theory]
    [InlineData("<script>", "&lt;script&gt;", @"\textless{}script\textgreater{}", "<script>")]
    [InlineData("=1+1", "=1&#x2B;1", "=1+1", "'=1+1")]
    [InlineData("50% & more_", "50% &amp; more_", @"50\% \& more\_", "50% & more_")]
    [InlineData(@"\input{x}", @"\input{x}", @"\textbackslash{}input\{x\}", @"\input{x}")]
    public void Titles_and_names_stay_text(string text, string html, string latex, string csv)
    {
        workspace
            .Run(
                Workspace.Sets(
                    $"title='{text}'",
                    $"equations.pi.title='{text}'",
                    $"series.ipca.source='{text}'",
                    $"policy.preferences.a={{title='{text}',discount=0.9,weights=[1,1,1]}}",
                    "calibration=false"
                )
            )
            .Succeeds();
        Assert.Contains($"<h1>{html}</h1>", workspace.Text("report/report.html"));
        Assert.Contains($"<td>{html}</td>", workspace.Text("report/report.html"));
        Assert.DoesNotContain("<script", workspace.Text("report/report.html"));
        Assert.Contains(
            text,
            XElement
                .Parse(workspace.Text("report/charts/projection-i.svg"))
                .Descendants()
                .Where(element => element.Name.LocalName == "text")
                .Select(element => element.Value)
        );
        Assert.Contains($"\n{latex} & 33 &", workspace.Text("report/tables/fit.tex"));
        Assert.Equal(csv, workspace.Result("report/tables/fit.csv").Rows[0].Fields[0]);

        using var book = new XLWorkbook(workspace.PathOf("out/report/tables.xlsx"));
        var cell = book.Worksheets.Single(sheet => sheet.Name.EndsWith(" fit")).Cell("A3");
        Assert.Equal((false, text), (cell.HasFormula, cell.GetText()));
    }

    [Fact]
    public void Portuguese_changes_the_report_and_nothing_else()
    {
        workspace.Run().Succeeds();
        var before = workspace.Snapshot();
        Assert.Equal(["report"], workspace.Run("--set", "language=pt-BR").Succeeds().StagesRun);
        Assert.All(workspace.Snapshot().Except(before), file =>
            Assert.True(file.Key.StartsWith("report") || file.Key == "manifest.json", file.Key)
        );
        var page = workspace.Text("report/report.html");
        Assert.All(
            new[]
            {
                "lang=\"pt-BR\"",
                "fator de desconto de 0,9885",
                "<td class=\"number\">0,7669",
                ">0,99</text>",
                "Leia com cautela",
            },
            text => Assert.Contains(text, page)
        );
        Assert.DoesNotMatch(@"Figure|Table|Estimate|Weight|Sample| the ", page.Split("</h1>")[1]);
        Assert.Contains("0,7669", workspace.Text("report/tables/equation-pi.tex"));
    }

    [Fact]
    public void Several_studies_get_an_index()
    {
        File.Copy(workspace.Study, workspace.PathOf("studies/other one.toml"));
        Assert.Contains(
            "Index: ",
            Workspace
                .Tool("run", workspace.PathOf("studies"), "--out", workspace.Output, "--set", "calibration.method=grid")
                .Succeeds()
                .Out
        );
        Assert.All(
            new[] { "href=\"main/report/report.html\"", "href=\"other%20one/report/report.html\"", "best explain" },
            text => Assert.Contains(text, workspace.Text("index.html"))
        );
    }
}
