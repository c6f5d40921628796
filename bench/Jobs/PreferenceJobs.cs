using EstimationPipeline.Pipeline.Features.PreferencesFamily;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Studies;
using EstimationPipeline.Pipeline.Variables;
using EstimationPipeline.Policy;
using Search = EstimationPipeline.Estimation.LagSearch;

namespace EstimationPipeline.Bench.Jobs;

internal static class PreferenceJobs
{
    /// <summary>The msd of 500 preferences spread over the whole search space.</summary>
    public static void Evaluation(Bench bench)
    {
        const int count = 500;
        var fit = new RuleFit(PolicyFiles.Read(bench.Files("meirelles", "policy")).Evidence);
        var weights = DiscountProfile.spreadWeights(3, count);
        var discounts = Enumerable
            .Range(0, count)
            .Select(index => PreferenceSpace.discountAt(new DiscountRange(0.01, 0.9999), index / (count - 1.0)))
            .ToArray();
        var values = new double[count];
        double[] Evaluate()
        {
            for (var index = 0; index < count; index++)
                values[index] = fit.Msd(discounts[index], weights[index]);
            return values;
        }

        var ours = Bench.Time(Evaluate, 50);
        var before = GC.GetAllocatedBytesForCurrentThread();
        Evaluate();
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        var theirs = bench.Peer(
            "evaluation.py",
            Path.Combine(bench.Folder, "meirelles/policy"),
            bench.Save(new { discounts, weights })
        );
        bench.Compare(
            "One preference evaluation, 9 states",
            ours with
            {
                Seconds = ours.Seconds / count,
            },
            "SciPy",
            theirs,
            30,
            1e-6
        );
        Bench.Note("", $"{allocated} bytes allocated in {count} evaluations");
    }

    public static void LagSearch(Bench bench)
    {
        var study = Study.Load("studies/meirelles.toml", []);
        var equation = Equation.ReadAll(study, new Definitions(study))[0];
        var design = Design.Of(
            equation,
            equation.Search!.Candidates,
            VariableTable.Read(bench.Files("meirelles", "transform"))
        );
        var problem = new Search.Problem(design.Columns[12..], design.Columns[..12], design.Response);
        var ours = Bench.Time(() => Search.scores(Search.Criterion.Schwarz, problem), 200);
        var theirs = bench.Peer(
            "lag_search.py",
            bench.Save(
                new
                {
                    dummies = problem.Fixed,
                    candidates = problem.Candidates,
                    response = problem.Response,
                }
            )
        );
        bench.Compare("Lag search, 4,096 candidates", ours, "statsmodels", theirs, 200, 1e-9);
    }

    public static void Bootstrap(Bench bench)
    {
        var (files, model) = (
            bench.Files("meirelles", "calibrate"),
            new PreferenceModel(Study.Load("studies/meirelles.toml", []), "")
        );
        var settings = new BootstrapSettings(200, 0.9, null);
        var bootstrap = new PreferenceBootstrap(model, VariableTable.Read(files), settings, Numerics.Workers.Serial);
        var (estimated, starts) = (bootstrap.Estimated, CalibrationFiles.Starts(files));
        var estimate = CalibratedRule.Of(estimated.Evidence, new RuleFit(estimated.Evidence).Score(starts[0])).Value;
        var full = Bench.Time(() => [model.Calibrate(estimated.Evidence, new(1)).Best.Msd]);
        var draws = Bench.Time(
            () =>
                [bootstrap.Draws(new(1), [.. Enumerable.Range(0, estimated.Periods.Length)], estimate, starts).Length],
            2
        );
        Bench.Note(
            "A bootstrap of 200 draws",
            $"{draws.Seconds:F2} s, or {draws.Seconds / full.Seconds:F1} full calibrations; the target is under 20"
        );
    }
}
