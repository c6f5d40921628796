using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>One run with something changed: the start, the costs or one parameter.</summary>
internal sealed record SwitchingTrial(
    string Experiment,
    double Value,
    Switching.Behaviour Behaviour,
    int[] Start,
    RandomStream Random
);

internal static class SwitchingExperiments
{
    /// <summary>All but the random starts share their random numbers with the baseline.</summary>
    public static IEnumerable<SwitchingTrial> Of(
        SwitchingPlan plan,
        Switching.World world,
        Switching.Behaviour own,
        RandomStream random
    )
    {
        var (equal, count, society) = (Switching.equalStart(world), own.Costs.Length, own.Society?.Value);
        SwitchingTrial Trial(string name, double value, Switching.Behaviour? behaviour = null, int[]? start = null) =>
            new(name, value, behaviour ?? own, start ?? equal, random);
        Switching.Behaviour Social(double? alpha = null, int? radius = null, double? rewiring = null) =>
            new(
                own.Intensity,
                own.Costs,
                new Switching.Society(
                    alpha ?? society!.PrivateWeight,
                    society!.SocialWeight,
                    radius ?? society.Radius,
                    rewiring ?? society.Rewiring,
                    society.IsRedrawn
                )
            );
        IEnumerable<double> Sweep(double top) =>
            Enumerable.Range(0, plan.SweepPoints).Select(step => top * step / (plan.SweepPoints - 1));

        IEnumerable<SwitchingTrial> common =
        [
            Trial("baseline", 0),
            Trial("zero_costs", 0, new(own.Intensity, new double[count], own.Society)),
            .. Enumerable
                .Range(0, count)
                .Select(choice =>
                    Trial($"all_{SwitchingPlan.PredictorNames[choice]}", 0, start: [.. equal.Select(_ => choice)])
                ),
            .. Enumerable
                .Range(1, plan.Trials)
                .Select(trial => RandomStart(trial, own, world.Agents, random.Child("starts").Child(trial))),
            .. Sweep(20).Select(beta => Trial("beta", beta, new(beta, own.Costs, own.Society))),
        ];
        return society is null
            ? common
            : common.Concat([
                .. Sweep(10)
                    .Select(ratio =>
                        Trial("alpha_over_social", ratio, Social(alpha: ratio * Math.Abs(society.SocialWeight)))
                    ),
                .. Sweep(1).Select(rewiring => Trial("rewiring", rewiring, Social(rewiring: rewiring))),
                .. Enumerable
                    .Range(1, Math.Min(plan.SweepPoints, (world.Agents - 1) / 2))
                    .Select(radius => Trial("radius", radius, Social(radius: radius))),
            ]);
    }

    /// <summary>The initial shares are uniform on the simplex.</summary>
    private static SwitchingTrial RandomStart(int trial, Switching.Behaviour behaviour, int agents, RandomStream random)
    {
        double[] cuts = [.. behaviour.Costs.Skip(1).Select(_ => random.Uniform())];
        int[] start =
        [
            .. Enumerable.Range(0, agents).Select(_ => random.Uniform()).Select(draw => cuts.Count(cut => draw > cut)),
        ];
        return new SwitchingTrial("random_start", trial, behaviour, start, random);
    }
}
