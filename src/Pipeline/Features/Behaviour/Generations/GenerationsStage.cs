using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>Inflation and welfare in the overlapping-generations economy, under each way of forming expectations.</summary>
internal sealed class GenerationsStage : IStage
{
    public string Name => "generations";

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [KeyResult.Of("Inflation variances", GenerationsFiles.Cases, row => new(row.Case, row.Variance, row.StdError))];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new GenerationsPlan(study);
        return context => Run(plan, context, context.Random);
    }

    public Chapter Describe(Study study, RunFiles files) => new GenerationsChapter(new(study), files).Write();

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        files
            .Read(GenerationsFiles.Cases)
            .Select(row => FormattableString.Invariant($"  {row.Case, -24} {row.Variance, 7:F1}"))
            .Prepend("Simulated variance of inflation (rational expectations = 100):");

    private static void Run(GenerationsPlan plan, StageContext context, RandomStream random)
    {
        Generations.Summary Simulate(GenerationsCase item, int count)
        {
            var runs = context.Workers.Map($"runs ({item.Name})", count, run =>
                item.Run(plan.Scale, random.Child(run))
            );
            return Generations.summarise(plan.Economy, runs);
        }

        // The search has shocks of its own, so the policy is judged on others than those that chose it.
        var optimised = context.Workers.Map("policy search", plan.Switchers.Length, index =>
            Optimise(plan, plan.Switchers[index], random.Child("search"))
        );
        GenerationsCase[] cases = [.. plan.Cases, .. optimised];
        var results = cases.ToDictionary(item => item.Name, item => Simulate(item, plan.Scale.Runs));
        context.Warn(plan.Warnings);
        foreach (var name in cases.Where(item => double.IsInfinity(results[item.Name].Loss)).Select(item => item.Title))
            context.Warn(Phrase.Of($"The economy explodes in the case {name}.", $"A economia explode no caso {name}."));
        double Relative(double value) => 100 * value / results[plan.Rational.Name].VarianceOfVariances;

        context.Write(
            GenerationsFiles.Cases,
            from item in cases
            let result = results[item.Name]
            select new CaseRow(
                item.Name,
                item.Economy.ProductivityResponse,
                item.Economy.ExpectationResponse,
                result.Variance,
                result.StandardError,
                result.Lower,
                result.Upper,
                item.ExactVariance,
                Relative(result.VarianceOfVariances),
                item == plan.Rational ? double.NaN : result.MeanShare,
                result.Loss,
                plan.Scale.Runs,
                Relative(result.VarianceOfVariancesRange.Item1),
                Relative(result.VarianceOfVariancesRange.Item2)
            )
        );
        IEnumerable<ShareBinRow> Histogram(GenerationsCase item) =>
            results[item.Name]
                .Histogram.Select(bin => new ShareBinRow(item.Name, bin.Share, bin.Frequency, bin.MeanLoss));
        GenerationsCase[] adapted = [.. plan.Policies, .. optimised];
        context.Write(GenerationsFiles.Shares, plan.Switchers.SelectMany(Histogram));
        context.Write(GenerationsFiles.PolicyShares, adapted.SelectMany(Histogram));
        context.Write(
            GenerationsFiles.FixedShares,
            Exact(plan.Switching).Select(row => new FixedShareRow(row.Share, row.Variance, row.Loss))
        );
        context.Write(GenerationsFiles.PolicyFixedShares, adapted.SelectMany(Exact));
        context.Write(
            GenerationsFiles.Social,
            from name in plan.Networks.Keys
            from social in plan.SocialSweep
            let result = Simulate(plan.OnNetwork(name, social), plan.SweepRuns)
            select new SocialWeightRow(name, social, result.Variance, result.MeanShare)
        );
        context.Write(
            GenerationsFiles.Networks,
            from network in plan.Networks
            let shape = plan.Draw(network.Key, random.Child(0)).Statistics()
            select new RingRow(network.Key, network.Value, shape.MeanDegree, shape.PathLength, shape.Clustering)
        );
    }

    private static IEnumerable<PolicyFixedShareRow> Exact(GenerationsCase item) =>
        from step in Enumerable.Range(0, 21)
        let exact = Generations.exact(item.Economy, step / 20.0)
        select new PolicyFixedShareRow(item.Name, step / 20.0, exact.Index, exact.ExpectedLoss);

    private static GenerationsCase Optimise(GenerationsPlan plan, GenerationsCase item, RandomStream random)
    {
        var runs = Enumerable.Range(0, plan.SearchScale.Runs);
        var best = Generations.bestPolicy(plan.Bound, policy =>
            runs.Average(run => item.Under(policy).Run(plan.SearchScale, random.Child(run)).Loss)
        );
        return item.Optimised().Under(best.Point);
    }
}
