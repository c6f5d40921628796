using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>A trained network on some of the inputs, which are numbered as in the plan.</summary>
internal sealed record FittedNetwork(int[] Inputs, Training.Problem Problem, Training.Trained Trained)
{
    public double[] Weights => Trained.Minimum.Point;

    public double[] Relevance => field ??= Estimation.Relevance.measure(Weights, Problem.Data);
}

/// <summary>The refits that converged under one resampling scheme, and their draws of the test statistic.</summary>
internal sealed record RelevanceTests(FittedNetwork Network, double[][] Refits, double[][] Draws)
{
    public double PValue(params int[] places) => Relevance.pValue(Network.Relevance, Draws, places);
}

internal sealed record EliminationStep(int Input, double PValue, double Schwarz, bool IsDropped);

/// <summary>Chooses a network, tests its inputs and drops those that do not matter.</summary>
internal sealed class NetworkInference(DriversPlan plan, PanelRows rows, Workers workers, RandomStream random)
{
    // Tests hinge on which minimum is found, so the few sizes that may win get many more starts.
    private const int Finalists = 3;
    private const int Effort = 10;

    /// <summary>The best network of each size that has fewer weights than there are rows.</summary>
    public FittedNetwork[] Candidates()
    {
        int[] inputs = [.. Enumerable.Range(0, plan.Inputs.Length)];
        var problem = rows.Problem(inputs);
        var sizes = plan.Hidden
            ??
            [
                .. Enumerable
                    .Range(1, 2 * inputs.Length + 1)
                    .Where(hidden => Perceptron.weightCount(inputs.Length, hidden) < rows.Training.Length),
            ];
        var first = Training.trainEach(workers, random.Child("starts"), problem, sizes, plan.Starts);
        int[] leaders =
        [
            .. first.OrderBy(trained => trained.Schwarz).Take(Finalists).Select(trained => trained.Hidden),
        ];
        return
        [
            .. first
                .Concat(
                    Training.trainEach(workers, random.Child("more starts"), problem, leaders, Effort * plan.Starts)
                )
                .GroupBy(trained => trained.Hidden)
                .Select(fits => new FittedNetwork(inputs, problem, Training.best([.. fits]))),
        ];
    }

    public RelevanceTests Test(FittedNetwork network, string scheme)
    {
        var refits = Training.refit(
            workers,
            random.Child(scheme),
            network.Problem,
            rows.Scheme(scheme),
            network.Trained,
            plan.Draws
        );
        return new RelevanceTests(
            network,
            refits,
            Relevance.nullDraws(workers, network.Weights, network.Problem.Data, refits)
        );
    }

    /// <summary>Drops the least relevant of the inputs that fail their test, for as long as that lowers SIC.</summary>
    public (RelevanceTests Final, List<EliminationStep> Steps) Eliminate(RelevanceTests tests)
    {
        var steps = new List<EliminationStep>();
        while (
            plan.Eliminates
            && tests.Network is { Inputs.Length: > 1 } network
            && Enumerable
                .Range(0, network.Inputs.Length)
                .Where(place => tests.PValue(place) > plan.Level)
                .OrderBy(place => network.Relevance[place])
                .ToArray()
                is [var weakest, ..]
        )
        {
            var smaller = Without(network, weakest);
            steps.Add(
                new EliminationStep(
                    network.Inputs[weakest],
                    tests.PValue(weakest),
                    smaller.Trained.Schwarz,
                    smaller.Trained.Schwarz < network.Trained.Schwarz
                )
            );
            if (!steps[^1].IsDropped)
                break;
            tests = Test(smaller, plan.Scheme);
        }

        return (tests, steps);
    }

    /// <summary>Retrained from the old weights as well as from random ones.</summary>
    private FittedNetwork Without(FittedNetwork network, int place)
    {
        int[] inputs = [.. network.Inputs.Where((_, other) => other != place)];
        var problem = rows.Problem(inputs);
        var warm = Training.train(
            problem,
            [.. network.Weights.Where((_, index) => index % (network.Inputs.Length + 2) != place + 1)]
        );
        return new FittedNetwork(
            inputs,
            problem,
            Training
                .trainEach(workers, random.Child(inputs.Length), problem, [warm.Hidden], Effort * plan.Starts)
                .Prepend(warm)
                .MinBy(trained => trained.Minimum.Value)!
        );
    }
}
