using System.Globalization;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class RunnerTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Only_what_a_change_reaches_is_run_again()
    {
        Assert.Equal(
            ["ingest", "transform", "estimate", "policy", "calibrate", "project", "report"],
            workspace.Run().Succeeds().StagesRun
        );
        Assert.Empty(workspace.Run().Succeeds().StagesRun);

        workspace.Edit("studies/main.toml", "horizon = 6", "horizon = 4 # a year");
        Assert.Equal(["project", "report"], workspace.Run().StagesRun);
        Assert.Equal(["calibrate"], workspace.Run("--seed", "2").StagesRun[..1]);
        workspace.Run();

        // A revision after the sample changes the outcomes, but no estimate.
        workspace.Edit("data/raw/selic_target.csv", "2010-12,10.75", "2010-12,11");
        var revised = workspace.Run();
        Assert.Equal(["ingest", "transform", "project", "report"], revised.StagesRun);
        Assert.Contains("input changed: data:selic_target.csv", revised.Error);

        File.AppendAllText(workspace.PathOf("out/estimate/coefficients.csv"), "x");
        Assert.Equal(["estimate"], workspace.Run().StagesRun);

        var cached = workspace.Snapshot();
        Assert.Equal(7, workspace.Run("--force").StagesRun.Length);
        Assert.Equal(cached, workspace.Snapshot());
    }

    [Fact]
    public void Files_are_identical_for_any_thread_count_and_locale()
    {
        workspace.Spawn(["run", "--out", "one", "--threads", "1"], "pt_BR.UTF-8").Succeeds();
        workspace.Spawn(["run", "--out", "two", "--threads", "2"], "en_US.UTF-8").Succeeds();
        Assert.Equal(workspace.Snapshot("one"), workspace.Snapshot("two"));

        // The tool ignores the locale, so also run its code under a culture with a decimal comma.
        var (usual, comma) = (
            CultureInfo.CurrentCulture,
            new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." } }
        );
        CultureInfo.CurrentCulture = comma;
        try
        {
            workspace.Run().Succeeds();
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }

        Assert.Equal(workspace.Snapshot("one"), workspace.Snapshot());
    }

    [Fact]
    public void The_manifest_hashes_every_file_and_the_run_keeps_its_inputs()
    {
        var run = MainRun.Workspace;
        var listed = Manifest
            .Read(run.PathOf("out/manifest.json"))!
            .Folders.SelectMany(folder =>
                folder.Value.Select(file => (Path.Combine(folder.Key, file.Key), (string?)file.Value))
            );
        Assert.Equal(run.Snapshot().Where(file => file.Key != "manifest.json").ToDictionary(), listed.ToDictionary());
        Assert.Equal(
            File.ReadAllBytes(run.PathOf("data/raw/ipca.csv")),
            File.ReadAllBytes(run.PathOf("out/ingest/inputs/ipca.csv"))
        );
        Assert.Equal(File.ReadAllText(run.Study), run.Text("study/main.toml"));
    }

    [Fact]
    public void A_failed_run_resumes_at_the_stage_that_failed()
    {
        workspace.RunUntil("policy", "equations.h.terms=['h(-1)','r']").Fails(2, "without a lag");
        Assert.Equal(["estimate", "policy"], workspace.RunUntil("policy").Succeeds().StagesRun);
    }

    [Fact]
    public void Stale_stages_are_removed_and_the_users_files_are_not()
    {
        workspace.Run().Succeeds();
        string[] own =
        [
            workspace.Write("out/notes.txt", "a"),
            workspace.Write("out/estimate/mine.R", "b"),
            workspace.Write("out/report/tables/mine.tex", "c"),
        ];
        workspace.RunUntil("estimate", "sample=2002Q1:2012Q4").Succeeds();
        Assert.All(own, file => Assert.True(File.Exists(file)));
        Assert.False(
            Directory.Exists(workspace.PathOf("out/calibrate"))
                || File.Exists(workspace.PathOf("out/report/report.html"))
        );
        Assert.Equal("42", workspace.Result("estimate/coefficients.csv").Rows[0]["n"]);
    }

    [Fact]
    public void A_file_that_the_tool_did_not_write_is_never_overwritten()
    {
        var own = workspace.Write("out/transform/variables.csv", "mine");
        workspace.RunUntil("transform").Fails(2, "was not written by estpipe");
        Assert.Equal("mine", File.ReadAllText(own));
    }

    [Fact]
    public void Two_runs_cannot_share_a_folder()
    {
        using (new RunFolder(workspace.Output))
            workspace.Spawn(["run", "--out", "out"]).Fails(2, "in use by another run");
        workspace.RunUntil("ingest").Succeeds();
    }

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 99", "format 99")]
    [InlineData("\"series.csv\"", "\"../../notes.txt\"", "damaged")]
    [InlineData("\"stages\"", "\"steps\"", "damaged")]
    public void A_manifest_that_cannot_be_trusted_stops_the_run(string old, string replacement, string message)
    {
        workspace.RunUntil("ingest").Succeeds();
        workspace.Edit("out/manifest.json", old, replacement);
        workspace.Run().Fails(2, message);
    }

    [Fact]
    public void A_study_without_a_title_follows_its_files_name()
    {
        foreach (var name in new[] { "first", "second" })
        {
            var study = workspace.Write($"{name}.toml", "series.ipca = { file = 'data/raw/ipca.csv' }");
            Workspace.Tool("run", study, "--out", workspace.Output).Succeeds();
            Assert.Contains($"<title>{name}</title>", workspace.Text("report/report.html"));
        }

        Workspace.Tool("verify", workspace.Output).Succeeds();
    }
}
