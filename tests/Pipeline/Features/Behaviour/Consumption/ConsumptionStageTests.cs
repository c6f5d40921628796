namespace EstimationPipeline.Tests.Pipeline;

public class ConsumptionStageTests
{
    [CorpusTheory]
    [InlineData("A2", 38, 23, 0.01586695, 5e-9)]
    [InlineData("A0", 38, 23, 0.01586695, 5e-9)]
    [InlineData("A3", 34, 29, 0.0088265, 5e-8)]
    [InlineData("A1", 34, 29, 0.0088265, 5e-8)]
    [InlineData("B1", 42, 20, 0.01943690, 5e-9)]
    [InlineData("B0", 44, 19, 0.03534276, 5e-9)]
    public void On_Borgess_data_the_best_pairs_are_the_recomputed_ones(
        string pair,
        double share,
        double memory,
        double index,
        double rounding
    )
    {
        using var workspace = new Workspace().Using("consumption");
        var file = Corpus.File("consumption/gdp_consumption.csv");
        workspace
            .RunUntil(
                "consumption",
                $"series.income={{file='{file}',column='{pair}_gdp'}}",
                $"series.consumption={{file='{file}',column='{pair}_consumption'}}"
            )
            .Succeeds();
        Assert.Equal(51 * 92, workspace.Result("consumption/fit.csv").Rows.Count);
        Check.Near([share, memory, index], workspace.Result("consumption/best.csv").Numbers("value")[..3], rounding);
    }

    [Fact]
    public void A_best_fit_on_the_edge_of_the_sweep_draws_a_warning()
    {
        using var workspace = new Workspace().Using("consumption");
        Assert.DoesNotContain("on the edge", workspace.RunUntil("consumption").Succeeds().Error);
        Assert.Contains(
            "at 10, is on the edge of consumption.shares",
            workspace.RunUntil("consumption", "consumption.shares=[0,5,10]").Succeeds().Error
        );
        workspace.RunUntil("consumption", "consumption.shares=[0.1,0.5]").Fails(2, "percentages");
    }

    [Fact]
    public void The_share_reported_is_one_of_whole_agents_and_a_tie_is_flagged()
    {
        using var workspace = new Workspace().Using("consumption");
        workspace.RunUntil("consumption", "consumption.agents=10").Succeeds();
        Assert.Equal(30, workspace.Result("consumption/best.csv").Value("planner_share"));
        Assert.Contains("not identified", workspace.RunUntil("consumption", "consumption.memories=[1]").Succeeds().Out);
    }

    [Theory]
    [InlineData("consumption.memories=200", "longer than the sample")]
    [InlineData("consumption.wealth=-1", "out of range")]
    public void Impossible_settings_are_refused(string assignment, string message)
    {
        using var workspace = new Workspace().Using("consumption");
        workspace.Run("--set", assignment).Fails(2, message);
    }
}
