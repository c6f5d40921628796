using System.IO.Compression;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Released;

/// <summary>
/// Runs, a vintage and a solution that the releases 18f0b86 and 706509d stored, in format 1. Never make them again.
/// The later release's runs, from "var" on, are of test data, and say nothing of the economy.
/// </summary>
public sealed class ReleasedRunTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private static string Archive(string name) =>
        Path.Combine(Workspace.Repository, $"tests/Released/Fixtures/{name}.zip");

    private string Unpack(string name, string folder)
    {
        ZipFile.ExtractToDirectory(Archive(name), workspace.PathOf(folder));
        return workspace.PathOf(folder);
    }

    /// <summary>Puts the run's copies of its study and inputs back where the study looks for them, and runs it in place.</summary>
    private Outcome Rerun(string folder)
    {
        var run = new FinishedRun(folder);
        var study = workspace.Write($"own/studies/examples/{run.Manifest.Study.File}", run.Study.Content);
        var inputs = InputFiles.Of(EstimationPipeline.Pipeline.Studies.Study.Load(study, []), null);
        foreach (var stage in run.Manifest.Stages)
        {
            foreach (var input in stage.Inputs.Keys.Where(InputFiles.IsKey))
            {
                if (FinishedRun.CopyOf(stage, input) is { } copy)
                    workspace.Write(inputs.Locate(input), File.ReadAllBytes(Path.Combine(folder, copy)));
            }
        }

        return Workspace.Tool(["run", study, "--out", folder, .. Workspace.Sets(run.Manifest.Study.Overrides)]);
    }

    [Theory]
    [InlineData("meirelles", "weight.pi", "column 'value' of ipca.csv")]
    [InlineData("equal_headers", "weight.run", "run = hp_cycle(log(gdp), 1600)")]
    [InlineData("current", "pi.h(-1)", "equation pi: OLS")]
    [InlineData("rules", "forward.c2", "system forward: 3SLS")]
    [InlineData("expectations", "depreciation", "series dollar")]
    [InlineData("generations", null, null)]
    [InlineData("consumption", "income", "gdp_sa.csv")]
    [InlineData("panel", "selic", "selic_target.csv")]
    [InlineData("fetched", "x", "fetched 2026-12-21")]
    [InlineData("var", "var.h.pi(-1)", "column 'infl' of quarterly.csv")]
    [InlineData("model", "forecast.p", "hold: 5.642, 5.584, 5.556, 5.539")]
    [InlineData("weights", "model.wy", "prior: gamma (1, 1)")]
    [InlineData("units", "smoothed.pi", "column 'value' of ipca.csv")]
    [InlineData("datafile", "smoothed.h", "kept as posterior/inputs/quarterly.csv")]
    [InlineData("estimate", "model.root", "file alone.mod")]
    public void A_released_run_verifies_explains_reruns_and_diffs(string name, string? subject, string? explained)
    {
        var (stored, again) = (Unpack($"run-{name}", "stored"), Unpack($"run-{name}", "again"));
        Assert.Contains("Verified.", Workspace.Tool("verify", stored).Succeeds().Out);
        if (subject is not null)
            Assert.Contains(explained!, Workspace.Tool("explain", stored, subject).Succeeds().Out);

        Assert.Contains("report", Rerun(again).Succeeds().StagesRun);
        var diff = Workspace.Tool("diff", stored, again).Succeeds().Out;
        Assert.Contains("Inputs: no change", diff);
        Assert.DoesNotContain("only in the first run", diff);
        Assert.All(workspace.Snapshot("stored").Keys.Except(workspace.Snapshot("again").Keys), lost =>
            Assert.EndsWith(StageContext.WarningsFile, lost)
        );
    }

    [Fact]
    public void The_released_runs_cover_every_released_stage()
    {
        var stages = Directory
            .GetFiles(Path.GetDirectoryName(Archive("vintage"))!, "run-*.zip")
            .Select(file => Path.GetFileNameWithoutExtension(file))
            .SelectMany(name => new FinishedRun(Unpack(name, name)).Manifest.Stages)
            .Select(stage => stage.Name);
        Assert.Equal(
            "backtest bootstrap calibrate consumption drivers estimate expectations forecast generations ingest periods policy posterior project report rules sensitivity smooth systems transform var variants weights",
            string.Join(" ", stages.Distinct().Order(StringComparer.Ordinal))
        );
    }

    [Fact]
    public void A_released_vintage_is_read()
    {
        workspace.Write("studies/main.toml", "[series]\ninvented = { source = 'sgs:433' }");
        workspace.Run("--data", Unpack("vintage", "vintage")).Succeeds();
        Assert.Equal(
            Enumerable.Range(1, 12).Select(month => month / 10.0),
            workspace.Result("ingest/series.csv").Numbers("value")
        );
    }

    [Fact]
    public void A_released_solution_is_replaced_by_the_same_numbers()
    {
        var (stored, again) = (Unpack("solution", "stored"), Unpack("solution", "again"));
        Workspace
            .Tool("solve", Path.Combine(Workspace.Repository, "studies/models/bonomo_brito.mod"), "--out", again)
            .Succeeds();
        foreach (var name in new[] { "decision_rule.csv", "variance_decomposition.csv", "impulse_responses.csv" })
        {
            var difference = FileComparison.Of(
                name,
                File.ReadAllBytes(Path.Combine(stored, name)),
                File.ReadAllBytes(Path.Combine(again, name))
            );
            Assert.True(difference.Size < 1e-8, $"{name}: {difference}");
        }
    }
}
