using System.IO.Compression;
using System.Text.RegularExpressions;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline.Forecasting;

/// <summary>The forecast's decomposition, and the weights of the what-if workbook.</summary>
public sealed class ForecastPartsTests : IDisposable
{
    private readonly Workspace workspace = new();

    private static Workspace Copom => BundledRun.Of("copom");

    public void Dispose() => workspace.Dispose();

    private static Dictionary<(string, string), double> Medians(Workspace run, string scenario) =>
        run.Result("forecast/paths.csv")
            .Where("scenario", scenario)
            .ToDictionary(row => (row["variable"], row["period"]), row => row.Number("median"));

    /// <summary>p = 2 + a + b, with a = 0.5 a(-1) + ea and b = 0.8 b(-1) + eb, both observed. The data are invented.</summary>
    private Workspace WithTwoRoots(string sections)
    {
        workspace.Write(
            "studies/two.mod",
            "var p a b; varexo ea eb; model(linear); p = 2 + a + b; a = 0.5*a(-1) + ea; b = 0.8*b(-1) + eb; end; shocks; var ea = 1; var eb = 1; end; varobs a b;"
        );
        workspace.Write("studies/data.csv", "date,a,b\n2025Q2,0,0\n2025Q3,2,0\n2025Q4,1,-1\n");
        workspace.Write(
            "studies/main.toml",
            $"[model]\nfile = \"two.mod\"\ndatafile = \"data.csv\"\n[forecast]\nhorizon = 4\nvariables = [\"p\"]\n{sections}"
        );
        return workspace;
    }

    [Fact]
    public void The_parts_are_those_of_the_closed_form()
    {
        WithTwoRoots(
                "decompose.p = 3\nlead = \"own\"\nscenarios.own = { paths.a = { values = [1.5], shocks = \"ea\" }, shocks.eb = [2] }"
            )
            .Run()
            .Succeeds();
        var parts = workspace
            .Result("forecast/decomposition.csv")
            .Where("scenario", "own")
            .Where(row => row["period"] == "2026Q2")
            .ToDictionary(row => $"{row["kind"]} {row["source"]}", row => row.Number("contribution"));
        (string, double)[] expected =
        [
            ("target ", 3),
            ("shocks steady_state", -1),
            ("shocks ea", 0.25),
            ("shocks eb", -0.64),
            ("assumption paths.a", 0.5 * (1.5 - 0.5)),
            ("assumption shocks.eb", 1.6),
        ];
        Assert.All(expected, part => Check.Near(part.Item2, parts[part.Item1], 1e-10));
        Check.Near(Medians(workspace, "own")[("p", "2026Q2")], parts.Values.Sum(), 1e-10);
        Assert.Contains("from its target of 3.00", workspace.Text("report/findings.csv"));
    }

    [Fact]
    public void The_previews_parts_add_up_with_nothing_left_over()
    {
        var rows = Copom.Result("forecast/decomposition.csv").Rows;
        var sums = rows.GroupBy(row => (Scenario: row["scenario"], Period: row["period"])).ToArray();
        Check.Near(
            sums.Select(own => Medians(Copom, own.Key.Scenario)[("ipca", own.Key.Period)]),
            sums.Select(own => own.Sum(row => row.Number("contribution"))),
            1e-8
        );
        Assert.All(rows.Where(row => row["kind"] == "other"), row =>
            Assert.InRange(row.Number("contribution"), -1e-9, 1e-9)
        );
        Assert.All(rows.Where(row => row["kind"] == "target" && row["scenario"] == "reference"), row =>
            Check.Near(3, row.Number("contribution"), 1e-9)
        );
    }

    [Fact]
    public void The_weights_of_a_path_are_its_impulse_responses()
    {
        WithTwoRoots("lead = \"own\"\nwhat_if = \"b\"\nscenarios.own.paths.b = { values = [1, 1], shocks = \"eb\" }")
            .Run()
            .Succeeds();
        Check.Near([1, 0, 0, 0, 0, 1, 0.8, 0.64], workspace.Result("forecast/weights.csv").Numbers("weight"), 1e-10);
    }

    [Fact]
    public void The_weights_give_a_run_with_another_Selic_path_and_a_weaker_real()
    {
        var assumed = Copom
            .Result("forecast/assumptions.csv")
            .Where("scenario", "reference")
            .Where(row => row["kind"] == "series")
            .ToLookup(row => row["name"], row => row.Number("value"));
        string Series(string name, Func<double, int, double> change) =>
            $"forecast.scenarios.reference.series.{name}=[{string.Join(',', assumed[name].Select(change).Select(value => Sheet.Format(value)))}]";
        workspace
            .Using("copom")
            .RunUntil(
                "forecast",
                Series("selic", (value, step) => value + 0.25 * step),
                Series("dollar", (value, _) => 1.1 * value)
            )
            .Succeeds();

        var weights = Copom.Result("forecast/weights.csv").Rows;
        var quarters = weights.Select(row => row["assumed_period"]).Distinct().ToList();
        double Change(Row row) =>
            row["in_logs"] == "true" ? Math.Log(1.1) : 0.25 * quarters.IndexOf(row["assumed_period"]);
        var (before, after, cells) = (
            Medians(Copom, "reference"),
            Medians(workspace, "reference"),
            weights.GroupBy(row => (row["variable"], row["period"])).ToArray()
        );
        Check.Near(
            cells.Select(cell => after[cell.Key] - before[cell.Key]),
            cells.Select(cell => cell.Sum(row => row.Number("weight") * Change(row))),
            1e-6
        );
        Assert.True(after[("ipca", "2027Q4")] - before[("ipca", "2027Q4")] > 0.1);
    }

    [Fact]
    public void The_report_links_a_workbook_with_a_formula_for_each_forecast_and_its_change()
    {
        Assert.Contains("href=\"what-if.xlsx\"", Copom.Text("report/report.html"));
        using var book = ZipFile.OpenRead(Path.Combine(Copom.Output, "report/what-if.xlsx"));
        using var sheet = new StreamReader(book.GetEntry("xl/worksheets/sheet1.xml")!.Open());
        Assert.Equal(2 * 3 * 10, Regex.Count(sheet.ReadToEnd(), "<f>[^<]*SUMPRODUCT"));
    }

    [Theory]
    [InlineData("decompose = \"q\"", "'q'")]
    [InlineData("decompose.p = \"aa\"", "Did you mean 'a'")]
    [InlineData("decompose.p = -150\nunits = \"quoted\"\n[labels]\np.scale = \"log_percent\"", "outside the values")]
    [InlineData("what_if = \"b\"", "Name a scenario with `lead`")]
    [InlineData("lead = \"own\"\nwhat_if = \"a\"\nscenarios.own.paths.b = { values = 1, shocks = \"eb\" }", "what_if")]
    public void Bad_settings_are_refused(string sections, string cause) => WithTwoRoots(sections).Run().Fails(2, cause);
}
