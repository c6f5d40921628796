using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Features.BehaviourFamily;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Bench.Jobs;

internal static class AgentJobs
{
    /// <summary>The two sides draw different random numbers, so their answers agree only to sampling error.</summary>
    public static void Generations(Bench bench)
    {
        var scale = new RunScale(Runs: 1, Periods: 1_000_000, Kept: 990_000);
        var plan = new GenerationsPlan(Study.Load("studies/generations.toml", []));
        var (random, economy) = (new RandomStream(1), plan.OnNetwork("small_world", plan.Social));
        var ours = Bench.Time(() => [100 * economy.Run(scale, random).InflationVariance / plan.Economy.Variance], 3);
        var theirs = bench.Peer(
            "generations.py",
            bench.Save(
                new
                {
                    neighbours = plan.Draw("small_world", random).Neighbours(),
                    social = plan.Social,
                    periods = scale.Periods,
                    kept = scale.Kept,
                }
            )
        );
        bench.Compare("Networked generations, 100 million agent-steps", ours, "Numba", theirs, 5, 0.02);
    }
}
