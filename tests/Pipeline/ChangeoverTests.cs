using System.Diagnostics;
using EstimationPipeline.Cli;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>A result that cannot be replaced, as in a read-only folder or while Excel has it open.</summary>
public sealed class ChangeoverTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private static Manifest Fill(string folder, params (string Stage, string Path, string Text)[] files)
    {
        foreach (var (stage, path, text) in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(folder, stage, path))!);
            File.WriteAllText(Path.Combine(folder, stage, path), text);
        }

        var stages = files
            .Where(file => file.Stage != "study")
            .GroupBy(file => file.Stage)
            .Select(own => new StageRecord(
                own.Key,
                "1",
                "1",
                1,
                [],
                [],
                own.ToDictionary(file => file.Path, file => file.Text),
                []
            ));
        return new Manifest(Manifest.CurrentFormat, new StudyRecord("s.toml", "", []), [.. stages]);
    }

    /// <summary>A run in which files are changed, added and removed, beside one of the user's.</summary>
    private (string Root, Manifest Next) Prepare(string name)
    {
        var root = workspace.PathOf(name);
        var old = Fill(root, ("study", "s.toml", "0"), ("a", "x", "1"), ("a", "in/y", "2"), ("gone", "z", "3"));
        File.WriteAllBytes(Path.Combine(root, Manifest.FileName), old.ToBytes());
        workspace.Write($"{name}/a/mine.R", "mine");
        return (root, Fill(RunFolder.PendingIn(root), ("study", "s.toml", "4"), ("a", "x", "5"), ("new", "in/w", "6")));
    }

    private static Action<string, string> Moves(Func<int, Exception?> fault)
    {
        var count = 0;
        return (from, to) => File.Move(fault(count++) is { } error ? throw error : from, to, overwrite: true);
    }

    [Fact]
    public void Whichever_file_is_blocked_the_old_results_stay_and_a_kill_at_any_step_is_completed()
    {
        var (done, manifest) = Prepare("done");
        var old = workspace.Snapshot("done");
        new Changeover(done).Begin(manifest);
        new Changeover(done).Complete();
        Assert.Equal(
            ["a/mine.R", "a/x", "manifest.json", "new/in/w", "study/s.toml"],
            workspace.Snapshot("done").Keys.Select(path => path.Replace('\\', '/')).Order()
        );

        // Four files leave, three arrive, and the manifest is the eighth.
        for (var blocked = 0; blocked < 8; blocked++)
        {
            for (var killed = 0; killed <= 2 * blocked + 1; killed++)
            {
                var name = $"run-{blocked}-{killed}";
                var (root, next) = Prepare(name);
                var changeover = new Changeover(
                    root,
                    Moves(step =>
                        step == blocked ? new IOException("in use")
                        : step == killed ? new OperationCanceledException()
                        : null
                    )
                );
                changeover.Begin(next);
                if (Assert.ThrowsAny<Exception>(changeover.Complete) is BlockedFileException error)
                {
                    Assert.Contains("earlier results are whole", error.Message);
                    Assert.Equal(old, workspace.Snapshot(name));
                    Assert.False(File.Exists(RunFolder.JournalIn(root)));
                    new Changeover(root).Begin(next);
                }

                new Changeover(root).Complete();
                Assert.Equal(workspace.Snapshot("done"), workspace.Snapshot(name));
            }
        }
    }

    [Fact]
    public void A_blocked_result_is_named_and_the_next_run_finishes()
    {
        workspace.RunUntil("transform").Succeeds();
        var (before, file) = (workspace.Snapshot(), Path.Combine(workspace.Output, "transform", "variables.csv"));
        string[] change = ["--until", "transform", "--set", "variables.twice=2*pi"];
        var outcome = RunBlocked(file, ["run", workspace.Study, "--out", workspace.Output, .. change]);

        outcome.Fails(
            OperatingSystem.IsWindows() ? 1 : 2,
            Path.GetDirectoryName(file)!,
            "cannot be replaced",
            "earlier results are whole"
        );
        Assert.Equal(before, workspace.Snapshot());
        Workspace.Tool("verify", workspace.Output).Succeeds();
        Assert.Empty(workspace.Run(change).Succeeds().StagesRun);
        Assert.Contains("twice", File.ReadAllText(file));
        Workspace.Tool("verify", workspace.Output).Succeeds();
    }

    private static Outcome RunBlocked(string file, string[] arguments)
    {
        if (OperatingSystem.IsWindows())
        {
            using (File.Open(file, FileMode.Open, FileAccess.ReadWrite, FileShare.Read))
                return Workspace.Tool(arguments);
        }

        var folder = Path.GetDirectoryName(file)!;
        var mode = File.GetUnixFileMode(folder);
        File.SetUnixFileMode(folder, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        try
        {
            if (!Environment.IsPrivilegedProcess)
                return Workspace.Tool(arguments);

            // Permissions bind root only in a process that gives up the right to override them.
            using var process = Process.Start(
                new ProcessStartInfo(
                    "setpriv",
                    [
                        "--bounding-set=-dac_override",
                        "--inh-caps=-dac_override",
                        "dotnet",
                        typeof(Application).Assembly.Location,
                        .. arguments,
                    ]
                )
                {
                    RedirectStandardError = true,
                }
            )!;
            var error = process.StandardError.ReadToEnd();
            process.WaitForExit();
            return new Outcome(process.ExitCode, "", error);
        }
        finally
        {
            File.SetUnixFileMode(folder, mode);
        }
    }
}
