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
    public void Equal_headers_are_numbered()
    {
        var table = Table.Of("t", "", "", [1]).Numbers(["p", "p (2)", "p", new("q", "p")], _ => [1, 2, 3, 4], 0);
        Assert.Equal(
            [new("p", "p"), new("p (2)", "p (2)"), new("p (3)", "p (3)"), new Phrase("q", "p (4)")],
            table.Headers
        );
    }

    [Fact]
    public void Results_come_before_diagnostics_and_data()
    {
        Chart Plot(string id) => new(id, "", new(""), new(""), []);
        Chapter[] chapters =
        [
            new("data", "", [], [Plot("series")]) { IsBackground = true },
            new("model", "", [], [Plot("residuals").Diagnostic(), Plot("fit")]),
            new("answer", "", [], [Plot("search").Diagnostic(), Plot("path").Wide()]) { IsHeadline = true },
        ];
        var report = new Report("", "", Language.English, [], chapters);
        Assert.Equal(["path", "search", "fit", "residuals", "series"], report.Charts.Select(chart => chart.Id));
        Assert.Equal(("path", false), (report.Headline!.Id, report.Charts.First().IsWide));
    }

    [Fact]
    public void Hotspots_read_lines_bands_stacks_and_clouds()
    {
        static IEnumerable<string> Read(params Trace[] traces) =>
            SvgWriter
                .Write(new("c", "", new("x"), new("y"), traces), Language.Portuguese)
                .Hotspots.Select(spot => spot.Text);

        Assert.Equal(
            ["2010Q1\nb: 1 a 2\nl: 1,5", "x: 2\nb: 0 a 3"],
            Read(
                new("b", Mark.Band, [new(1, 1, 2), new(2, 0, 3)]),
                new("l", Mark.Line, [new(1, 1.5) { Label = "2010Q1" }, new(2, double.NaN)])
            )
        );
        Assert.Equal(
            ["x: 1\na: 2\nb: 3"],
            Read(Trace.Stacked([new("a", Mark.Bars, [new(1, 2)]), new("b", Mark.Bars, [new(1, 3)])]))
        );
        Assert.Equal(["d\nx: 2\ny: 1", "d\nx: 1\ny: 5"], Read(new Trace("d", Mark.Dots, [new(2, 1), new(1, 5)])));
    }

    [Fact]
    public void A_long_name_in_a_legend_is_wrapped_whole()
    {
        var name = string.Join(' ', Enumerable.Repeat("expectativas", 12)) + new string('W', 80);
        var svg = SvgWriter
            .Write(new("c", "", new(""), new(""), [new(name, Mark.Line, [new(0, 0)])]), Language.English)
            .Svg;
        var lines = System
            .Xml.Linq.XElement.Parse(svg)
            .Elements()
            .Where(part => part.Name.LocalName == "text")
            .ToArray();
        Assert.Equal(name.Replace(" ", ""), string.Concat(lines.Select(line => line.Value)).Replace(" ", ""));

        // Helvetica's W is 0.944 em wide, so 40 of them at 12 pixels fill the chart's 460.
        Assert.All(lines, line => Assert.InRange(line.Value.Count(letter => letter == 'W'), 0, 40));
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
