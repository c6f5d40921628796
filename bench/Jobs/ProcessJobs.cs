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
        static Usage Best(Func<Usage> run) => Enumerable.Range(0, 5).Select(_ => run()).MinBy(usage => usage.Seconds)!;

        var (ours, theirs) = (Best(() => bench.Run("meirelles", "--threads", "1")), Best(() => bench.RunPeer("main_study.py", bench.Folder)));
        var found = ours.Output.Split('\n').Where(line => line.StartsWith("  ", StringComparison.Ordinal)).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Sheet.ParseNumber).OfType<double>().First());
        bench.Compare("The main study, whole process", new(ours.Seconds, [.. found]), "statsmodels and SciPy", new(theirs.Seconds, [.. theirs.Output.Trim().Split(' ').Select(text => Sheet.ParseNumber(text) ?? double.NaN)]), 10, 1e-3);
        Bench.Note("", $"peak memory {ours.Megabytes:F0} MB against {theirs.Megabytes:F0} MB");
    }

    public static void Threads(Bench bench)
    {
        foreach (var (job, study, options) in LongJobs)
        {
            var (one, two) = (bench.Run(study, [.. options, "--threads", "1"]).Seconds, bench.Run(study, [.. options, "--threads", "2"]).Seconds);
            Bench.Note(job, $"{one:F1} s on one thread, {two:F1} s on two: ratio {one / two:F2}, target 1.7 {(one / two >= 1.7 ? "met" : "MISSED")}");
        }
    }
}
