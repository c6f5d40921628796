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
