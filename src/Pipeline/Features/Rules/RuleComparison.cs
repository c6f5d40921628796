using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Sweeps the grid in every model, and writes the rankings that follow from it.</summary>
internal sealed class RuleComparison
{
    /// <summary>Stands for the sum over the robust models, where a column otherwise names one model.</summary>
    public const string AllModels = "robust";

    private const int Batch = 64;

    private readonly StageContext context;
    private readonly RulesPlan plan;
    private readonly OrderedDictionary<string, RuleSolver> solvers;
    private readonly Dictionary<string, RuleOutcome[]> outcomes;
    private readonly Dictionary<(string, double), int[]> leaders = [];

    public RuleComparison(StageContext context, RulesPlan plan, OrderedDictionary<string, RuleSolver> solvers)
    {
        (this.context, this.plan, this.solvers) = (context, plan, solvers);
        var batches = Rules.Chunk(Batch).ToArray();
        outcomes = solvers.ToDictionary(
            pair => pair.Key,
            pair =>
                context
                    .Workers.Map($"rules in {pair.Key}", batches.Length, index =>
                        Array.ConvertAll(batches[index], pair.Value.Evaluate)
                    )
                    .SelectMany(batch => batch)
                    .ToArray()
        );
        foreach (var judge in solvers.Keys.Append(AllModels))
        {
            foreach (var weight in plan.Weights)
            {
                leaders[(judge, weight)] = RuleRanking.best(
                    plan.Top,
                    [.. Enumerable.Range(0, Rules.Length).Select(rule => Loss(judge, weight, rule))]
                );
            }
        }
    }

    private RuleChoice[] Rules => plan.Grid.Rules;

    /// <summary>Null if no rule has a unique stable solution.</summary>
    public RuleChoice? Best(string judge, double weight) =>
        leaders[(judge, weight)] is [var first, ..] ? Rules[first] : null;

    public void Write()
    {
        object?[] Fields(string model, int rule) =>
            [
                model,
                .. Rules[rule].Fields,
                outcomes[model][rule].Status,
                outcomes[model][rule].Variances.First,
                outcomes[model][rule].Variances.Second,
            ];

        string[] columns = ["model", .. plan.Grid.Columns, "status", .. plan.VarianceColumns];
        context.Write(
            "variances.csv",
            columns,
            solvers.Keys.SelectMany(model => Enumerable.Range(0, Rules.Length).Select(rule => Fields(model, rule)))
        );
        context.Write(
            "frontiers.csv",
            columns,
            solvers.Keys.SelectMany(model =>
                RuleRanking
                    .frontier([.. outcomes[model].Select(outcome => outcome.Variances)])
                    .Select(rule => Fields(model, rule))
            )
        );
        context.Write(
            "variations.csv",
            ["varied", .. columns],
            plan.Robust.SelectMany(model =>
                Variations(model).Select(step => (object?[])[step.Varied, .. Fields(model, step.Rule)])
            )
        );

        string[] ranked = ["lambda", "rank", .. plan.Grid.Columns, "relative_loss", "loss"];
        context.Write(
            "robust.csv",
            ranked,
            plan.Weights.SelectMany(weight =>
                Ranking(weight, leaders[(AllModels, weight)], rule => Loss(AllModels, weight, rule))
            )
        );
        context.Write(
            "best.csv",
            ["model", .. ranked],
            solvers.Keys.SelectMany(model =>
                plan.Weights.SelectMany(weight =>
                    Ranking(weight, leaders[(model, weight)], rule => Loss(model, weight, rule))
                        .Select(row => (object?[])[model, .. row])
                )
            )
        );
        context.Write(
            "minimax.csv",
            ranked,
            plan.Weights.SelectMany(weight =>
            {
                var worst = Enumerable
                    .Range(0, Rules.Length)
                    .Select(rule => plan.Robust.Max(model => Loss(model, weight, rule)))
                    .ToArray();
                return Ranking(weight, RuleRanking.best(plan.Top, worst), rule => worst[rule]);
            })
        );
        context.Write(
            "wrong_model.csv",
            ["lambda", "chosen_for", "true_model", "relative_loss"],
            from weight in plan.Weights
            from judge in plan.Robust.Prepend(AllModels)
            from truth in solvers.Keys
            from chosen in leaders[(judge, weight)].Take(1)
            from right in leaders[(truth, weight)].Take(1)
            select new object?[] { weight, judge, truth, Loss(truth, weight, chosen) / Loss(truth, weight, right) }
        );
        WritePolished();
    }

