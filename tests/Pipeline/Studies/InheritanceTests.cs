namespace EstimationPipeline.Tests.Pipeline.Studies;

public sealed class InheritanceTests : IDisposable
{
    private readonly Workspace workspace = new();

    public InheritanceTests() =>
        workspace.Write(
            "studies/first.toml",
            """
            data = "../data/raw"
            sample = "2010Q1:2010Q4"
            series.selic = { file = "selic_target.csv" }
            variables = { last_rate = "last(selic)", mean_rate = "mean(selic)" }
            """
        );

    public void Dispose() => workspace.Dispose();

    private Outcome Run(string file, string text) =>
        Workspace.Tool("run", workspace.Write(file, text), "--out", workspace.Output);

    [Fact]
    public void A_study_in_another_folder_adds_replaces_and_removes_and_its_run_verifies_alone()
    {
        workspace.Write(
            "studies/second.toml",
            "extends = 'first.toml'\nsample = '2011Q1:2011Q2'\nvariables.first_rate = 'first(selic)'"
        );
        Run("mine/deep/third.toml", "extends = '../../studies/second.toml'\nvariables.mean_rate = false").Succeeds();
        var table = workspace.Result("transform/variables.csv");
        Assert.Equal(["period", "last_rate", "first_rate"], table.Columns);
        Assert.Equal([11.75, 12.25], table.Numbers("last_rate"));

        Directory.Delete(workspace.PathOf("studies"), recursive: true);
        Assert.Contains("Verified.", Workspace.Tool("verify", workspace.Output).Succeeds().Out);
        workspace.Edit("out/study/extends-2-first.toml", "last(", "first(");
        Workspace.Tool("verify", workspace.Output).Fails(1, "study/extends-2-first.toml was changed");
    }

    [Fact]
    public void An_edit_to_the_parent_reruns_what_it_touches()
    {
        Run("studies/child.toml", "extends = 'first.toml'").Succeeds();
        workspace.Edit("studies/first.toml", "2010Q4", "2011Q4");
        Assert.Equal(["transform", "report"], Run("studies/child.toml", "extends = 'first.toml'").Succeeds().StagesRun);
    }

    [Theory]
    [InlineData("extends = 'child.toml'", "in a circle")]
    [InlineData("extends = 'other.toml'", "in a circle")]
    [InlineData("extends = 'nowhere.toml'", "there is no study")]
    [InlineData("extends = { file = 'first.toml', only = ['serie'] }", "Did you mean 'series'")]
    [InlineData("extends = { file = 'first.toml', only = ['data', 'series', 'variables'] }", "'sample' is missing")]
    public void Bad_input_is_refused_with_its_cause(string text, string cause)
    {
        workspace.Write("studies/other.toml", "extends = 'child.toml'");
        Run("studies/child.toml", text).Fails(2, cause);
    }
}
