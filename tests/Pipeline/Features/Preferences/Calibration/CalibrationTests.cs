namespace EstimationPipeline.Tests.Pipeline;

public sealed class CalibrationTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("sample=2002Q1:2019Q4", "The discount factor, 0.0100, is on a bound")]
    [InlineData("seed=1", "A rival basin fits nearly as well (msd 1.758 against 1.483)")]
    [InlineData("policy.loss=['pi','h']", "no better than assuming no change")]
    public void Doubts_about_the_calibration_are_put_in_words(string assignment, string warning) =>
        Assert.Contains(warning, workspace.RunUntil("calibrate", assignment).Succeeds().Error);

    [Fact]
    public void A_search_that_stopped_short_is_not_called_the_best()
    {
        Workspace
            .Tool("run", Workspace.ReferenceFile("studies/stopped_short.toml"), "--out", workspace.Output)
            .Succeeds();
        var findings = workspace.Text("report/findings.csv");
        Assert.DoesNotContain("best explain", findings);
        Assert.Contains("0.4804 where 0.4257 can be reached", findings);
        Assert.Contains("ruído da própria busca", workspace.Text("report/report.html"));
        Assert.Contains("best explain", BundledRun.Of("meirelles").Text("report/findings.csv"));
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

    [Fact]
    public void A_tiny_weight_that_shapes_the_rule_is_not_shown_as_zero()
    {
        // Smoothing in units a million times as large needs 1e-12 times the weight: 0.4366 / 0.5634 of that, as in SciPy.
        var outcome = workspace
            .Run(
                Workspace.Sets("policy.loss=['pi', '1000000 * di']", "calibration.discount=0.9885", "projection=false")
            )
            .Succeeds();
        Assert.Contains("is tiny but shapes the rule", outcome.Error);
        Assert.DoesNotContain("bound of zero", outcome.Error);
        Assert.Matches(@"weight on 1000000 \* di +7\.7\de-13", outcome.Out);
        Assert.Contains("under 1% on 1000000 * di", workspace.Text("report/report.html"));
    }

    [Fact]
    public void The_reported_fit_recomputes_from_the_reported_weights()
    {
        var reported = MainRun.Result("calibrate/preferences.csv");
        var best = Workspace.Reference("meirelles_discount_profile.csv").Rows.MinBy(row => row.Number("msd"))!;
        Assert.Equal(["discount", "pi", "h", "di", "msd"], reported.Rows.Select(row => row["name"]));
        Check.Near(best.Numbers(..), reported.Numbers("value"), 1e-4);

        var values = reported.Rows.Select(row => row["value"]).ToArray();
        workspace
            .RunUntil(
                "policy",
                $"policy.preferences.again={{discount={values[0]},weights=[{string.Join(",", values[1..4])}]}}"
            )
            .Succeeds();
        Check.Near(reported.Value("msd"), workspace.Result("policy/preferences.csv").Rows[0].Number("msd"), 1e-10);
    }

    [Fact]
    public void Published_runs_are_scored_beside_new_ones()
    {
        workspace
            .Using("meirelles")
            .RunUntil("calibrate", "calibration.searches.free.runs=2", "calibration.searches.free.generations=5")
            .Succeeds();
        var runs = workspace.Result("calibrate/searches.csv").Where("search", "free");

        // SciPy's solve_discrete_are, at the weights of the dissertation's Table 6.1.
        Check.Near([1.815, 1.933, 1.909, 1.747, 1.894], runs[..5].Select(row => row.Number("msd")), 5e-4);
        Assert.Equal(["false", "false"], runs[6..].Select(row => row["is_published"]));
        Assert.Equal(MainRun.Workspace.Text("calibrate/preferences.csv"), workspace.Text("calibrate/preferences.csv"));
    }
}
