using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Bench;

/// <summary>The time of one repetition, and the numbers that it computed.</summary>
internal sealed record Timing(double Seconds, double[] Answer);

internal sealed record Usage(double Seconds, double Megabytes, string Output);

/// <summary>Times our code and a peer's on the same inputs, checks that they agree, and prints the ratio.</summary>
internal sealed class Bench : IDisposable
{
    public const string Portable = "bin/estpipe";
    public const string Native = "bin/native/estpipe";

    private static readonly string Python = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";

    public Bench() => Numerics.Dense.useOneThread();

    public string Folder { get; } = Directory.CreateTempSubdirectory("estpipe-bench-").FullName;

    public bool AllAgreed { get; private set; } = true;

    /// <summary>The best of several repetitions, after one that warms up.</summary>
    public static Timing Time(Func<double[]> work, int repetitions = 5)
    {
        var answer = work();
        var seconds = Enumerable
            .Range(0, repetitions)
            .Min(_ =>
            {
                var watch = Stopwatch.StartNew();
                work();
                return watch.Elapsed.TotalSeconds;
            });
        return new Timing(seconds, answer);
    }

    public static void Note(string job, FormattableString text) =>
        Console.WriteLine($"{job, -46} {FormattableString.Invariant(text)}");

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    /// <summary>Runs a whole process under GNU time, with numerical libraries held to one thread.</summary>
    public Usage Measure(params string[] command)
    {
        var memoryFile = Path.Combine(Folder, "memory.txt");
        var start = new ProcessStartInfo("/usr/bin/time", ["-f", "%M", "-o", memoryFile, .. command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var name in new[] { "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS" })
            start.Environment[name] = "1";
        var watch = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? new Usage(
                watch.Elapsed.TotalSeconds,
                double.Parse(File.ReadAllText(memoryFile), CultureInfo.InvariantCulture) / 1024,
                output
            )
            : throw new InvalidOperationException(
                $"{string.Join(" ", command)} failed. docs/performance.md lists the peers to install.\n{error.Result}{output}"
            );
    }

    /// <summary>Runs a bundled study afresh, into the folder of that name.</summary>
    public Usage Run(string study, params string[] options) => RunWith(Portable, study, options);

    public Usage RunWith(string program, string study, params string[] options) =>
        Measure([program, "run", $"studies/{study}.toml", "--force", "--out", Path.Combine(Folder, study), .. options]);

    /// <summary>The files of a study's run, which is made if need be.</summary>
    public RunFiles Files(string study, string until)
    {
        Run(study, "--until", until);
        return new RunFiles(
            Directory.GetDirectories(Path.Combine(Folder, study)).ToDictionary(path => Path.GetFileName(path))
        );
    }

    public Usage RunPeer(string script, params string[] arguments) =>
        Measure(
            Path.GetExtension(script) switch
            {
                ".py" => [Python, $"bench/peers/{script}", .. arguments],
                ".R" => ["Rscript", $"bench/peers/{script}", .. arguments],
                _ => ["octave", "--no-gui", "--quiet", $"bench/peers/{script}", .. arguments],
            }
        );

    /// <summary>A peer prints, as its last line, its seconds and then its answer.</summary>
    public Timing Peer(string script, params string[] arguments)
    {
        var numbers = RunPeer(script, arguments)
            .Output.Trim()
            .Split('\n')[^1]
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(text => Sheet.ParseNumber(text) ?? double.NaN)
            .ToArray();
        return new Timing(numbers[0], numbers[1..]);
    }

    /// <summary>Saves a peer's input as JSON, and returns the file's path.</summary>
    public string Save(object input)
    {
        var file = Path.Combine(Folder, "input.json");
        File.WriteAllText(file, JsonSerializer.Serialize(input));
        return file;
    }

    public void Compare(string job, Timing ours, string peer, Timing theirs, double target, double tolerance)
    {
        var difference = ours
            .Answer.Zip(theirs.Answer, (own, other) =>
                own.Equals(other) ? 0 : Math.Abs(own - other) / Math.Max(1, Math.Abs(other))
            )
            .Aggregate(0.0, Math.Max);
        var agrees = ours.Answer.Length > 0 && ours.Answer.Length == theirs.Answer.Length && difference <= tolerance;
        var ratio = theirs.Seconds / ours.Seconds;
        AllAgreed &= agrees;
        Note(
            job,
            $"{Duration(ours.Seconds)} against {Duration(theirs.Seconds)} for {peer}: ratio {ratio:F1}, target {target} {(ratio >= target ? "met" : "MISSED")}; answers {(agrees ? "agree to" : "DIFFER by")} {difference:0.0e0}"
        );
    }

    /// <summary>A whole process at the usual size and at ten times that.</summary>
    public static void Growth(string job, Usage usual, Usage tenfold) =>
        Note(
            job,
            $"{Duration(usual.Seconds)} and {usual.Megabytes:F0} MB; at ten times the size {Duration(tenfold.Seconds)} (x{tenfold.Seconds / usual.Seconds:F1}) and {tenfold.Megabytes:F0} MB (x{tenfold.Megabytes / usual.Megabytes:F1})"
        );

    private static string Duration(double seconds) =>
        FormattableString.Invariant(
            seconds < 1e-3 ? (FormattableString)$"{seconds * 1e6:G3} µs"
            : seconds < 1 ? (FormattableString)$"{seconds * 1e3:G3} ms"
            : $"{seconds:G3} s"
        );
}
