using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Dynare;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

internal sealed record RuleOutcome(string Status, RuleRanking.Variances Variances);

/// <summary>Solves one model under the study's rules.</summary>
internal sealed class RuleSolver(RulesPlan plan, ModModel model, RandomStream random)
{
    private static readonly RuleRanking.Variances Unbounded = new(double.PositiveInfinity, double.PositiveInfinity);

    private readonly NumericModel open = model.Without(RulesPlan.RuleTag);

    public ModModel Model => model;

    public NumericModel Under(RuleChoice rule) =>
        rule.Family.Setting.Explaining(() => model.Close(open, rule.Family.Equation, plan.Grid.Bindings(rule)));

    public Solution Solve(NumericModel numbers) =>
        Klein.solve(model.File.Criterion, FirstOrder.ofModel(numbers.Model)).Solution;

    /// <summary>By cyclic reduction where that decides, and otherwise by Klein's method.</summary>
    public RuleOutcome Evaluate(RuleChoice rule) =>
        (
            plan.Simulation is null
                ? FastVariances.solve(model.File.Criterion, model.ShockFactor, FirstOrder.ofModel(Under(rule).Model))
                : QuickOutcome.Undecided
        ) switch
        {
            QuickOutcome.Unique unique => Outcome(unique.variances),
            { IsExplosive: true } => new RuleOutcome("explosive", Unbounded),
            { IsIndeterminate: true } => new RuleOutcome("indeterminate", Unbounded),
            _ => EvaluateByKlein(rule),
        };

    /// <summary>In a simulation every rule meets the same shocks.</summary>
    public RuleOutcome EvaluateByKlein(RuleChoice rule) => Outcome(Solve(Under(rule)), plan.Simulation);

    /// <summary>The best policy for λ, with or without commitment.</summary>
    public RuleOutcome Optimal(double weight, bool isCommitted, double penalty)
    {
        var loss = Dense.scale(penalty, Dense.identity(model.File.Variables.Count));
        foreach (var (target, share) in plan.Targets.Select(model.IndexOf).Zip([weight, 1 - weight]))
            loss[target, target] += share;
        var economy = FirstOrder.ofModel(open.Model);

        // All but undiscounted, with a unit root on the same side of the boundary as under the simple rules.
        var discount = plan.Discount ?? (model.File.Criterion < 1 ? 1.000002 : 0.999998);
        return Outcome(
            isCommitted
                ? OptimalPolicy.commitment(economy, loss, discount)
                : OptimalPolicy.discretion(economy, loss, discount),
            null
        );
    }

    private RuleOutcome Outcome(Solution solution, Simulation? simulation)
    {
        if (solution is not Solution.Unique { rule: var rule })
            return new RuleOutcome(ModSolution.Status(solution), Unbounded);
        return Outcome(
            simulation is null
                ? Moments.variances(rule, model.Covariance)
                : Moments.simulatedVariances(
                    random,
                    rule,
                    model.ShockFactor,
                    simulation.Runs,
                    simulation.Periods,
                    simulation.Dropped
                )
        );
    }

    private RuleOutcome Outcome(double[] all)
    {
        var variances = new RuleRanking.Variances(
            all[model.IndexOf(plan.Targets[0])],
            all[model.IndexOf(plan.Targets[1])]
        );
        return double.IsNaN(variances.First + variances.Second)
            ? new RuleOutcome("inaccurate", Unbounded)
            : new RuleOutcome("unique", variances);
    }
}
