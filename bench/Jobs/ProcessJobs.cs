using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Bench.Jobs;

/// <summary>Whole processes, start-up included.</summary>
internal static class ProcessJobs
{
    private static readonly (string Job, string Study, string[] Options)[] LongJobs =
    [
        ("Bootstrap of 2,000 draws", "meirelles", ["--set", "bootstrap.draws=2000"]),
        ("Generations, 1,000 runs", "generations", ["--set", "generations.scale.runs=1000"]),
        ("Network inference, 20,000 draws", "drivers", ["--set", "drivers.draws=20000"]),
    ];

    public static void MainStudy(Bench bench)
    {
        static double[] Numbers(string text) =>
            [
                .. text.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                    .Select(Sheet.ParseNumber)
                    .OfType<double>(),
            ];

        (string Name, string Program, int Target)[] builds =
        [
            ("native", Bench.Native, 10),
            ("default", Bench.Portable, 3),
        ];
        Usage[] Turn() =>
            [
                bench.RunPeer("main_study.py", bench.Folder),
                .. builds.Select(build => bench.RunWith(build.Program, "meirelles", "--threads", "1")),
            ];

        // Taking turns keeps a slow spell of the machine from favouring one side.
        var turns = Enumerable.Range(0, 7).Select(_ => Turn()).ToArray();
        Usage Best(int side) => turns.Select(turn => turn[side]).MinBy(usage => usage.Seconds)!;
        var theirs = Best(0);
        foreach (var (place, (build, _, target)) in builds.Index())
        {
            var ours = Best(place + 1);
            double[] found =
            [
                .. ours.Output.Split('\n').Where(line => line.StartsWith(' ')).Select(line => Numbers(line)[0]),
            ];
            bench.Compare(
                $"The main study, whole process, {build}",
                new(ours.Seconds, found),
                "statsmodels and SciPy",
                new(theirs.Seconds, Numbers(theirs.Output)),
                target,
                1e-3
            );
            Bench.Note("", $"peak memory {ours.Megabytes:F0} MB against {theirs.Megabytes:F0} MB");
        }
    }

    /// <summary>The native build keeps start-up, which no second thread shortens, out of the ratios.</summary>
    public static void Threads(Bench bench)
    {
        foreach (var (job, study, options) in LongJobs)
        {
            double Seconds(int threads) =>
                bench.RunWith(Bench.Native, study, [.. options, "--threads", $"{threads}"]).Seconds;

            // Taking turns keeps a slow spell of the machine from favouring one side.
            var turns = Enumerable.Range(0, 2).Select(_ => (One: Seconds(1), Two: Seconds(2))).ToArray();
            var (one, two) = (turns.Min(turn => turn.One), turns.Min(turn => turn.Two));
            Bench.Note(
                job,
                $"{one:F1} s on one thread, {two:F1} s on two: ratio {one / two:F2}, target 1.7 {(one / two >= 1.7 ? "met" : "MISSED")}"
            );
        }
    }
}
