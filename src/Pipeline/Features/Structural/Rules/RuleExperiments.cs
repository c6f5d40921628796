namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The study's experiments, under the robust rule and under each compared one.</summary>
internal sealed class RuleExperiments(RulesPlan plan, OrderedDictionary<string, RuleSolver> solvers)
{
    /// <summary>The displaced lags, then each shock's size and each variable's shift.</summary>
    public static (Term[] Initial, double[] Shocks, double[] Shifts) Read(Setting experiment, ModelSpec model)
    {
        var variables = model.Variables.Select(item => item.Name).ToArray();
        double[] Stated(string key, string[] names) =>
            Array.ConvertAll(names, name => experiment[key]?.Only(names)[name]?.Number() ?? 0);

        var initial = (experiment["initial"]?.Entries ?? []).Select(entry =>
            entry.Value.Explaining(() => LinearForm.From(ExpressionParser.Parse(entry.Key), LinearForm.Of)).Terms
                is [({ Lag: > 0 } lagged, 1)]
            && variables.Contains(lagged.Variable)
                ? new Term(lagged, entry.Value.Number())
                : throw entry.Value.Error(
                    $"expected a lag of one of the model's variables, as in \"{variables[0]}(-1)\"."
                )
        );
        return (
            [.. initial],
            Stated("shocks", [.. model.Shocks.Select(item => item.Name)]),
            Stated("shift", variables)
        );
    }

    public void Write(StageContext context, RuleChoice robust)
    {
        context.Write(
            RulesFiles.Experiments,
            from experiment in plan.Experiments
            from model in plan.Robust
            from point in Run(experiment.Value, solvers[model], robust, "the robust rule")
            select new RuleExperimentRow(experiment.Key, model, point.Variable, point.Step, point.Value)
        );
        var pairs = plan.Compared.SelectMany(rule => rule.Models, (rule, model) => (rule, model));
        var byOutcome = pairs.ToLookup(pair => solvers[pair.model].Evaluate(pair.rule.Choice).Status == "unique");
        foreach (var (rule, model) in byOutcome[false])
        {
            context.Warn(
                Phrase.Of(
                    $"rules.compare.{rule.Name} has no unique stable solution in the model {plan.Title(model)}, and so no responses there.",
                    $"rules.compare.{rule.Name} não tem solução única e estável no modelo {plan.Title(model)}; por isso não há respostas nele."
                )
            );
        }

        context.Write(
            RulesFiles.Responses,
            from pair in byOutcome[true]
            let name = pair.rule.Name
            from experiment in plan.Experiments
            from point in Run(experiment.Value, solvers[pair.model], pair.rule.Choice, $"rules.compare.{name}")
            select new RuleResponseRow(name, experiment.Key, pair.model, point.Variable, point.Step, point.Value)
        );
    }

    /// <summary>The paths from displaced lags or a first shock. A shift moves a variable's steady state, for display.</summary>
    private IEnumerable<(string Variable, int Step, double Value)> Run(
        Setting experiment,
        RuleSolver solver,
        RuleChoice choice,
        string rule
    )
    {
        var (initial, shocks, shifts) = Read(experiment, solver.Model.Spec);
        var path = solver.Experiment(choice, initial, shocks, plan.Periods)
            ?? throw new AnalysisException(
                $"{experiment.Key}: no expectation is consistent with this start under {rule}."
            );
        return from shift in shifts.Index()
            from step in path.Index()
            select (solver.Model.Spec.Variables[shift.Index].Name, step.Index + 1, step.Item[shift.Index] + shift.Item);
    }
}
