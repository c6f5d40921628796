using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class ScenarioTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private Outcome Run(string scenarios, params string[] others) =>
        workspace.Run(
            Workspace.Sets([
                "calibration=false",
                "policy.preferences={own={discount=0.9,weights=[1,1,1]}}",
                $"projection={{horizon=6,paths=20,scenarios={{{scenarios}}}}}",
                .. others,
            ])
        );

    private double[] Path(string set, string? variable = null) =>
        [
            .. workspace
                .Result("project/projections.csv")
                .Where("set", set)
                .Where(row => row["variable"] == (variable ?? row["variable"]))
                .Select(row => row.Number("projected")),
        ];

    [Fact]
    public void Paths_are_hit_exactly_by_the_shocks_named()
    {
        Run(
                "a.paths={i={from='2010Q4',values=[11,12],shocks='i'},c={values=80,shocks='c'},pi={values=[5],shocks='pi'}},b.paths.dc={values=0,shocks='c'}"
            )
            .Succeeds();
        Check.Near([11, 12, 5], [.. Path("a", "i")[1..3], Path("a", "pi")[0]], 1e-10);
        Check.Near(Enumerable.Repeat(80.0, 6), Path("a", "c"), 1e-10);
        Check.Near(Path("no_change", "c"), Path("b", "c"), 1e-10);

        // No shock of the gap's own was named, and the others reach it with a lag.
        Check.Near(Path("own", "h")[0], Path("a", "h")[0], 1e-12);
        Assert.Contains(
            "The path of dc is held by shocks to c, each a surprise.",
            workspace.Text("report/report.html")
        );
    }

    [Theory]
    [InlineData("rule")]
    [InlineData("observed")]
    public void A_scenario_that_equals_the_baseline_changes_nothing(string originRate)
    {
        Run("", $"projection.origin_rate={originRate}").Succeeds();
        string Values(string name) =>
            string.Join(",", Path("own", name).Select(value => FormattableString.Invariant($"{value}")));
        Run(
                $"same.paths={{i={{values=[{Values("i")}],shocks='i'}},c={{shocks='c',values=[{Values("c")}],foreseen=true}}}}",
                $"projection.origin_rate={originRate}"
            )
            .Succeeds();
        Check.Near(Path("own"), Path("same"), 1e-9);
    }

    [Fact]
    public void A_path_of_the_instrument_equals_a_prescribed_rate()
    {
        var outcome = Run(
            "old.rate=[15,16],new.paths.i={from='2010Q2',values=[9,15,16],shocks='i',foreseen=true}",
            "projection.origin_rate=observed"
        );
        Check.Near(Path("old"), Path("new"), 1e-9);
        Assert.Contains("1 of the 3 values for i fall within the sample", outcome.Error);
        Assert.Contains("foreseeing the path of i changes nothing", outcome.Error);
    }

    [Fact]
    public void The_bank_meets_news_as_the_best_plan_does()
    {
        // x(t+1) = 0.8 x - 0.5 i + e, with loss x² + 2 i², and a shock of 1 known to come at t = 3. Least squares over
        // 60 periods gives the best plan without any Riccati equation.
        const int periods = 60;
        static double Effect(int from, int at) => at < from ? 0 : Math.Pow(0.8, at - from) * Math.Pow(0.9, at / 2.0);
        var times = Enumerable.Range(0, periods).ToArray();
        var columns = Array.ConvertAll(times, double[] (own) =>
            [
                .. times.Select(at => 0.5 * Effect(own + 1, at)),
                .. times.Select(at => at == own ? Math.Sqrt(2 * Math.Pow(0.9, at)) : 0),
            ]
        );
        var best = (RegressionOutcome.Fitted)
            LeastSquares.fit(columns, [.. times.Select(at => Effect(3, at)), .. new double[periods]]);

        var economy = Economy.OfRows(
            [new("x", 0)],
            [
                [0.8, -0.5],
            ],
            [
                [1.0],
            ],
            [
                [1.0, 0],
                [0, 1.0],
            ]
        );
        Preferences preferences = new(0.9, [1, 2]);
        var motion = Outcomes.ofLoop(new(economy, OptimalRule.coefficients(economy, preferences).Value), "i", []);
        Check.Near(best.fit.Coefficients[0], Outcomes.news(economy, preferences, motion, 4).Value[3][1, 0], 1e-9);
    }

    [Fact]
    public void A_foreseen_path_moves_the_rate_before_it_starts()
    {
        Run(
                "late.paths.c={from='2011Q1',values=[99],shocks='c'},early.paths.c={from='2011Q1',values=[99],shocks='c',foreseen=true}"
            )
            .Succeeds();
        Check.Near(Path("own", "i")[..2], Path("late", "i")[..2], 1e-10);
        Assert.NotEqual(Path("own", "i")[0], Path("early", "i")[0], 0.01);
        Check.Near(99, Path("early", "c")[2], 1e-10);
    }

    [Theory]
    [InlineData("a={hold=2,paths.pi.values=4}", "give either hold")]
    [InlineData("a.paths.pi={values=4,shocks='oil'}", "unknown choice 'oil'")]
    [InlineData("a.paths.h={values=[1],shocks='i'}", "cannot be held in period 2010Q3")]
    [InlineData("a.paths.c={values=-1,shocks='c'}", "outside those that c can take")]
    [InlineData("a.paths={c={values=80,shocks='c'},dc={values=1,shocks='c'}}", "needed for another path")]
    public void An_impossible_scenario_is_refused(string scenario, string message) => Run(scenario).Fails(2, message);
}
