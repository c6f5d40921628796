using System.Diagnostics;
using System.Text;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class AuditTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private static void Copy(string from, string to)
    {
        foreach (var file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            var target = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Copy(file, target);
        }
    }

    private Outcome Verify() => Workspace.Tool("verify", workspace.Output);

    /// <summary>Edits a file and makes the manifest agree, as a careful forger, or another processor, would.</summary>
    private void Forge(string file, string old, string replacement)
    {
        var hash = Manifest.HashOf(workspace.PathOf($"out/{file}"))!;
        workspace.Edit($"out/{file}", old, replacement);
        workspace.Edit("out/manifest.json", hash, Manifest.HashOf(workspace.PathOf($"out/{file}"))!);
        workspace.Write("out/manifest.json", Manifest.Read(workspace.PathOf("out/manifest.json"))!.ToBytes());
    }

    [Fact]
    public void A_moved_run_verifies_without_its_data_and_is_left_untouched()
    {
        Copy(MainRun.Workspace.Output, workspace.Output);
        Directory.Delete(workspace.PathOf("data"), recursive: true);
        var before = workspace.Snapshot();
        Assert.Equal(7, Verify().Succeeds().Out.Split(": identical").Length - 1);
        Assert.Equal(before, workspace.Snapshot());
    }

    [Theory]
    [InlineData("estimate/coefficients.csv", "0.76685", "0.76686")]
    [InlineData("ingest/inputs/ipca.csv", "2005-03,0.61", "2005-03,0.62")]
    [InlineData("study/main.toml", "1600", "1601")]
    [InlineData("manifest.json", "\"seed\": 1", "\"seed\": 2")]
    [InlineData("manifest.json", "\"horizon\": 6", "\"horizon\": 7")]
    [InlineData("manifest.json", "\"stages\": [", "\"stages\": 1")]
    public void One_changed_digit_is_named(string file, string old, string replacement)
    {
        Copy(MainRun.Workspace.Output, workspace.Output);
        workspace.Edit($"out/{file}", old, replacement);
        Verify().Fails(1, file);
    }

    [Fact]
    public void A_forgery_fails_to_recompute_but_a_last_digit_passes()
    {
        workspace.RunUntil("estimate").Succeeds();
        var value = workspace.Result("estimate/coefficients.csv").Rows[0]["estimate"];
        var nudged = FormattableString.Invariant($"{Math.BitIncrement(double.Parse(value))}");
        Forge("estimate/coefficients.csv", value, nudged);
        Assert.Contains("estimate: equal but for the last digits", Verify().Succeeds().Out);
        Forge("estimate/coefficients.csv", nudged, "0.76686");
        Verify().Fails(1, "estimate/coefficients.csv does not recompute (line 2, column estimate: 0.76686 stored");
    }

    [Fact]
    public void A_later_format_gets_a_clear_message()
    {
        Copy(MainRun.Workspace.Output, workspace.Output);
        workspace.Edit("out/manifest.json", "\"format_version\": 1", "\"format_version\": 2");
        Verify().Fails(2, "format 2", "Update estpipe");
    }

    [Fact]
    public void Diff_lists_revisions_settings_and_the_largest_moves_first()
    {
        workspace.Edit("data/raw/ipca.csv", "2005-03,0.61", "2005-03,1.61");
        workspace.Edit("data/raw/reer.csv", "2025-12,125.73", "2025-12,125.73\n2026-01,126");
        workspace.Run("--set", "projection.horizon=4").Succeeds();
        var text = Workspace.Tool("diff", MainRun.Workspace.Output, workspace.Output, "--all").Succeeds().Out;
        Assert.All(
            new[]
            {
                "ipca: 1 revised, 2005-03; most in 2005-03, 0.61 -> 1.61 (+1)",
                "reer: 1 added, 2026-01",
                "projection.horizon: 6 -> 4",
                "discount: 0.988491 ->",
                "calibrated i 2010Q3: ",
            },
            line => Assert.Contains(line, text)
        );
        var sizes = text.Split('\n')
            .Where(line => line.EndsWith("standard errors)"))
            .Select(line => double.Parse(line.Split(' ')[^3]))
            .ToArray();
        Assert.True(sizes.Length > 10 && sizes.SequenceEqual(sizes.OrderDescending()));
        Assert.All(Workspace.Tool("diff", workspace.Output, workspace.Output).Succeeds().Out.Trim().Split('\n'), line =>
            Assert.EndsWith("no change", line)
        );
    }

    [Fact]
    public void Diff_lists_standard_errors_that_change_while_their_estimates_stay()
    {
        workspace.RunUntil("estimate", "estimation.errors=newey_west").Succeeds();
        var text = Workspace.Tool("diff", MainRun.Workspace.Output, workspace.Output, "--all").Succeeds().Out;
        var (old, fresh) = (
            MainRun.Workspace.Result("estimate/coefficients.csv").Rows[0],
            workspace.Result("estimate/coefficients.csv").Rows[0]
        );
        Assert.Contains(
            $"{old["equation"]} {old["term"]}, standard error: {old.Number("std_error"):G6} -> {fresh.Number("std_error"):G6}",
            text
        );
        Assert.DoesNotContain("standard errors)", text);
    }

    [Theory]
    [InlineData(
        "h",
        "h = hp_cycle(log(gdp), 1600)",
        "36 values, 2001Q3 to 2010Q2",
        "series gdp (sgs:22109)",
        "See also: weight.h"
    )]
    [InlineData("pi.h(-2)", "pi.h(-2) = 0.17946", "OLS on 33 rows, 2002Q2 to 2010Q2", "dc = c - c(-1)")]
    [InlineData("r(-1)", "h.r(-1) = -0.12441", "r = i - pe")]
    [InlineData("weight.di", "weight.di = 0.4366", "to fit i in 34 periods", "equation c:")]
    public void Explain_traces_a_number_to_its_files(string name, params string[] fragments)
    {
        var text = Workspace.Tool("explain", MainRun.Workspace.Output, name).Succeeds().Out;
        Assert.All(
            [.. fragments, $"gdp_sa.csv, sha256 {Manifest.HashOf(workspace.PathOf("data/raw/gdp_sa.csv"))}"],
            fragment => Assert.Contains(fragment, text)
        );
        Workspace.Tool("explain", MainRun.Workspace.Output, "discont").Fails(2, "Did you mean 'discount'?");
    }

    [Fact]
    public void A_dry_run_lists_what_would_run_and_writes_nothing()
    {
        Assert.Contains("ingest: would run (first run)", workspace.Run("--dry-run").Succeeds().Out);
        Assert.False(Directory.Exists(workspace.Output));
        Copy(MainRun.Workspace.Output, workspace.Output);
        var text = workspace
            .Run("--dry-run", "--set", "calibration.discount=0.9", "--set", "projection=false")
            .Succeeds()
            .Out;
        Assert.All(
            new[]
            {
                "policy: up to date",
                "calibrate: would run (setting changed: calibration)",
                "project: would be removed",
            },
            line => Assert.Contains(line, text)
        );
        Assert.Equal(MainRun.Workspace.Snapshot(), workspace.Snapshot());
    }

    [Fact]
    public void After_a_kill_at_any_moment_the_next_run_completes_and_verifies()
    {
        var random = new RandomStream(1);
        workspace.Run().Succeeds();
        var (killed, resumed) = (0, 0);
        for (var trial = 0; trial < 12; trial++)
        {
            // A moment is a stage and a delay, so that moments spread over the run on a machine of any speed.
            var (before, options) = (
                workspace.Snapshot(),
                Workspace.Sets(
                    $"sample=2001Q3:{2011 + trial % 2}Q2",
                    "calibration.profile=0.9",
                    "calibration.islands=2"
                )
            );
            using (var process = workspace.Start(["run", "--out", "out", .. options]))
            {
                for (var stages = 1 + random.Below(7); stages > 0 && process.StandardError.ReadLine() is { } line; )
                    stages -= line.StartsWith("warning") ? 0 : 1;
                Thread.Sleep(random.Below(120));
                process.Kill();
                process.WaitForExit();
                killed += process.ExitCode == 0 ? 0 : 1;
            }

            if (
                !File.Exists(RunFolder.JournalIn(workspace.Output))
                && workspace.Snapshot()["manifest.json"] == before["manifest.json"]
            )
            {
                Assert.Equal(before, workspace.Snapshot());
            }

            resumed += workspace.Run(options).Succeeds().Error.Contains("kept from an unfinished run") ? 1 : 0;
            Verify().Succeeds();
        }

        Assert.True(killed >= 6 && resumed >= 3, $"{killed} killed, {resumed} resumed");
    }

    [Fact]
    public void A_commit_that_was_cut_short_is_completed()
    {
        workspace.RunUntil("policy", "sample=2002Q1:2012Q4").Succeeds();
        Copy(MainRun.Workspace.Output, RunFolder.PendingIn(workspace.Output));
        File.Move(
            Path.Combine(RunFolder.PendingIn(workspace.Output), "manifest.json"),
            RunFolder.JournalIn(workspace.Output)
        );
        File.Delete(workspace.PathOf("out/transform/variables.csv"));
        Verify().Fails(2, "Run the study again");
        Assert.Empty(workspace.Run().Succeeds().StagesRun);
        Assert.Equal(MainRun.Workspace.Snapshot(), workspace.Snapshot());
    }

    [Fact]
    public void A_write_that_fails_leaves_the_previous_results_whole()
    {
        if (OperatingSystem.IsWindows())
            return;
        workspace.Run().Succeeds();
        var before = workspace.Snapshot();

        // A limit on file size stands in for a full disk. It lets the tables through, but not the report.
        var command =
            $"trap '' XFSZ; ulimit -f 120; DOTNET_EnableWriteXorExecute=0 exec dotnet '{typeof(EstimationPipeline.Cli.Application).Assembly.Location}' run --out out --set sample=2002Q1:2012Q4";
        using var process = Process.Start(
            new ProcessStartInfo("sh", ["-c", command])
            {
                WorkingDirectory = workspace.Root,
                RedirectStandardError = true,
                StandardErrorEncoding = Encoding.UTF8,
            }
        )!;
        var error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        new Outcome(process.ExitCode, "", error).Fails(1, "Earlier results are whole");
        Assert.Equal(before, workspace.Snapshot());
        Assert.Equal(["report"], workspace.Run("--set", "sample=2002Q1:2012Q4").Succeeds().StagesRun);
    }

    [Fact]
    public void A_dry_run_says_what_stopping_early_would_remove()
    {
        Copy(MainRun.Workspace.Output, workspace.Output);
        var text = workspace.Run("--dry-run", "--until", "transform", "--set", "sample=2002Q1:2010Q2").Succeeds().Out;
        Assert.Contains("calibrate: would be removed", text);
    }

    [Fact]
    public void Explain_and_diff_warn_of_an_edited_file()
    {
        Copy(MainRun.Workspace.Output, workspace.Output);
        File.AppendAllText(workspace.PathOf("out/estimate/coefficients.csv"), "pi,x,1,1,1,1,1,\n");
        Assert.All(
            new[]
            {
                Workspace.Tool("explain", workspace.Output, "h"),
                Workspace.Tool("diff", MainRun.Workspace.Output, workspace.Output),
            },
            outcome => Assert.Contains("coefficients.csv was changed", outcome.Succeeds().Error)
        );
    }
}
