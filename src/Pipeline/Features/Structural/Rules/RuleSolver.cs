using System.Collections.Concurrent;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed record RuleOutcome(string Status, RuleRanking.Variances Variances);

/// <summary>Solves one model under the study's rules.</summary>
internal sealed class RuleSolver(RulesPlan plan, CalibratedModel model, RandomStream random)
{
    private static readonly RuleRanking.Variances Unbounded = new(double.PositiveInfinity, double.PositiveInfinity);

    private readonly ModEquation[] economy =
    [
        .. model.Spec.Equations.Where(equation => equation.Name != RulesPlan.RuleTag),
    ];
    private readonly int[] targets =
    [
        .. plan.Targets.Select(target => model.Spec.Variables.FindIndex(item => item.Name == target)),
    ];
    private readonly ConcurrentDictionary<(string Family, int Horizon, int Thread), ModelWorkspace> workspaces = [];

    public CalibratedModel Model => model;

    /// <summary>By cyclic reduction where that decides, and otherwise by Klein's method.</summary>
    public RuleOutcome Evaluate(RuleChoice rule) =>
        (
            plan.Simulation is null && Under(rule) is var closed
                ? FastVariances.solve(model.Spec.Criterion, closed.ShockFactor, closed.Model)
                : QuickOutcome.Undecided
        ) switch
        {
            QuickOutcome.Unique unique => Outcome(unique.variances),
            { IsExplosive: true } => new RuleOutcome("explosive", Unbounded),
            { IsIndeterminate: true } => new RuleOutcome("indeterminate", Unbounded),
            _ => EvaluateByKlein(rule),
        };

    /// <summary>In a simulation every rule meets the same shocks.</summary>
    public RuleOutcome EvaluateByKlein(RuleChoice rule)
    {
        var closed = Under(rule);
        return Outcome(Klein.solve(model.Spec.Criterion, closed.Model).Solution, closed, plan.Simulation);
    }

    /// <summary>The best policy for λ, with or without commitment.</summary>
    public RuleOutcome Optimal(double weight, bool isCommitted, double penalty)
    {
        var loss = Dense.scale(penalty, Dense.identity(model.Spec.Variables.Count));
        foreach (var (target, share) in targets.Zip([weight, 1 - weight]))
            loss[target, target] += share;
        var open = ModelWorkspace.Of(model, economy);

        // All but undiscounted, with a unit root on the same side of the boundary as under the simple rules.
        var discount = plan.Discount ?? (model.Spec.Criterion < 1 ? 1.000002 : 0.999998);
        var solution = isCommitted
            ? OptimalPolicy.commitment(open.Model, loss, discount)
            : OptimalPolicy.discretion(open.Model, loss, discount);
        return Outcome(solution, open, null);
    }

    /// <summary>The path from displaced lags and a first shock, under a rule with one solution. Null if no expectation fits.</summary>
    public double[][]? Experiment(RuleChoice choice, Term[] initial, double[] shocks, int periods)
    {
        var closed = Under(choice);
        var rule = ((Solution.Unique)Klein.solve(model.Spec.Criterion, closed.Model).Solution).rule;
        var expectations =
            from own in closed.Compiled.Variables.Index().Skip(model.Spec.Variables.Count)
            let others = Array.FindAll(closed.Terms(own.Index), term => term.Lagged.Variable != own.Item)
            select Tuple.Create(own.Item, others);
        return Responses.startFrom(rule, initial, [.. expectations]) is { } start
            ? Responses.path(rule, start.Value, [shocks], periods)
            : null;
    }

    /// <summary>Each family and horizon is compiled once, with the grid's coefficients as its parameters.</summary>
    private ModelWorkspace Under(RuleChoice rule) =>
        workspaces
            .GetOrAdd((rule.Family.Name, rule.Horizon, Environment.CurrentManagedThreadId), _ => Compile(rule))
            .Require(rule.Coefficients);

    public ModelWorkspace Compile(RuleChoice rule)
    {
        var equation = new ModEquation(rule.Family.Setting.Position, RulesPlan.RuleTag, rule.Family.Equation)
        {
            Constants = rule.Horizon < 0 ? [] : new() { [RuleGrid.Horizon] = rule.Horizon },
        };
        FreeParameter[] free = [.. plan.Grid.Names.Select(name => new FreeParameter(name))];
        return new(new CompiledModel(model, new() { Free = free, Equations = [.. economy, equation] }));
    }

    private RuleOutcome Outcome(Solution solution, ModelWorkspace solved, Simulation? simulation) =>
        solution is not Solution.Unique { rule: var rule } ? new RuleOutcome(Status(solution), Unbounded)
        : simulation is var (runs, periods, dropped)
            ? Outcome(Moments.simulatedVariances(random, rule, solved.ShockFactor, runs, periods, dropped))
        : Outcome(Moments.variances(rule, solved.Covariance));

    private RuleOutcome Outcome(double[] all)
    {
        var variances = new RuleRanking.Variances(all[targets[0]], all[targets[1]]);
        return double.IsNaN(variances.First + variances.Second)
            ? new RuleOutcome("inaccurate", Unbounded)
            : new RuleOutcome("unique", variances);
    }

    private static string Status(Solution solution) =>
        solution switch
        {
            { IsUnique: true } => "unique",
            { IsIndeterminate: true } => "indeterminate",
            { IsExplosive: true } => "explosive",
            { IsInaccurate: true } => "inaccurate",
            _ => "rank_failure",
        };
}
