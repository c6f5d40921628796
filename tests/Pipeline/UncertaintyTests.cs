using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class UncertaintyTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void The_long_sample_warns_of_the_Phillips_slope_on_stderr_and_in_the_report()
    {
        var error = workspace.Run("--set", "sample=2001Q4:2025Q4").Succeeds().Error;
        var top = workspace.Text("report/report.html").Split("</aside>")[0];
        foreach (
            var warning in new[]
            {
                "Phillips curve (pi): the coefficient on h(-2), -0.0074",
                "The equation of c has a root above 1",
                "The weight on pi is on its bound",
                "The objective is flat",
                "no better than a Taylor rule",
                "closed loop is explosive",
            }
        )
        {
            Assert.True(error.Contains(warning) && top.Contains(warning), warning);
        }

        Assert.Contains(
            "-0.0074, has the wrong sign",
            workspace.RunUntil("policy", "sample=2001Q4:2025Q4", "equations.pi.signs.h=+").Error
        );
    }

    [Theory]
    [InlineData("sample=2002Q1:2019Q4", "The discount factor, 0.0100, is on a bound")]
    [InlineData("seed=1", "A rival basin fits nearly as well (msd 1.758 against 1.483)")]
    [InlineData("policy.loss=['pi','h']", "no better than assuming no change")]
    public void Doubts_about_the_calibration_are_put_in_words(string assignment, string warning) =>
        Assert.Contains(warning, workspace.RunUntil("calibrate", assignment).Succeeds().Error);

    [Theory]
    [InlineData("one_sided", "one_sided_hp_cycle(log(gdp), 1600)", 1e-9)]
    [InlineData("hamilton", "hamilton_cycle(log(gdp), 8, 4)", 1e-9)]
    [InlineData("quadratic", "quadratic_cycle(log(gdp))", 1e-9)]
    [InlineData("kalman", "kalman_cycle(log(gdp))", 1e-5)]
    public void Filters_agree_with_statsmodels(string name, string formula, double tolerance)
    {
        workspace.RunUntil("transform", "sample=2001Q4:2019Q4", $"variables.h={formula}").Succeeds();
        Check.Near(
            Workspace.Reference("filters.csv").Numbers(name),
            workspace.Result("transform/variables.csv").Numbers("h"),
            tolerance
        );
    }

    [Fact]
    public void Newey_West_errors_agree_with_statsmodels()
    {
        workspace
            .RunUntil("estimate", "estimation.errors=newey_west", "equations.pi={terms=['pi(-1)','pe(-2)','h(-2)']}")
            .Succeeds();
        Check.Near(
            Workspace.Reference("newey_west.csv").Numbers("std_error"),
            workspace.Result("estimate/coefficients.csv").Numbers("std_error")[..3],
            1e-8
        );
    }

    [Fact]
    public void SUR_agrees_with_systemfit()
    {
        workspace
            .RunUntil(
                "estimate",
                "estimation.method=sur",
                "equations={pi={terms=['const','pi(-1)','h']},h={terms=['const','h(-1)','r(-1)','pi']}}"
            )
            .Succeeds();
        foreach (var column in new[] { "estimate", "std_error" })
        {
            Check.Near(
                Workspace.Reference("systems.csv").Where("method", "sur").Select(row => row.Number(column)),
                workspace.Result("estimate/coefficients.csv").Numbers(column),
                1e-6
            );
        }
    }

    [Fact]
    public void An_implicit_target_equals_the_best_stated_one()
    {
        workspace
            .RunUntil("calibrate", "calibration.discount=0.95", "policy.implicit_target={term='pi',range=[-1,1]}")
            .Succeeds();
        var (target, best) = (
            workspace.Result("calibrate/fit.csv").Value("implicit_target"),
            workspace.Result("calibrate/preferences.csv").Rows.Select(row => row["value"]).ToArray()
        );
        var path = workspace.Result("calibrate/path.csv");
        Check.Near(path.Numbers("actual").Average(), path.Numbers("optimal").Average(), 1e-10);
        Workspace
            .Tool("solve", workspace.PathOf("out/calibrate/model.mod"), "--out", workspace.PathOf("solved"))
            .Succeeds();

        double Msd(double stated)
        {
            workspace
                .RunUntil(
                    "policy",
                    FormattableString.Invariant($"policy.loss=['pi - {stated}','h','di']"),
                    $"policy.preferences.a={{discount=0.95,weights=[{string.Join(",", best[1..4])}]}}"
                )
                .Succeeds();
            return workspace.Result("policy/preferences.csv").Rows[0].Number("msd");
        }

        Check.Near(double.Parse(best[^1]), Msd(target), 1e-8);
        Assert.True(Math.Min(Msd(target - 0.002), Msd(target + 0.002)) > Msd(target));
    }

    [Fact]
    public void A_scenario_prescribes_the_rate_and_then_returns_to_the_rule()
    {
        workspace.RunUntil("project", "projection.scenarios={hold={hold=2},path={rate=[15,16]}}").Succeeds();
        double[] Path(string set, string variable) =>
            [
                .. workspace
                    .Result("project/projections.csv")
                    .Where("set", set)
                    .Where(row => row["variable"] == variable)
                    .Select(row => row.Number("projected")),
            ];

        Check.Near([10.25, 10.25, 15, 16], [.. Path("hold", "i")[..2], .. Path("path", "i")[..2]], 1e-10);
        Assert.NotEqual(10.25, Path("hold", "i")[2], 0.01);

        // The IS curve's coefficient on the real rate carries the difference into the next quarter's gap.
        Check.Near(
            -0.124415487191 * Math.Log(1.15 / 1.1025),
            Math.Log((100 + Path("path", "h")[1]) / (100 + Path("hold", "h")[1])),
            1e-9
        );
    }

    [Fact]
    public void Fans_have_the_residuals_spread_and_widen_with_parameter_uncertainty()
    {
        workspace.RunUntil("project", "bootstrap={draws=39}", "projection.paths=4000").Succeeds();
        var fan = workspace
            .Result("project/fan.csv")
            .Where("variable", "pi")
            .ToLookup(
                row => row["uncertainty"],
                row => Math.Log((100 + row.Number("q95")) / (100 + row.Number("q05")))
            );
        var shocks = workspace.Result("policy/shocks.csv").Numbers("pi").Order().ToArray();
        Assert.InRange(fan["shocks"].First(), shocks[^3] - shocks[2], shocks[^1] - shocks[0]);
        Assert.True(
            fan["shocks_and_parameters"].Last() > fan["shocks"].Last() && fan["shocks"].Last() > fan["shocks"].First()
        );
    }

    [Fact]
    public void Data_after_an_origin_does_not_change_its_forecast()
    {
        string[] Forecasts(string origin)
        {
            workspace.RunUntil("backtest", "backtest={first='2008Q2',step=4}", "projection=false").Succeeds();
            return
            [
                .. workspace
                    .Result("backtest/forecasts.csv")
                    .Where("origin", origin)
                    .Select(row => $"{row["forecast"]} {row["no_change"]}"),
            ];
        }

        var (early, late) = (Forecasts("2008Q2"), Forecasts("2009Q2"));
        foreach (var file in Directory.GetFiles(workspace.PathOf("data/raw"), "*.csv"))
        {
            File.WriteAllLines(
                file,
                File.ReadAllLines(file)
                    .Select(line =>
                        line.Split(',') is [var date, var value]
                        && EstimationPipeline.Data.Period.TryParse(date)?.FirstDay >= new DateOnly(2008, 7, 1)
                            ? FormattableString.Invariant($"{date},{1.07 * double.Parse(value):F5}")
                            : line
                    )
            );
        }

        Assert.Equal(20, early.Length);
        Assert.Equal(early, Forecasts("2008Q2"));
        Assert.NotEqual(late, Forecasts("2009Q2"));
    }

    [Fact]
    public void A_variant_equals_a_run_with_that_setting()
    {
        workspace.RunUntil("variants", "variants.fixed.set='calibration.discount=0.98'").Succeeds();
        var expected = Workspace.Reference("meirelles_discount_profile.csv").Where("discount", "0.98")[0];
        Check.Near(
            expected.Numbers(..),
            workspace
                .Result("variants/preferences.csv")
                .Where("variant", "fixed")
                .Take(5)
                .Select(row => row.Number("value")),
            1e-4
        );
    }

    [Fact]
    public void The_current_study_runs_to_the_last_quarter_and_admits_what_it_cannot_tell()
    {
        var run = BundledRun.Of("current");
        Assert.Equal("2026Q2", run.Result("transform/variables.csv").Rows[^1]["period"]);
        Assert.Equal(
            ["Fraga", "Goldfajn", "Galípolo"],
            run.Result("periods/spans.csv").Where("status", "too_few_rows").Select(row => row["name"])
        );
        Assert.Equal("2026Q2", run.Result("periods/rolling.csv").Rows[^1]["period"]);
        Assert.Contains("the weights are not identified", run.Text("report/report.html"));
        Assert.All(run.Result("project/projections.csv").Where("variable", "target"), row =>
            Check.Near(3, row.Number("projected"), 1e-10)
        );
    }

    [Fact]
    public void Intervals_follow_Efrons_formula()
    {
        // With a sixth of the draws below the estimate, z = -0.967, and the lower end moves to Φ(2z - 1.645).
        double[] draws = [.. Enumerable.Range(0, 60_001).Select(index => index / 60_000.0)];
        var (centred, skewed) = (Resampling.interval(0.9, 0.5, draws), Resampling.interval(0.9, 1 / 6.0, draws));
        Check.Near([0.05, 0.95, 0.000172, 0.95], [centred.Item1, centred.Item2, skewed.Item1, skewed.Item2], 1e-4);
    }

    [Fact]
    public void Signs_change_only_between_blocks()
    {
        var signs = Resampling.blockSigns(new RandomStream(1), 4, 400);
        Assert.Single(Enumerable.Range(1, 399).Where(row => signs[row] != signs[row - 1]).DistinctBy(row => row % 4));
    }
}
