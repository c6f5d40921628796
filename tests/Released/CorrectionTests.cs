using System.IO.Compression;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Released;

/// <summary>A run of the first release with Newey-West errors on dummies, and systems by OLS and 2SLS.</summary>
public sealed class CorrectionTests : IDisposable
{
    private readonly Workspace workspace = new();

    public CorrectionTests() =>
        ZipFile.ExtractToDirectory(
            Path.Combine(Workspace.Repository, "tests/Released/Fixtures/run-corrected.zip"),
            workspace.Output
        );

    public void Dispose() => workspace.Dispose();

    private Outcome Verify() => Workspace.Tool("verify", workspace.Output);

    private void Rewrite(Func<StageRecord, StageRecord> change)
    {
        var manifest = Manifest.Read(workspace.PathOf("out/manifest.json"))!;
        workspace.Write(
            "out/manifest.json",
            (manifest with { Stages = [.. manifest.Stages.Select(change)] }).ToBytes()
        );
    }

    [Fact]
    public void Each_correction_is_named_and_nothing_is_blamed_on_a_change()
    {
        var text = Verify().Succeeds().Out;
        string[] expected =
        [
            "files match the manifest",
            "Newey-West errors were too small",
            "[systems] ignored errors",
            "not from Student's t",
            "2SLS had no test",
            "Verified.",
        ];
        Assert.All(expected, line => Assert.Contains(line, text));
        Assert.DoesNotContain("changed", text);
    }

    [Theory]
    [InlineData("estimate/coefficients.csv", 0, "std_error")]
    [InlineData("estimate/coefficients.csv", 2, "estimate")]
    [InlineData("systems/coefficients.csv", 0, "estimate")]
    public void A_forged_value_beside_a_corrected_one_still_fails(string file, int row, string column)
    {
        var hash = Manifest.HashOf(workspace.PathOf($"out/{file}"))!;
        workspace.Edit($"out/{file}", workspace.Result(file).Rows[row][column], "0.123");
        workspace.Edit("out/manifest.json", hash, Manifest.HashOf(workspace.PathOf($"out/{file}"))!);
        Rewrite(stage => stage);
        Verify().Fails(1, $"{file} does not recompute (line {row + 2}, column {column}: 0.123 stored");
    }

    [Fact]
    public void A_run_whose_build_had_the_correction_is_not_excused()
    {
        Rewrite(stage => stage with { Corrections = ["newey-west-on-few-rows"] });
        Verify().Fails(1, "estimate/coefficients.csv does not recompute (line ");
    }
}
