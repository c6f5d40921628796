using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

public class GenerationsStageTests
{
    private static Row Case(string name) =>
        BundledRun.Of("generations").Result("generations/cases.csv").Where("case", name)[0];

    [Fact]
    public void Exact_variances_are_the_recomputed_ones() =>
        Check.Near([128.54, 1013.08], [Case("target").Number("exact"), Case("lagged").Number("exact")], 0.005);

    // The last two were recomputed by simulation, and are given to the nearest unit.
    [Theory]
    [InlineData("rational", 100, 0)]
    [InlineData("target", 128.54, 0)]
    [InlineData("lagged", 1013.08, 0)]
    [InlineData("switching", 164, 0.5)]
    [InlineData("leaning", 158, 0.5)]
    public void Simulated_variances_are_within_their_sampling_error(string name, double expected, double rounding)
    {
        Assert.InRange(Case(name).Number("std_error"), 0, 0.01 * expected);
        Check.Near(expected, Case(name).Number("variance"), 3 * Case(name).Number("std_error") + rounding);
    }

    [Fact]
    public void Losses_match_their_exact_values_and_the_search_lowers_them()
    {
        Check.Near(0, Case("rational").Number("loss"), 1e-25);
        Check.Relative(
            BundledRun.Of("generations").Result("generations/fixed_shares.csv").Where("share", "0")[0].Number("loss"),
            Case("target").Number("loss"),
            0.03
        );
        Assert.True(
            Case("switching_best_policy").Number("loss") < Case("leaning").Number("loss")
                && Case("leaning").Number("loss") < Case("switching").Number("loss")
        );
    }

    /// <summary>The exact figures are those of peers/generations_exact.py.</summary>
    [Fact]
    public void The_best_policy_trades_steady_inflation_for_a_lower_loss_and_the_report_says_why()
    {
        var run = BundledRun.Of("generations");
        var his = run.Result("generations/policy_fixed_shares.csv")
            .Where("case", "regular_adapted")
            .Single(row => row["share"] == "0.45");
        Check.Near([165.53962277, 4.25075249], [his.Number("variance"), 1e6 * his.Number("loss")], 1e-7);
        Assert.All(["regular", "small_world", "random"], network =>
        {
            var (adapted, best) = (Case($"{network}_adapted"), Case($"{network}_best_policy"));
            Assert.True(
                best.Number("loss") < adapted.Number("loss") && best.Number("variance") > adapted.Number("variance")
            );
            Assert.InRange(
                adapted.Number("variance_of_variances"),
                adapted.Number("variance_of_variances_p05"),
                adapted.Number("variance_of_variances_p95")
            );
        });
        Assert.Contains("because the loss has no inflation term", run.Text("report/findings.csv"));
    }

    [Fact]
    public void The_settings_of_networks_draw_warnings_without_one()
    {
        using var workspace = new Workspace().Using("generations");
        string[] settings = ["networks={}", "scale={runs=2,periods=120}", "search={runs=1,periods=120}"];
        var printed = workspace
            .RunUntil("generations", [.. settings.Select(setting => $"generations.{setting}")])
            .Succeeds();
        Assert.All(["social", "social_sweep", "agents", "radius", "policies.regular_adapted"], key =>
            Assert.Contains($"generations.{key} has no effect", printed.Error)
        );
        Assert.DoesNotContain("no effect", BundledRun.Of("generations").Text("report/report.html"));
    }

    [Theory]
    [InlineData("generations.variance=-1", "above zero")]
    [InlineData("generations.radius=50", "half of a ring of 100")]
    [InlineData("generations.memory=20000", "longer than the sample")]
    public void Impossible_settings_are_refused(string assignment, string message)
    {
        using var workspace = new Workspace().Using("generations");
        workspace.Run("--set", assignment).Fails(2, message);
    }
}
