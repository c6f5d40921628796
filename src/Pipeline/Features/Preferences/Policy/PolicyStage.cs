using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Builds the economy from its equations, and solves it for each named set of preferences.</summary>
internal sealed class PolicyStage : IStage
{
    public string Name => "policy";

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new PolicyPlan(study);
        return context => Run(context, plan, plan.Problem);
    }

    public Chapter Describe(Study study, RunFiles files) => PolicyChapter.Write(study, files);

    /// <summary>A calibration has its own summary.</summary>
    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        from row in files.HasRun("calibrate") ? [] : files.Read(OutcomeFiles.Named.Deviations).AsEnumerable()
        group FormattableString.Invariant($"{row.Name} {row.StdDev:G4}") by row.Set into sizes
        select $"Standard deviations under {sizes.Key}: {string.Join(", ", sizes)}";

    private static void Run(StageContext context, PolicyPlan plan, PolicyProblem problem)
    {
        var table = plan.Definitions.HasData ? VariableTable.Read(context.Files) : null;
        List<CoefficientRow> estimates = plan.Stated.Length > 0 ? context.Files.Read(EstimateFiles.Coefficients) : [];
        var equations = plan.Equations(context.Files);
        var constraints = problem.Constraints(equations);
        var model = plan.Lead is null ? problem.Observe(equations, table) : null;
        context.Warn([
            .. plan.Mistyped(),
            .. model is null ? [] : TransmissionCheck.LastingDummies(plan.Stated, estimates, model),
            .. plan.Stated.SelectMany(equation => TransmissionCheck.Slopes(equation, estimates, problem)),
            .. model is null ? [] : TransmissionCheck.Roots(model.Economy, plan.Labels),
            .. table is null ? [] : UnitsCheck.Policy(problem, table),
        ]);

        var forward = model is null ? new ForwardEconomy(problem, constraints) : null;
        if (model is not null)
            PolicyFiles.Write(context, model);
        var solved = Array.ConvertAll(plan.Sets, set =>
            model is null ? Solve(set, forward!) : Solve(context, set, model)
        );
        context.Write(PolicyFiles.Rules, solved.SelectMany(own => own.Rule));
        context.Write(PolicyFiles.Sets, solved.Select(own => own.Row), problem.LossNames);

        var covariance = PolicyShocks.Write(context, plan, constraints, table);
        string[] shocks = [.. constraints.Select(own => own.Name)];
        OutcomeNames names = new(model?.Variables ?? forward!.Variables, problem.LossNames, shocks);
        OutcomeFiles.Named.Write(context, [.. solved.Select(own => own.Set)], names, covariance, problem.Scale);
    }

    private static Solved Solve(StageContext context, PreferenceSet set, PolicyModel model)
    {
        var rule = set.Solve(model.Economy);
        context.Warn(PreferenceSet.Check(set.Name, rule));
        var fit = model.Periods.Length > 0 ? new RuleFit(model.Evidence) : null;
        var coefficients = fit?.WithTarget(rule.Coefficients).Item2 ?? rule.Coefficients;
        return new(
            SolvedSet.Of(set.Name, set.Preferences, set.Horizon, model, coefficients),
            set.Row(fit?.OfRule(rule.Coefficients) ?? double.NaN, rule.LargestRoot, rule.CheckDifference),
            model.StateNames.Zip(coefficients, (state, value) => new NamedRuleRow(set.Name, state, value))
        );
    }

    private static Solved Solve(PreferenceSet set, ForwardEconomy economy)
    {
        var (status, rule) = economy.Solve(set.Preferences, set.Regime);
        if (!status.IsUnique)
        {
            var cause =
                status.IsIndeterminate ? "many stable paths satisfy the equations"
                : status.IsExplosive ? "the economy explodes whatever the bank does"
                : status.IsInaccurate ? "the solver found no accurate answer"
                : "the equations and the loss do not pin down the instrument";
            throw new AnalysisException(
                $"The preferences '{set.Name}' have no unique stable policy under {Sheet.Format(set.Regime)}: {cause}. Check the estimates' signs, or weigh the instrument's change."
            );
        }

        DecisionRule? Under(Preferences other) =>
            economy.Solve(other, set.Regime) is ({ IsUnique: true }, var own) ? own : null;
        return new(
            new(set.Name, set.Preferences, rule, Under),
            set.Row(double.NaN, Outcomes.largestRoot(rule), double.NaN),
            economy.Coefficients(rule).Select(term => new NamedRuleRow(set.Name, term.State, term.Coefficient))
        );
    }

    private sealed record Solved(SolvedSet Set, NamedSetRow Row, IEnumerable<NamedRuleRow> Rule);
}
