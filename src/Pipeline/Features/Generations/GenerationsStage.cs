using EstimationPipeline.Agents;
using EstimationPipeline.Estimation;
using MathNet.Numerics.Statistics;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Inflation and welfare in the overlapping-generations economy, under each way of forming expectations.</summary>
internal sealed class GenerationsStage : IStage
{
    /// <summary>The sweep of J has many points, so each gets at most this many runs.</summary>
    public const int SweepRuns = 20;

    public string Name => "generations";

    public IReadOnlyList<string> Sections => ["generations"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [new("Inflation variances", "generations/cases.csv", 1, "variance", "std_error")];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new GenerationsPlan(study);
        return context =>
        {
            var (random, economy) = (context.Random, plan.Economy(plan.Usual));
            Generations.Statistics[] Runs(GenerationsCase item, int count) =>
                context.Workers.Map($"runs ({item.Name})", count, run => plan.Run(item, plan.Scale, random.Child(run)));
            double Index(double variance) => 100 * variance / economy.Variance;

            // The search has shocks of its own, so the policy is judged on others than those that chose it.
            var optimised = context.Workers.Map("policy search", plan.Switchers.Length, index =>
            {
                var item = plan.Switchers[index];
                var best = Generations.bestPolicy(plan.Bound, policy =>
                    Enumerable
                        .Range(0, plan.SearchScale.Runs)
                        .Average(run =>
                            plan.Run(
                                item with
                                {
                                    Policy = policy,
                                },
                                plan.SearchScale,
                                random.Child("search").Child(run)
                            ).Loss
                        )
                );
                return item with { Name = GenerationsPlan.Optimised(item.Name), Policy = best.Point };
            });
            var results = plan
                .Cases.Concat(optimised)
                .Select(item => (Case: item, Runs: Runs(item, plan.Scale.Runs)))
                .ToArray();
            var benchmark = results[0].Runs.Average(run => run.VarianceOfVariances);
            context.Write(
                "cases.csv",
                [
                    "case",
                    "chi1",
                    "chi2",
                    "variance",
                    "std_error",
                    "p05",
                    "p95",
                    "exact",
                    "variance_of_variances",
                    "mean_share",
                    "loss",
                    "runs",
                ],
                results.Select(result =>
                {
                    var variances = result.Runs.Select(run => Index(run.InflationVariance)).ToArray();
                    var exact = result.Case.Name switch
                    {
                        "rational" => 100,
                        "target" => Index(Generations.exact(economy, 0).Item1),
                        "lagged" => Index(Generations.exact(economy, 1).Item1),
                        _ => double.NaN,
                    };
                    return new object?[]
                    {
                        result.Case.Name,
                        result.Case.Policy[0],
                        result.Case.Policy[1],
                        variances.Average(),
                        variances.StandardDeviation() / Math.Sqrt(variances.Length),
                        Resampling.quantile(0.05, variances),
                        Resampling.quantile(0.95, variances),
                        exact,
                        100 * result.Runs.Average(run => run.VarianceOfVariances) / benchmark,
                        result.Case.Name == "rational" ? null : result.Runs.Average(run => run.MeanShare),
                        result.Runs.Average(run => run.Loss),
                        variances.Length,
                    };
                })
            );
            foreach (var (item, _) in results.Where(result => result.Runs.Any(run => double.IsInfinity(run.Loss))))
            {
                context.Warn(
                    Phrase.Of(
                        $"The economy explodes in the case {item.Name}.",
                        $"A economia explode no caso {item.Name}."
                    )
                );
            }

            context.Write(
                "shares.csv",
                ["case", "share", "frequency", "loss"],
                results
                    .Where(result => plan.Switchers.Contains(result.Case))
                    .SelectMany(result =>
                        Enumerable
                            .Range(0, Generations.Bins)
                            .Select(bin =>
                            {
                                var visits = result.Runs.Sum(run => run.Visits[bin]);
                                return new object?[]
                                {
                                    result.Case.Name,
                                    (bin + 0.5) / Generations.Bins,
                                    visits / result.Runs.Sum(run => run.Visits.Sum()),
                                    result.Runs.Sum(run => run.LossByBin[bin]) / visits,
                                };
                            })
                    )
            );
            context.Write(
                "fixed_shares.csv",
                ["share", "variance", "loss"],
                Enumerable
                    .Range(0, 21)
                    .Select(step => (Share: step / 20.0, Exact: Generations.exact(economy, step / 20.0)))
                    .Select(point => new object?[] { point.Share, Index(point.Exact.Item1), point.Exact.Item2 })
            );
            context.Write(
                "social.csv",
                ["network", "social", "variance", "mean_share"],
                plan.Networks.Keys.SelectMany(name =>
                    plan.SocialSweep.Select(social =>
                    {
                        var runs = Runs(plan.OnNetwork(name, social), Math.Min(SweepRuns, plan.Scale.Runs));
                        return new object?[]
                        {
                            name,
                            social,
                            Index(runs.Average(run => run.InflationVariance)),
                            runs.Average(run => run.MeanShare),
                        };
                    })
                )
            );
            context.Write(
                "networks.csv",
                ["network", "rewiring", "degree", "path_length", "clustering"],
                plan.Networks.Select(pair =>
                        (pair, Shape: plan.Draw(pair.Key, random.Child(0).Child("network")).Statistics())
                    )
                    .Select(item =>
                        new object?[]
                        {
                            item.pair.Key,
                            item.pair.Value,
                            item.Shape.MeanDegree,
                            item.Shape.PathLength,
                            item.Shape.Clustering,
                        }
                    )
            );
        };
    }

    public Chapter Describe(Study study, RunFiles files) => GenerationsChapter.Write(new GenerationsPlan(study), files);

    public IEnumerable<string> Summarise(RunFiles files) =>
        files
            .Sheet("generations/cases.csv")
            .Rows.Select(row => FormattableString.Invariant($"  {row["case"], -24} {row.Number("variance"), 7:F1}"))
            .Prepend("Simulated variance of inflation (rational expectations = 100):");
}
