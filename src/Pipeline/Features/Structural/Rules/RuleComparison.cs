using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.RulesPlan;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The grid swept in every model, and the rankings that follow. A judge is one model, or all the robust ones.</summary>
internal sealed class RuleComparison
{
    private readonly RulesPlan plan;
    private readonly OrderedDictionary<string, RuleSolver> solvers;
    private readonly Dictionary<string, RuleOutcome[]> outcomes = [];
    private readonly Dictionary<(string, double), int[]> leaders = [];

    public RuleComparison(RulesPlan plan, OrderedDictionary<string, RuleSolver> solvers, Workers workers)
    {
        (this.plan, this.solvers) = (plan, solvers);
        var batches = Rules.Chunk(64).ToArray();
        foreach (var (model, solver) in solvers)
        {
            var solved = workers.Map($"rules in {model}", batches.Length, batch =>
                Array.ConvertAll(batches[batch], solver.Evaluate)
            );
            outcomes[model] = [.. solved.SelectMany(batch => batch)];
        }

        foreach (var judge in solvers.Keys.Append(AllModels))
        {
            foreach (var weight in plan.Weights)
                leaders[(judge, weight)] = Leaders(rule => Loss(judge, weight, rule));
        }
    }

    public IEnumerable<RuleVariancesRow> Variances =>
        solvers.Keys.SelectMany(model => Places.Select(rule => Row(model, rule)));

    public IEnumerable<RuleVariancesRow> Frontiers =>
        from model in solvers.Keys
        from rule in RuleRanking.frontier([.. outcomes[model].Select(outcome => outcome.Variances)])
        select Row(model, rule);

    /// <summary>The rules that differ from a model's best in the horizon alone, or in one coefficient.</summary>
    public IEnumerable<RuleVariationRow> Variations =>
        from model in plan.Robust
        from best in leaders[(model, plan.Focus)].Take(1).Select(place => Rules[place])
        from axis in plan.Grid.Names.Prepend(RuleGrid.Horizon).Index()
        from rule in Places
        where Rules[rule].Family == best.Family && IsAlong(axis.Index, Rules[rule], best)
        let row = Row(model, rule)
        select new RuleVariationRow(
            axis.Item,
            model,
            row.Rule,
            row.Horizon,
            row.Coefficients,
            row.Status,
            row.Variances
        );

    public IEnumerable<RankedRuleRow> Robust => Ranking(AllModels);

    public IEnumerable<BestRuleRow> BestByModel => solvers.Keys.SelectMany(Ranking);

    public IEnumerable<RankedRuleRow> Minimax =>
        plan.Weights.SelectMany(weight =>
        {
            double Worst(int rule) => plan.Robust.Max(model => Loss(model, weight, rule));
            return Ranking(AllModels, weight, Leaders(Worst), Worst);
        });

    public IEnumerable<WrongModelRow> WrongModel =>
        from weight in plan.Weights
        from judge in plan.Robust.Prepend(AllModels)
        from truth in solvers.Keys
        from chosen in leaders[(judge, weight)].Take(1)
        from right in leaders[(truth, weight)].Take(1)
        select new WrongModelRow(weight, judge, truth, Loss(truth, weight, chosen) / Loss(truth, weight, right));

    private RuleChoice[] Rules => plan.Grid.Rules;

    private IEnumerable<int> Places => Enumerable.Range(0, Rules.Length);

    /// <summary>Null if no rule has a unique stable solution.</summary>
    public RuleChoice? Best(string judge, double weight) =>
        leaders[(judge, weight)] is [var first, ..] ? Rules[first] : null;

    /// <summary>Each judge's best rules, with their coefficients freed from the grid.</summary>
    public PolishedRuleRow[] Polished(Workers workers)
    {
        var tasks = plan.Robust.Prepend(AllModels).SelectMany(judge => plan.Weights.Select(weight => (judge, weight)));
        var solvable = tasks.Where(task => leaders[task].Length > 0).ToArray();
        return workers.Map("polishing", solvable.Length, task => Polish(solvable[task].judge, solvable[task].weight));
    }

    /// <summary>Axis 0 is the horizon, and the coefficients follow.</summary>
    private static bool IsAlong(int axis, RuleChoice rule, RuleChoice centre) =>
        (axis == 0 || rule.Horizon == centre.Horizon)
        && rule.Coefficients.Index().All(own => own.Index == axis - 1 || own.Item == centre.Coefficients[own.Index]);

    private int[] Leaders(Func<int, double> loss) => RuleRanking.best(plan.Top, [.. Places.Select(loss)]);

    private double Loss(string judge, double weight, int rule) =>
        judge == AllModels
            ? plan.Robust.Sum(model => Loss(model, weight, rule))
            : RuleRanking.loss(weight, outcomes[judge][rule].Variances);

    private RuleVariancesRow Row(string model, int place)
    {
        var (rule, (status, variances)) = (Rules[place], outcomes[model][place]);
        return new(model, rule.Rule, rule.Horizon, rule.Coefficients, status, [variances.First, variances.Second]);
    }

    private IEnumerable<BestRuleRow> Ranking(string judge) =>
        plan.Weights.SelectMany(weight =>
            Ranking(judge, weight, leaders[(judge, weight)], rule => Loss(judge, weight, rule))
        );

    private IEnumerable<BestRuleRow> Ranking(string judge, double weight, int[] places, Func<int, double> loss)
    {
        foreach (var (rank, place) in places.Index())
        {
            var (rule, own, relative) = (Rules[place], loss(place), loss(place) / loss(places[0]));
            yield return new(judge, weight, rank + 1, rule.Rule, rule.Horizon, rule.Coefficients, relative, own);
        }
    }

    private PolishedRuleRow Polish(string judge, double weight)
    {
        var (start, onGrid) = (Best(judge, weight)!, Loss(judge, weight, leaders[(judge, weight)][0]));
        double LossAt(double[] point) =>
            (judge == AllModels ? plan.Robust : [judge]).Sum(model =>
                RuleRanking.loss(weight, solvers[model].Evaluate(start with { Coefficients = point }).Variances)
            );

        double[] lowest = [.. plan.Grid.Values.Select(axis => axis.Min())],
            highest = [.. plan.Grid.Values.Select(axis => axis.Max())];
        var found = RuleRanking.polish(LossAt, lowest, highest, start.Coefficients);
        var isOnEdge = RuleRanking.isOnEdge(LossAt, lowest, highest, found.Point);
        return new(judge, weight, start.Rule, start.Horizon, found.Point, found.Value, onGrid, isOnEdge);
    }
}
