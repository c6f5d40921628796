using EstimationPipeline.Estimation;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Bench.Jobs;

internal static class SolverJobs
{
    /// <summary>A whole posterior evaluation, at the initial values of a model with nine variables.</summary>
    public static void Discretion(Bench bench)
    {
        const int repetitions = 1000;
        const string file = "tests/Reference/estimation/discretion.mod";
        var model = ModelStudy.Load(file);
        var (posterior, point) = (new LogPosterior(model.Target(model.ReadDataFile())), model.Initial);
        var ours = Bench.Time(() => [Enumerable.Range(0, repetitions).Max(_ => posterior.At(point))], 20);
        bench.Compare(
            "A posterior evaluation under discretion",
            ours with
            {
                Seconds = ours.Seconds / repetitions,
            },
            "Dynare",
            bench.Peer("discretion.m", Path.GetFullPath(file), bench.Folder),
            50,
            1e-6
        );
    }

    /// <summary>Three large models of IMFS-MMB/mmb-rep, which is not in this repository. MODELS names a folder that holds it.</summary>
    public static void PublishedModels(Bench bench)
    {
        foreach (var name in new[] { "US_FRB03", "G7_TAY93", "GPM6_IMF13" })
        {
            if (
                Environment.GetEnvironmentVariable("MODELS") is not { Length: > 0 } folder
                || Directory.EnumerateFiles(folder, $"{name}_rep.mod", SearchOption.AllDirectories).FirstOrDefault()
                    is not { } source
            )
            {
                Bench.Note($"Solving {name}", $"skipped: set MODELS to a folder that holds {name}_rep.mod");
                continue;
            }

            // Dynare writes beside the model, so both programs work on a copy.
            var (copy, output) = (Path.Combine(bench.Folder, $"{name}_rep.mod"), Path.Combine(bench.Folder, "solved"));
            File.Copy(source, copy);
            var seconds = Enumerable
                .Range(0, 3)
                .Min(_ => bench.Measure(Bench.Portable, "solve", copy, "--out", output).Seconds);
            var theirs = bench.RunPeer("whole_model.m", copy);
            var responses = new Sheet(File.ReadAllBytes(Path.Combine(output, "impulse_responses.csv")));
            var stated = theirs
                .Output.Split('\n')
                .Select(line => line.Split(' '))
                .Where(words => words is ["response", _, _, _])
                .ToArray();
            bench.Compare(
                $"Solving {name}, whole process",
                new(seconds, [.. stated.Select(words => responses.Where("shock", words[1])[3].Number(words[2]))]),
                "Dynare",
                new(theirs.Seconds, [.. stated.Select(words => Sheet.ParseNumber(words[3]) ?? double.NaN)]),
                5,
                1e-6
            );
        }
    }
}
