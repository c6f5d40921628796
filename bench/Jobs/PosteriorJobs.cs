using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Bench.Jobs;

internal static class PosteriorJobs
{
    private const string Closed = "tests/Reference/estimation/closed.mod";
    private const int Evaluations = 4;
    private const int DynareDraws = 6000;

    public static void Evaluation(Bench bench)
    {
        Evaluate(bench, "closed.mod", Closed, 100);
        var folder = Environment.GetEnvironmentVariable("MODELS");
        if (
            Directory.Exists(folder)
            && Directory.GetFiles(folder, "Smets_Wouters_2007.mod", SearchOption.AllDirectories) is [var file, ..]
        )
        {
            Evaluate(bench, "Smets-Wouters", file, 30);
        }
        else
        {
            Bench.Note(
                "Posterior of Smets-Wouters",
                $"not timed: MODELS names no folder that holds Smets_Wouters_2007.mod"
            );
        }
    }

    /// <summary>Both sides start from their mode. The slowest parameter counts, and our time includes the tuning.</summary>
    public static void Sampling(Bench bench)
    {
        var model = ModelStudy.Load(Closed, "model.draws=10000", "model.chains=1");
        var mode = ModelEstimate.AtMode(model, model.ReadDataFile(), Workers.Serial, new(1));
        var ours = Bench.Time(
            () =>
                mode.Sampled(Workers.Serial, new(1)) is var sampled
                    ? [.. model.Unknowns.Select((_, index) => Convergence.effectiveSize(sampled.Chains(index)))]
                    : [],
            1
        );
        var theirs = bench.Peer("posterior_sampling.m", Copy(bench, Closed), $"{DynareDraws}");
        var slowest = theirs.Answer.Chunk(DynareDraws / 2).Min(draws => Convergence.effectiveSize([draws]));
        var (own, other) = (ours.Answer.Min() / ours.Seconds, slowest / theirs.Seconds);
        Bench.Note(
            "Effective draws a second, closed.mod",
            $"{own:F0} against {other:F2} for Dynare: ratio {own / other:F0}"
        );
    }

    public static void Growth(Bench bench)
    {
        var (model, data) = (Copy(bench, Closed), File.ReadAllLines("tests/Reference/estimation/closed_data.csv"));
        Usage Estimate(int copies, int draws)
        {
            // The gaps keep the filter's gain from settling, which is the slow case.
            var rows = Enumerable
                .Repeat(data[1..], copies)
                .SelectMany(lines => lines)
                .Select((row, index) => index % 5 == 4 ? $"NaN{row[row.IndexOf(',')..]}" : row);
            File.WriteAllLines(Path.Combine(Path.GetDirectoryName(model)!, "closed_data.csv"), rows.Prepend(data[0]));
            var output = Path.Combine(bench.Folder, $"posterior-{copies}-{draws}");
            return bench.Measure(
                Bench.Portable,
                "estimate",
                model,
                "--threads",
                "1",
                "--draws",
                $"{draws}",
                "--out",
                output
            );
        }

        var usual = Estimate(1, 20_000);
        Bench.Growth("Estimation, 68 periods", usual, Estimate(10, 20_000));
        Bench.Growth("Estimation, 2 chains of 20,000 draws", usual, Estimate(1, 200_000));
    }

    private static void Evaluate(Bench bench, string name, string file, double target)
    {
        var model = ModelStudy.Load(file);
        var (data, point) = (model.ReadDataFile(), model.Initial);
        var posterior = new LogPosterior(model.Target(data));
        double Repeat()
        {
            var value = 0.0;
            for (var count = 0; count < Evaluations; count++)
                value = posterior.At(point);
            return value;
        }

        var timed = Bench.Time(() => [Repeat()], 2000);
        var ours = timed with { Seconds = timed.Seconds / Evaluations };
        var before = GC.GetAllocatedBytesForCurrentThread();
        Repeat();
        var bytes = GC.GetAllocatedBytesForCurrentThread() - before;

        var job = $"Posterior of {name}";
        Bench.Note(
            job,
            $"{bytes} bytes allocated in {Evaluations} evaluations, target 0 {(bytes == 0 ? "met" : "MISSED")}"
        );
        bench.Compare(job, ours, "Dynare", bench.Peer("posterior_evaluation.m", Copy(bench, file)), target, 1e-7);
        var likelihood = ours with { Answer = [new ModelEvaluator(model, data).LogLikelihood(point)] };
        bench.Compare(
            job,
            likelihood,
            "SciPy and statsmodels",
            bench.Peer("posterior_evaluation.py", Matrices(bench, model, data)),
            5,
            1e-7
        );
    }

    /// <summary>Dynare writes beside a model, so it gets a copy of the folder.</summary>
    private static string Copy(Bench bench, string model)
    {
        var folder = Directory.CreateDirectory(Path.Combine(bench.Folder, Path.GetRandomFileName())).FullName;
        foreach (var file in Directory.GetFiles(Path.GetDirectoryName(model)!))
            File.WriteAllBytes(Path.Combine(folder, Path.GetFileName(file)), File.ReadAllBytes(file));
        return Path.Combine(folder, Path.GetFileName(model));
    }

    private static string Matrices(Bench bench, StudyModel model, ModelData data)
    {
        static double[][] Rows(double[,] matrix) => [.. matrix.Cast<double>().Chunk(matrix.GetLength(1))];

        var (equations, space) = (
            new ModelWorkspace(model.Compiled).Require(model.Initial).Model,
            new SolvedModel(model, data, model.Initial).Space
        );
        return bench.Save(
            new
            {
                future = Rows(equations.Future),
                present = Rows(equations.Present),
                past = Rows(equations.Past),
                impact = Rows(equations.Impact),
                covariance = Rows(space.ShockCovariance),
                states = space.States,
                observed = space.Observed,
                means = space.Means,
                data = Rows(data.Observations.Values),
                wide = data.Observations.Start.IsWide,
                presample = data.Observations.Presample,
            }
        );
    }
}
