namespace EstimationPipeline.Tests.Pipeline;

public sealed class OtherModelTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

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
    public void The_dissertations_search_reports_the_best_last_generation_of_six_runs()
    {
        workspace.RunUntil("calibrate", "calibration={method='genetic'}").Succeeds();
        var last = workspace
            .Result("calibrate/convergence.csv")
            .Where("generation", "500")
            .Select(row => row.Number("msd"))
            .ToArray();
        Assert.Equal(6, last.Length);
        Check.Near(last.Min(), workspace.Result("calibrate/preferences.csv").Value("msd"), 1e-7);
    }

    [Fact]
    public void A_grid_finds_the_point_nearest_SciPys_optimum_and_a_coarse_one_is_flagged()
    {
        workspace.RunUntil("calibrate", "calibration={method='grid',discount=0.98,grid_steps=100}").Succeeds();
        Check.Near([0.98, 0.48, 0, 0.52], workspace.Result("calibrate/preferences.csv").Numbers("value")[..4], 1e-12);
        Assert.Contains(
            "the profile reaches 1.6795",
            workspace.RunUntil("calibrate", "calibration={method='grid',discount=0.98,grid_steps=3}").Succeeds().Error
        );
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
    public void The_bundled_study_sets_published_beside_recomputed_figures()
    {
        workspace.Using("meirelles").Run().Succeeds();
        Assert.Contains(
            "Of 17 published estimates with standard errors, 17 are within",
            workspace.Text("report/report.html")
        );
        Assert.Equal(MainRun.Workspace.Text("calibrate/preferences.csv"), workspace.Text("calibrate/preferences.csv"));
        Check.Near(
            1.7665,
            workspace
                .Result("report/tables/published-preferences.csv")
                .Where("Figure", "msd at its preferences")[0]
                .Number("Recomputed"),
            5e-5
        );
    }

    [Theory]
    [InlineData("['Q1', 'Q2', 'Q3']", "['Q2', 'Q3', 'Q4']")]
    [InlineData("['2006Q1:']", "['2001Q1:2005Q4']")]
    public void Projections_do_not_depend_on_how_dummies_are_coded(string coding, string other)
    {
        double[] Projected(string dummies)
        {
            workspace
                .RunUntil(
                    "project",
                    $"equations.h={{terms=['const','h(-1)','r(-1)'],dummies={dummies}}}",
                    "calibration=false",
                    "policy.preferences.own={discount=0.9,weights=[1,1,1]}"
                )
                .Succeeds();
            return workspace.Result("project/projections.csv").Numbers("projected_model_units");
        }

        Check.Near(Projected(coding), Projected(other), 1e-8);
    }

    [Fact]
    public void A_backtest_accepts_a_quarter_that_ends_on_a_holiday()
    {
        var days = Enumerable
            .Range(0, 4000)
            .Select(new DateOnly(2000, 1, 1).AddDays)
            .Where(day =>
                day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday) && day != new DateOnly(2009, 6, 30)
            );
        workspace.Write(
            "data/raw/days.csv",
            string.Concat(days.Select(day => $"{day:O},{day.Year - 1990 + day.Month % 5}\n").Prepend("date,v\n"))
        );
        workspace
            .RunUntil(
                "backtest",
                "series.selic.file=days.csv",
                "variables.i=last(selic) / 100",
                "calibration.discount=0.9",
                "backtest={first='2009Q2',step=8}",
                "projection=false"
            )
            .Succeeds();
        Check.Near(20, workspace.Result("backtest/forecasts.csv").Where("variable", "i")[0].Number("no_change"), 1e-12);
    }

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
}
