using System.IO.Compression;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Released;

/// <summary>
/// Runs of one small model that the release 706509d stored: on a clean file, with a total, with ISO dates, with a date
/// twice, and with the total only in a variant's file. Never make them again.
/// </summary>
public sealed class MisreadDataTests : IDisposable
{
    private const string Rows = "corrected since this run: the model's data file was misread";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private void Unpack(string run)
    {
        ZipFile.ExtractToDirectory(
            Path.Combine(Workspace.Repository, "tests/Released/Fixtures/misread-model-data.zip"),
            workspace.PathOf("runs")
        );
        Directory.Move(workspace.PathOf($"runs/{run}"), workspace.Output);
    }

    private Outcome Verify() => Workspace.Tool("verify", workspace.Output);

    private void Reseal(Func<StageRecord, StageRecord> change)
    {
        var manifest = Manifest.Read(workspace.PathOf("out/manifest.json"))!;
        workspace.Write(
            "out/manifest.json",
            (manifest with { Stages = [.. manifest.Stages.Select(change)] }).ToBytes()
        );
    }

    [Theory]
    [InlineData("total", Rows, "forecast: not recomputed")]
    [InlineData("twice", "is now refused", "smooth: not recomputed")]
    [InlineData(
        "iso",
        "(forecast/paths.csv, line 2, column period: 6 stored, 2004Q2 recomputed)",
        "forecast: identical, apart"
    )]
    [InlineData("variant", Rows, "sensitivity: not recomputed")]
    public void The_correction_is_named_and_nothing_is_blamed_on_a_change(string run, string correction, string stage)
    {
        Unpack(run);
        var text = Verify().Succeeds().Out;
        Assert.All([correction, stage, "Verified."], part => Assert.Contains(part, text));
        Assert.DoesNotContain("changed", text);
    }

    [Fact]
    public void A_run_on_a_clean_file_needs_no_correction()
    {
        Unpack("clean");
        Assert.DoesNotContain("corrected", Verify().Succeeds().Out);
    }

    [Theory]
    [InlineData("clean", "posterior/parameters.csv", "mode")]
    [InlineData("clean", "posterior/data.csv", "y")]
    [InlineData("clean", "posterior/data.csv", "period")]
    [InlineData("clean", "forecast/paths.csv", "upper")]
    [InlineData("iso", "posterior/parameters.csv", "mode")]
    [InlineData("iso", "forecast/paths.csv", "upper")]
    [InlineData("variant", "posterior/parameters.csv", "mode")]
    public void A_forged_value_that_the_correction_does_not_reach_still_fails(string run, string file, string column)
    {
        Unpack(run);
        var hash = Manifest.HashOf(workspace.PathOf($"out/{file}"))!;
        workspace.Edit($"out/{file}", workspace.Result(file).Rows[0][column], "0.123");
        workspace.Edit("out/manifest.json", hash, Manifest.HashOf(workspace.PathOf($"out/{file}"))!);
        Reseal(stage => stage);
        Verify().Fails(1, $"{file} does not recompute (line 2, column {column}: 0.123 stored");
    }

    [Fact]
    public void A_run_whose_build_had_the_correction_is_not_excused()
    {
        Unpack("total");
        Reseal(stage => stage with { Corrections = ["model-data-rows"] });
        Verify().Fails(1, "does not recompute");
    }
}
