using System.Text.RegularExpressions;
using EstimationPipeline.Reporting;
using EstimationPipeline.Reporting.Writers;

namespace EstimationPipeline.Tests.Reporting;

public class WriterTests
{
    internal static readonly Table Sample = new(
        "t",
        "Title",
        ["Term", "Estimate", "Error"],
        [
            ["a_b", Cell.Estimate(-0.123456, 0.03), Cell.StandardError(0.05)],
            ["c", Cell.Number(-0.001, 2), Cell.Number(double.NaN)],
        ],
        "x/y.csv"
    );

    [Fact]
    public void Latex_is_booktabs_with_stars_and_parentheses()
    {
        var text = LatexWriter.Write(Sample, Language.English);
        Assert.Contains("\\begin{tabular}{lrr}\n\\toprule\nTerm & Estimate & Error \\\\\n\\midrule\n", text);
        Assert.Contains("a\\_b & $-$0.1235\\rlap{$^{**}$} & (0.0500) \\\\\nc & 0.00 & -- \\\\\n\\bottomrule", text);
    }

    [Fact]
    public void Csv_keeps_full_precision_in_the_languages_dialect()
    {
        Assert.Equal(
            "Term,Estimate,Error\na_b,-0.123456,0.05\nc,-0.001,\n",
            CsvTableWriter.Write(Sample, Language.English)
        );
        Assert.Equal(
            "Term;Estimate;Error\na_b;-0,123456;0,05\nc;-0,001;\n",
            CsvTableWriter.Write(Sample, Language.Portuguese)
        );
    }

    [Fact]
    public void Stacked_bars_pile_up_and_down_from_zero()
    {
        var bars = Trace.Stacked(new[] { 2, -1, 3, -4 }.Select(value => new Trace("", Mark.Line, [new(1, value)])));
        Assert.Equal([new(1, 2, 0), new(1, -1, 0), new(1, 5, 2), new(1, -5, -1)], bars.Select(bar => bar.Points[0]));
    }

    [Fact]
    public void The_page_is_self_contained_and_its_links_resolve()
    {
        var page = MainRun.Workspace.Text("report/report.html");
        Assert.DoesNotMatch("<script|src=|href=\"http|@import", page);
        Assert.True(page.IndexOf("id=\"findings\"") < page.IndexOf("<table"));
        var ids = Regex.Matches(page, " id=\"([^\"]+)\"").Select(match => match.Groups[1].Value).ToArray();
        Assert.Distinct(ids);
        Assert.Subset(
            ids.ToHashSet(),
            new HashSet<string>
            {
                "chart-variable-pi",
                "chart-trend-h",
                "chart-fit-h",
                "chart-residuals-c",
                "chart-convergence",
                "chart-profile",
                "chart-actual-and-optimal",
                "chart-projection-i",
            }
        );
        Assert.All(
            Regex
                .Matches(page, "href=\"([^\"]+)\"")
                .Select(match => match.Groups[1].Value)
                .Where(link => link != "data:,"),
            link =>
                Assert.True(
                    link.StartsWith('#')
                        ? ids.Contains(link[1..])
                        : File.Exists(MainRun.Workspace.PathOf($"out/report/{link}")),
                    link
                )
        );
    }
}
