using EstimationPipeline.Pipeline.Models;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>The right values of tests/Reference/studies are from statsmodels and NumPy.</summary>
public sealed class MisleadingStudyTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_one_period_dummy_keeps_its_classical_error()
    {
        Assert.Contains(
            "invalid for dummy(2002Q3), dummy(2008Q4) and dummy(2020Q2)",
            workspace.Case("newey_west_dummy", "estimate").Succeeds().Error
        );
        var rows = workspace.Rows(EstimateFiles.Coefficients);
        Assert.Equal(
            ["newey_west", "newey_west", "classical", "classical", "classical"],
            rows.Select(row => row.Errors)
        );
        Check.Near(0.054, rows[3].StdError, 5e-4);
        Check.Near(5.8, rows[3].T, 0.05);
    }

    [Theory]
    [InlineData("dummies=['2011Q4:2012Q1']", "0", "dummy(2011Q4:2012Q1)")]
    [InlineData("dummies=['2013Q1:2013Q4']", "0", "dummy(2013Q1:2013Q4)")]
    [InlineData("terms=['const','x']", "dummy('2008Q4')", "x")]
    [InlineData("terms=['const','x']", "dummy('2013Q1') - dummy('2006Q2')", "x")]
    [InlineData("terms=['const','x']", "dummy('2008Q4') + trend() / 10000", "x")]
    [InlineData("dummies=['2008Q4:', 'Q1']", "0", "")]
    public void So_does_any_estimate_that_rests_on_a_few_rows(string setting, string formula, string expected)
    {
        workspace
            .Case(
                "newey_west_dummy",
                "estimate",
                "equations.de.dummies=[]",
                $"equations.de.{setting}",
                $"variables.x=de * 0 + {formula}"
            )
            .Succeeds();
        Assert.Equal(
            expected,
            string.Concat(
                workspace
                    .Rows(EstimateFiles.Coefficients)
                    .Where(row => row.Errors == "classical")
                    .Select(row => row.Term)
            )
        );
    }

    [Fact]
    public void Systems_take_Newey_West_errors_and_GMM()
    {
        const string lags = "estimation.newey_west_lags=4";
        Assert.Contains(
            "overidentification test rejects",
            workspace.Case("newey_west_in_systems", "systems", lags).Succeeds().Error
        );
        var rows = workspace.Rows(SystemsFiles.Coefficients);
        Check.Near(0.0697, rows[0].StdError, 5e-5);
        Check.Near(3.69, rows[2].StdError, 5e-3);
        Check.Near(35.2, workspace.Rows(SystemsFiles.Fits)[0].Overidentification, 0.05);

        workspace.Case("newey_west_in_systems", "systems", lags, "systems.taylor.method=gmm").Succeeds();
        var rho = workspace.Rows(SystemsFiles.Coefficients)[0];
        Check.Near(
            [0.9604, 0.0608, 9.0221],
            [rho.Estimate, rho.StdError, workspace.Rows(SystemsFiles.Fits)[0].Overidentification],
            5e-5
        );
    }

    [Fact]
    public void A_lag_without_parentheses_draws_a_warning()
    {
        Assert.Contains(
            "'h-1' is arithmetic on the current value of h",
            workspace.Case("h_minus_1", "estimate").Succeeds().Error
        );
        var mended = workspace.Case("h_minus_1", "estimate", "equations.pi.terms=['const','pi(-1)','h(-1)']");
        Assert.DoesNotContain("arithmetic", mended.Succeeds().Error);
        Check.Near(0.2741, workspace.Rows(EstimateFiles.Coefficients)[2].Estimate, 5e-5);
    }

    [Theory]
    [InlineData("equations.h.terms=['h(-1)','i(-1) - pe - 1']", "write pe(-1)")]
    [InlineData("identities.r=i - pe-2", "write pe(-2)")]
    [InlineData("variables.x=log(c) - log(c-1)", "write c(-1)")]
    [InlineData("systems.s={method='ols',equations.h='h = a*r-1',parameters=['a']}", "write r(-1)")]
    [InlineData("equations.h.search={variables=['h'],holdout=4}", "equations.h.search.holdout has no effect")]
    [InlineData("equations.h.search={variables=['h','r'],adopt=true}", "c(-1) is not among its candidates")]
    [InlineData("estimation={errors='newey_west',newey_west_lags=20}", "20 Newey-West lags are too many for 34 rows")]
    [InlineData("equations.h.signs={pe='+'}", "equations.h.signs.pe has no effect")]
    [InlineData("equations.h.signs={r='+'}", "is against the sign that the study expects")]
    [InlineData(
        "systems.s={method='ols',equations.h='h = a*r',parameters=['a'],fixed.b=1}",
        "systems.s.fixed.b has no effect"
    )]
    public void A_slip_or_an_idle_setting_draws_a_warning(string assignment, string warning) =>
        Assert.Contains(
            warning,
            workspace.RunUntil(assignment.StartsWith("systems") ? "systems" : "estimate", assignment).Succeeds().Error
        );

    [Theory]
    [InlineData("calibrate", "calibration={generations=20,stall_generations=20}", "calibration.stall_generations")]
    [InlineData("backtest", "backtest={first='2009Q2',step=8,window=400}", "backtest.window")]
    [InlineData("backtest", "backtest={first='2009Q2',step=8,announced=['ipca']}", "backtest.announced")]
    public void An_idle_setting_of_a_later_stage_draws_a_warning(string stage, string assignment, string key) =>
        Assert.Contains(
            $"{key} has no effect",
            workspace.RunUntil(stage, assignment, "projection=false").Succeeds().Error
        );

    [Theory]
    [InlineData("forgot_100", "divide them by 100", "variables.pi=4 * sum(log(1 + ipca / 100))", 2, 0.2741)]
    [InlineData("smoothing_1.600", "a smoothing of 1.6", "variables.h=hp_cycle(log(gdp), 1600)", 2, 0.2741)]
    [InlineData("mixed_units", "i(-1) - pi(-1) mixes percent", "variables.i=log(1 + mean(selic) / 100)", 5, -0.0126)]
    public void A_slip_in_units_is_named_until_it_is_mended(
        string name,
        string warning,
        string mend,
        int row,
        double right
    )
    {
        Assert.Contains(warning, workspace.Case(name, "estimate").Succeeds().Error);
        Assert.DoesNotContain(warning, workspace.Case(name, "estimate", mend).Succeeds().Error);
        Check.Near(right, workspace.Rows(EstimateFiles.Coefficients)[row].Estimate, 5e-5);
    }

    [Theory]
    [InlineData(
        "systems",
        "systems.s={method='ols',equations.h='h = a*(i(-1) - pi)',parameters=['a']}",
        "systems.s.equations.h mixes percent"
    )]
    [InlineData("var", "var.variables=['i - pi']", "i - pi mixes percent")]
    [InlineData("var", "var.variables=['g']", "g is plainly seasonal")]
    [InlineData("estimate", "equations.g.terms=['const','g(-1)']", "g is plainly seasonal")]
    public void Every_section_checks_units_and_seasons(string stage, string assignment, string warning) =>
        Assert.Contains(
            warning,
            workspace
                .Case("mixed_units", stage, "series.raw.file=gdp.csv", "variables.g=diff(log(raw))", assignment)
                .Succeeds()
                .Error
        );

    [Fact]
    public void Usual_arithmetic_draws_none() =>
        Assert.DoesNotContain(
            "arithmetic",
            workspace
                .RunUntil("estimate", "variables.x=c/c(-1)-1 + pi/i-1 + 1e-3", "identities.y=pi - 2 + h-2*i")
                .Succeeds()
                .Error
        );

    [Fact]
    public void A_search_on_few_rows_draws_a_warning()
    {
        var warnings = workspace.Case("near_saturated", "estimate").Succeeds().Error;
        Assert.Contains("close to saturated, with up to 9 coefficients on only 9 rows", warnings);
        Assert.Contains("8 coefficients on 9 rows leave 1 degree", warnings);
    }
}