    private double Loss(string judge, double weight, int rule) =>
        judge == AllModels
            ? plan.Robust.Sum(model => Loss(model, weight, rule))
            : RuleRanking.loss(weight, outcomes[judge][rule].Variances);

    private IEnumerable<object?[]> Ranking(double weight, int[] rules, Func<int, double> loss) =>
        rules.Select(
            (rule, index) =>
                (object?[])[weight, index + 1, .. Rules[rule].Fields, loss(rule) / loss(rules[0]), loss(rule)]
        );

    /// <summary>The rules that differ from a model's best in the horizon alone, or in one coefficient.</summary>
    private IEnumerable<(string Varied, int Rule)> Variations(string model)
    {
        static double[] Position(RuleChoice rule) => [rule.Horizon, .. rule.Coefficients];

        return Best(model, plan.Focus) is not { } best
            ? []
            : plan
                .Grid.Columns.Skip(1)
                .SelectMany(
                    (name, axis) =>
                        Enumerable
                            .Range(0, Rules.Length)
                            .Where(rule =>
                                Rules[rule].Family == best.Family
                                && Position(Rules[rule])
                                    .Zip(Position(best))
                                    .Select((pair, other) => other == axis || pair.First == pair.Second)
                                    .All(same => same)
                            )
                            .Select(rule => (name, rule))
                );
    }

    private void WritePolished()
    {
        var tasks = plan
            .Robust.Prepend(AllModels)
            .SelectMany(judge => plan.Weights.Select(weight => (Judge: judge, Weight: weight)))
            .Where(task => leaders[task].Length > 0)
            .ToArray();
        var rows = context.Workers.Map("polishing", tasks.Length, index =>
            Polish(tasks[index].Judge, tasks[index].Weight)
        );
        context.Write(
            "polished.csv",
            ["chosen_for", "lambda", .. plan.Grid.Columns, "loss", "grid_loss", "on_edge"],
            rows
        );
        if (rows.Count(row => row[^1] is true) is > 0 and var count)
        {
            context.Warn(
                Phrase.Of(
                    $"{count} of the {rows.Length} best rules off the grid lie on the edge of determinacy: once rounded, they may have no unique stable solution.",
                    $"{count} das {rows.Length} melhores regras fora da grade estão no limite da determinação: arredondadas, podem não ter solução única e estável."
                )
            );
        }
    }

    private object?[] Polish(string judge, double weight)
    {
        var start = Best(judge, weight)!;
        double LossAt(double[] point) =>
            (judge == AllModels ? plan.Robust : [judge]).Sum(model =>
                RuleRanking.loss(weight, solvers[model].Evaluate(start with { Coefficients = point }).Variances)
            );

        double[] lowest = [.. plan.Grid.Values.Select(axis => axis.Min())],
            highest = [.. plan.Grid.Values.Select(axis => axis.Max())];
        var found = RuleRanking.polish(LossAt, lowest, highest, start.Coefficients);

        // Tables round coefficients to two decimals.
        var nudged =
            from axis in Enumerable.Range(0, lowest.Length)
            from step in new[] { -0.005, 0.005 }
            select found
                .Point.Select(
                    (value, other) => other == axis ? Math.Clamp(value + step, lowest[axis], highest[axis]) : value
                )
                .ToArray();
        return
        [
            judge,
            weight,
            .. (start with { Coefficients = found.Point }).Fields,
            found.Value,
            Loss(judge, weight, leaders[(judge, weight)][0]),
            nudged.Any(point => !double.IsFinite(LossAt(point))),
        ];
    }
}
