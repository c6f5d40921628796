using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.WeightsFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Holds an estimated economy with its smoothed history, and seeks the weights whose rule tracks a variable.</summary>
internal sealed class TrackedWeights
{
    private readonly FittedModel fitted;
    private readonly int[] places;
    private readonly double[] held;
    private readonly int entry;
    private readonly double mean;
    private readonly RuleTracking.History history;

    /// <summary><paramref name="economy"/> may describe policy in another way, but must have the same states and shocks.</summary>
    public TrackedWeights(Setting tracking, FittedModel fitted, int[] places, FittedModel economy)
    {
        (this.fitted, this.places) = (fitted, places);
        var (model, variable) = (fitted.Model, tracking["variable"]!);
        var estimates = economy
            .Model.Unknowns.Zip(economy.Mode)
            .ToDictionary(pair => pair.First.Name, pair => pair.Second);
        held = [.. model.Unknowns.Zip(fitted.Mode, (unknown, mode) => estimates.GetValueOrDefault(unknown.Name, mode))];
        entry = Array.IndexOf(model.Variables, variable.Choice(model.Variables));

        var source = new ModelEvaluator(economy.Model, economy.Data);
        source.Solve(economy.Mode);
        var smoothed = Smoother.smooth(source.Space, economy.Data.Observations).ResultValue;
        var rule = new ModelEvaluator(model, fitted.Data).Solver.Rule;
        var own = model.Compiled.Layout.NewModel().Meanings.Length;
        int Among<T>(T[] names, T name) =>
            Array.IndexOf(names, name) is >= 0 and var place
                ? place
                : throw tracking.Error(
                    $"the economy that is held has no {name}. Give both models the same states and shocks."
                );
        int Source(int row) => Among(source.Solver.Rule.Meanings, rule.Meanings[row]);

        var states = Array.ConvertAll(rule.States, row => row < own ? Source(row) : -1);
        var shocks = Array.ConvertAll(model.Shocks, name =>
            model.Spec.Planner!.Unseen.Contains(name) ? -1 : Among(economy.Model.Shocks, name)
        );
        var (means, actual) = (source.Space.Means, Source(entry));
        (Data, mean) = (economy.Data, means[actual]);
        history = RuleTracking.history(smoothed.Variables, means, smoothed.Shocks, states, shocks, actual);
    }

    private ModelData Data { get; }

    public void Write(int runs, StageContext context)
    {
        Unknown[] unknowns = [.. places.Select(place => fitted.Model.Unknowns[place])];
        var found = context
            .Workers.Map("tracking", runs, run =>
            {
                var evaluator = new ModelEvaluator(fitted.Model, fitted.Data);
                return RuleTracking.search(
                    context.Random.Child("tracking").Child(run),
                    [.. unknowns.Select(unknown => unknown.Lower)],
                    [.. unknowns.Select(unknown => unknown.Upper)],
                    weights =>
                        Path(evaluator, weights) is { } path ? RuleTracking.msd(history, path) : double.PositiveInfinity
                );
            })
            .OrderBy(run => run.Msd)
            .ToArray();
        var shared = new ModelEvaluator(fitted.Model, fitted.Data);
        var best = Path(shared, found[0].Weights)
            ?? throw new AnalysisException(
                "No weights give a stable optimal policy in the economy that the tracking holds. Hold another."
            );
        double[] modes = [.. places.Select(place => fitted.Mode[place])];
        var likely = Path(shared, modes) ?? [.. best.Select(_ => double.NaN)];
        if (TrackingSection.IsIdle(found[0].Weights, modes, best, likely))
            context.Warn(TrackingSection.Idle(fitted.Model.Variables[entry]));
        context.Write(
            Tracking,
            [
                .. found.Select(run => new TrackingRunRow(TrackingMethod.Search, run.Msd, run.Weights)),
                new(TrackingMethod.Likelihood, RuleTracking.msd(history, likely), modes),
                new(
                    TrackingMethod.NoChange,
                    RuleTracking.msd(history, [double.NaN, .. history.Actual[..^1]]),
                    [.. modes.Select(_ => double.NaN)]
                ),
            ],
            unknowns.Select(unknown => unknown.Name)
        );
        context.Write(
            Tracked,
            history.Actual.Select(
                (actual, period) =>
                    new TrackedRow(Data.Label(period), mean + actual, mean + best[period], mean + likely[period])
            )
        );
    }

    private double[]? Path(ModelEvaluator evaluator, double[] weights)
    {
        double[] point = [.. held];
        foreach (var (place, weight) in places.Zip(weights))
            point[place] = weight;
        return evaluator.Solve(point) is null ? RuleTracking.prescribed(evaluator.Solver.Rule, entry, history) : null;
    }
}
