namespace EstimationPipeline.Tests.Pipeline;

public sealed class PolicyTests : IDisposable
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

    [Fact]
    public void A_monthly_model_with_other_names_lags_and_losses_runs_end_to_end()
    {
        workspace.Write(
            "studies/main.toml",
            """
            data = "../data/raw"
            sample = "2004-01:2019-12"
            [series]
            cpi = { file = "ipca.csv" }
            dollar = { file = "usd_brl.csv" }
            rate = { file = "selic_target.csv" }
            [variables]
            prices = "rolling_sum(log(1 + cpi / 100), 12)"
            depreciation = "diff(log(dollar))"
            juros = "rate / 100"
            [equations.prices]
            terms = ["const", "prices(-1)", "prices(-2)", "depreciation(-3)", "juros(-4) - prices(-4)"]
            [equations.depreciation]
            terms = ["depreciation(-1)"]
            dummies = ["2008-09:2008-10"]
            [policy]
            instrument = "juros"
            loss = ["prices - 0.044", "juros - juros(-1)"]
            [calibration]
            discount = 0.99
            [projection]
            horizon = 12
            """
        );
        workspace.Run().Succeeds();
        Assert.Equal(
            "prices prices(-1) prices(-2) prices(-3) depreciation depreciation(-1) depreciation(-2) juros(-1) juros(-2) juros(-3) const",
            string.Join(" ", workspace.Result("policy/state_space.csv").Rows.Select(row => row["state"]))
        );
        var preferences = workspace.Result("calibrate/preferences.csv");
        Assert.Equal(0.99, preferences.Value("discount"));
        Check.Near(1, preferences.Value("prices - 0.044") + preferences.Value("juros - juros(-1)"), 1e-12);
        var last = workspace.Result("project/projections.csv").Where("variable", "juros")[11];
        Assert.Equal("2020-12", last["period"]);
        Check.Near(2, last.Number("outcome"), 1e-12);
    }

    [Fact]
    public void An_explosive_closed_loop_is_flagged() =>
        Assert.Contains(
            "'myopic' the closed loop is explosive",
            workspace
                .RunUntil(
                    "policy",
                    "sample=2001Q4:2025Q4",
                    "policy.preferences.myopic={discount=0.1,weights={di=1,pi=0.001}}"
                )
                .Succeeds()
                .Error
        );

    [Fact]
    public void A_lasting_shift_draws_a_warning_unless_it_is_a_state()
    {
        const string terms = "'const','h(-1)','r(-1)'";
        Assert.Contains(
            "take dummy(2006Q1:2030Q4) to be 0",
            workspace.RunUntil("policy", $"equations.h={{terms=[{terms}],dummies=['2006Q1:2030Q4']}}").Succeeds().Error
        );
        var outcome = workspace.RunUntil(
            "policy",
            $"equations.h={{terms=[{terms},'s']}}",
            "variables.s=dummy('2006Q1:')",
            "policy.laws.s=s(-1)"
        );
        Assert.DoesNotContain("in every period", outcome.Succeeds().Error);
        Assert.Equal([0, 1], workspace.Result("policy/observed.csv").Numbers("s").Distinct());
    }

    [Theory]
    [InlineData("bootstrap={block=30}", "too few blocks")]
    [InlineData("policy.laws.i=i(-1)", "is the instrument")]
    public void A_setting_that_would_mean_nothing_is_refused(string assignment, string message) =>
        workspace.Run("--set", assignment).Fails(2, message);

    [Theory]
    [InlineData("policy.loss=['pi - 4.5', 'h', 'di']", "policy.loss=['pi - 0.045', 'h', 'di']", "has a target of 4.5")]
    [InlineData("variables.i=mean(selic)", "variables.i=mean(selic) / 100", "seems to be in percent")]
    [InlineData(
        "projection.scenarios.cut={rate=[0.09]}",
        "projection.scenarios.cut={rate=[9]}",
        "sets the rate to 0.09"
    )]
    [InlineData("projection.scenarios.cut={rate=[900]}", "projection.scenarios.cut={hold=2}", "sets the rate to 900")]
    public void A_number_in_the_wrong_units_draws_a_warning(string wrong, string right, string warning)
    {
        string[] others = ["calibration=false", "policy.preferences={own={discount=0.9,weights=[1,1,1]}}"];
        Assert.Contains(warning, workspace.RunUntil("project", [.. others, wrong]).Succeeds().Error);
        Assert.DoesNotContain(warning[..14], workspace.RunUntil("project", [.. others, right]).Succeeds().Error);
    }
}
