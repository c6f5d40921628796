namespace EstimationPipeline.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Help_and_version_succeed()
    {
        Assert.Contains("init <DIR>", Workspace.Tool("--help").Succeeds().Out);
        Assert.Contains("--until", Workspace.Tool("run", "--help").Succeeds().Out);
        Assert.Matches(@"^\d+\.\d+\.\d+\s*$", workspace.Spawn(["--version"]).Succeeds().Out);
    }

    [Theory]
    [InlineData("command")]
    [InlineData("'frobnicate'", "frobnicate")]
    [InlineData("'--forse'", "run", "--forse")]
    [InlineData("--threads", "run", "--threads", "0")]
    [InlineData("'many'", "run", "--seed", "many")]
    [InlineData("no such study file", "run", "absent.toml")]
    [InlineData("is a model, not a study", "run", "nk.mod")]
    public void Bad_usage_exits_with_2(string message, params string[] arguments) =>
        Workspace.Tool(arguments).Fails(2, message);

    [Fact]
    public void An_unknown_stage_is_corrected() => workspace.RunUntil("estimat").Fails(2, "Did you mean 'estimate'?");

    [Fact]
    public void Init_writes_a_folder_that_runs_and_keeps_edits()
    {
        Workspace.Tool("init", workspace.PathOf("x")).Succeeds();
        var run = workspace.Spawn(["run", "x/studies/meirelles.toml"]).Succeeds();
        Assert.Contains("weight on pi             0.5634", run.Out);
        Assert.Contains(Path.Combine("data", "processed", "meirelles", "report", "report.html"), run.Out);
        Assert.DoesNotContain('\u001b', run.Error);

        var edited = workspace.Write("x/studies/meirelles.toml", "mine");
        Assert.Contains("was kept", Workspace.Tool("init", workspace.PathOf("x")).Succeeds().Error);
        Assert.Equal("mine", File.ReadAllText(edited));
    }

    [Fact]
    public void One_bad_study_does_not_stop_the_others()
    {
        workspace.Write("studies/bad.toml", "titel = 'x'");
        Workspace
            .Tool("run", workspace.PathOf("studies"), "--out", workspace.Output, "--until", "ingest")
            .Fails(2, "bad.toml:1");
        Assert.True(File.Exists(workspace.PathOf("out/main/ingest/series.csv")));
    }
}
