using EstimationPipeline.Tests.Estimation;

namespace EstimationPipeline.Tests.Pipeline.Features;

public sealed class SmoothTests : IDisposable
{
    private const string Sections = """
        [smooth]
        variables = ["h"]
        compare = { h = "gdp" }
        decompose = ["p"]
        draws = 10
        groups.demand = { title = { en = "Demand", pt = "Demanda" }, shocks = ["eh", "ei"] }

        [experiments.rate]
        horizon = 4
        paths.i = { values = [1, 1], shocks = "ei" }
        published.h = { 2 = -0.3 }

        [labels]
        h = { name = { en = "gap", pt = "hiato" }, unit = "%" }
        """;

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_files_own_commands_give_Dynares_states_shocks_and_forecasts()
    {
        const string macros =
            "@#define root = 1\n@#define errors = 1\n@#define changing = 0\n@#define options = \"diffuse_filter\"\n";
        var model = workspace.Write("gap.mod", macros + File.ReadAllText(Workspace.ReferenceFile("kalman/gap.mod")));
        workspace.Write("gap_data.csv", File.ReadAllBytes(Workspace.ReferenceFile("kalman/gap_data.csv")));
        Workspace.Tool("estimate", model, "--out", workspace.Output).Succeeds();
        var stored = new KalmanCase("dynare.csv", "diffuse");
        foreach (var (index, name) in "h p i m w dy".Split(' ').Index())
        {
            Check.Near(stored.Row("smoothed", index), Numbers("smooth/states.csv", "variable", name, "smoothed"), 1e-8);
            Check.Near(stored.Row("updated", index), Numbers("smooth/states.csv", "variable", name, "filtered"), 1e-8);

            // Where a variable's data end early, its forecast starts with the smoothed values.
            var missing = name switch
            {
                "dy" => 2,
                "p" => 1,
                _ => 0,
            };
            Check.Near(
                stored.Row("smoothed", index).TakeLast(missing).Concat(stored.Row("forecast", index)),
                Numbers("forecast/paths.csv", "variable", name, "median"),
                1e-8
            );
        }

        Check.Near(stored.Row("shocks", 4), Numbers("smooth/shocks.csv", "shock", "ew", "smoothed"), 1e-8);
        string Start(string name) => workspace.Result("forecast/paths.csv").Where("variable", name)[0]["period"];
        Assert.Equal(("25", "23"), (Start("h"), Start("dy")));
    }

    [Fact]
    public void A_study_shows_its_gap_what_drove_inflation_and_its_experiments()
    {
        workspace.WithSmallModel(Sections).Run(Workspace.Sets("model.draws=300", "language=pt-BR")).Succeeds();
        var sums = workspace.Result("smooth/decomposition.csv").Rows.GroupBy(row => (row["variable"], row["period"]));
        Check.Near(
            workspace.Result("smooth/states.csv").Numbers("smoothed"),
            sums.Select(rows => rows.Sum(row => row.Number("contribution"))),
            1e-9
        );
        Check.Near(
            workspace.Result("transform/variables.csv").Numbers("p").Select(value => value - 5.5),
            workspace
                .Result("smooth/groups.csv")
                .By("period")
                .Select(rows => rows.Sum(row => row.Number("contribution"))),
            1e-9
        );
        Assert.Equal(
            ["demand", "other", "initial"],
            workspace.Result("smooth/groups.csv").By("group").Select(rows => rows.Key)
        );
        Assert.All(workspace.Result("smooth/states.csv").Where("variable", "h"), row =>
            Assert.InRange(row.Number("smoothed"), row.Number("lower") + 0.3, row.Number("upper") - 0.3)
        );

        // The IS curve: the gap follows the real rate with a lag of one period and a slope of -0.1.
        Check.Near([1, 1], Numbers("smooth/experiments.csv", "variable", "i", "response").Take(2), 1e-12);
        Assert.InRange(Numbers("smooth/experiments.csv", "variable", "h", "response")[1], -0.13, -0.1);

        var page = workspace.Text("report/report.html");
        Assert.All(
            [
                "A estimativa de hiato para 2015Q2 é de",
                "Demanda",
                "O maior publicado é -0,30",
                "ignora essa distância, é de 0,9",
            ],
            text => Assert.Contains(text, page)
        );
        Assert.Contains("small.mod", Workspace.Tool("explain", workspace.Output, "smoothed.h").Succeeds().Out);
        Workspace.Tool("verify", workspace.Output).Succeeds();
    }

    [Theory]
    [InlineData("smooth.variables=hh", "smooth.variables", "'h'")]
    [InlineData("smooth.groups.costs=[\"ep\", \"eh\"]", "'eh' is already in a group")]
    [InlineData("experiments.rate.horizon=1", "experiments.rate.published.h", "from 1 to the horizon")]
    [InlineData("experiments.rate.paths.i.shocks=u", "'i' cannot be held in period 1 by u")]
    [InlineData("labels.gap=Gap", "labels.gap")]
    public void Bad_settings_are_refused(string assignment, params string[] fragments) =>
        workspace.WithSmallModel(Sections).Run(Workspace.Sets(assignment)).Fails(2, fragments);

    private double[] Numbers(string file, string key, string name, string column) =>
        [.. workspace.Result(file).Where(key, name).Select(row => row.Number(column))];
}
