namespace EstimationPipeline.Tests.Pipeline;

public class ThreadTests
{
    [Theory]
    [InlineData("expectations", "expectations.sweep=5")]
    [InlineData(
        "generations",
        "generations={networks={a=0.3},social=1e-5,social_sweep=2e-5,scale={runs=4,periods=600},search={runs=1,periods=300}}"
    )]
    [InlineData("consumption", "consumption={wealth=0.1,shares=[30,90],memories=[4,40]}")]
    [InlineData("rules", "rules.grid={theta=[1,2],phi=[1,1.5],gamma=0}")]
    [InlineData("meirelles", "bootstrap={draws=19}")]
    public void Results_do_not_depend_on_the_threads(string study, string assignment)
    {
        using var workspace = new Workspace();
        workspace.Using(study).Run("--set", assignment, "--threads", "1").Succeeds();
        var single = workspace.Snapshot();
        workspace.Run("--set", assignment, "--threads", "3", "--force").Succeeds();
        Assert.Equal(single, workspace.Snapshot());
        Workspace.Tool("verify", workspace.Output).Succeeds();
    }
}
