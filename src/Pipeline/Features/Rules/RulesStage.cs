using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Solves a rational-expectations model under a grid of simple rules, and ranks them within and across calibrations.</summary>
internal sealed class RulesStage : IStage
{
    public string Name => "rules";

    public IReadOnlyList<string> Sections => ["rules"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results => [new("Robust losses by λ and rank", "rules/robust.csv", 2, "loss")];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new RulesPlan(study);
        if (plan.Models.TryGetValue(RuleComparison.AllModels, out var taken))
            throw taken.Error($"the name '{RuleComparison.AllModels}' is taken. Choose another.");
        return context =>
        {
            var path = plan.Section.Required("model");
            var file = ModParser.Parse(context.ReadInput(path, InputFiles.BesideStudy), path.Text());
            context.Remarks.AddRange(file.Notes);
            if (
                context.TryReadInput(InputFiles.KeyOf(InputFiles.BesideStudy, path.With(file.SteadyStateFile)))
                is not null
            )
            {
                context.Remarks.Add(file.SteadyStateWarning);
            }

            var random = plan.Simulation is null ? new Numerics.RandomStream(0) : context.Random;
            var solvers = new OrderedDictionary<string, RuleSolver>(
                plan.Bind(file, context.Files)
                    .Select(pair => KeyValuePair.Create(pair.Key, new RuleSolver(plan, pair.Value, random)))
            );
            var comparison = new RuleComparison(context, plan, solvers);
            var chosen = comparison.Best(RuleComparison.AllModels, plan.Focus)
                ?? throw new AnalysisException(
                    $"No rule on the grid has a unique stable solution in all of {string.Join(", ", plan.Robust)}. Widen the grid, or check the model with `estpipe solve`."
                );
            comparison.Write();
            foreach (var model in solvers.Keys.Where(model => comparison.Best(model, plan.Focus) is null))
            {
                context.Warn(
                    Phrase.Of(
                        $"No rule on the grid has a unique stable solution in the model {model}.",
                        $"Nenhuma regra da grade tem solução única e estável no modelo {model}."
                    )
                );
            }

            context.Write(
                "parameters.csv",
                ["model", "parameter", "value"],
                solvers.SelectMany(pair =>
                    pair.Value.Model.Parameters.Select(parameter =>
                        new object?[] { pair.Key, parameter.Key, parameter.Value }
                    )
                )
            );
            WriteOptimal(context, plan, solvers);
            context.Write(
                "experiments.csv",
                ["experiment", "model", "variable", "step", "value"],
                plan.Experiments.SelectMany(experiment =>
                    plan.Robust.SelectMany(model =>
                        Experiment(experiment.Value, solvers[model], chosen, plan.Periods)
                            .Select(row => (object?[])[experiment.Key, model, .. row])
                    )
                )
            );
        };
    }

    public Chapter Describe(Study study, RunFiles files) => new RulesChapter(new RulesPlan(study), files).Write();

    public IEnumerable<string> Summarise(RunFiles files)
    {
        var sheet = files.Sheet("rules/robust.csv");
        var best = sheet.Where("rank", "1");
        return new[] { best[0], best[best.Length / 2], best[^1] }
            .Distinct()
            .Select(row => $"  lambda {row["lambda"], -4} {RulesChapter.Describe(row, sheet.Columns[4..^2]).English}")
            .Prepend("Robust rules:");
    }

    private static void WriteOptimal(
        StageContext context,
        RulesPlan plan,
        OrderedDictionary<string, RuleSolver> solvers
    )
    {
        var tasks = (
            from model in plan.Robust
            from policy in new[] { "commitment", "discretion" }
            from weight in plan.Weights
            select (model, policy, weight)
        ).ToArray();
        var outcomes = context.Workers.Map("optimal policy", tasks.Length, index =>
            solvers[tasks[index].model].Optimal(tasks[index].weight, tasks[index].policy == "commitment", plan.Penalty)
        );
        foreach (var (task, outcome) in tasks.Zip(outcomes).Where(pair => pair.First.weight == plan.Focus))
        {
            var freer = solvers[task.model].Optimal(task.weight, task.policy == "commitment", plan.Penalty / 100);
            if (
                RuleRanking.loss(task.weight, outcome.Variances)
                > 1.05 * RuleRanking.loss(task.weight, freer.Variances) + 1e-6
            )
            {
                context.Warn(
                    Phrase.Of(
                        $"In the model {task.model}, the penalty on all variables makes optimal policy look worse than it is, as happens when one has a large scale. Lower rules.optimal.penalty.",
                        $"No modelo {task.model}, a penalidade sobre todas as variáveis faz a política ótima parecer pior do que é, como ocorre quando uma delas tem escala grande. Reduza rules.optimal.penalty."
                    )
                );
            }
        }

        context.Write(
            "optimal.csv",
            ["model", "policy", "lambda", "status", .. plan.VarianceColumns, "loss"],
            tasks.Zip(outcomes, (task, outcome) =>
                new object?[]
                {
                    task.model,
                    task.policy,
                    task.weight,
                    outcome.Status,
                    outcome.Variances.First,
                    outcome.Variances.Second,
                    RuleRanking.loss(task.weight, outcome.Variances),
                }
            )
        );
    }

    /// <summary>The path from displaced lags or a first shock. A shift moves a variable's steady state, for display.</summary>
    private static IEnumerable<object?[]> Experiment(
        Setting experiment,
        RuleSolver solver,
        RuleChoice choice,
        int periods
    )
    {
        var file = solver.Model.Spec;
        var (variables, shocks) = (
            file.Variables.Select(item => item.Name).ToArray(),
            file.Shocks.Select(item => item.Name).ToArray()
        );
        var initial = (experiment["initial"]?.Entries ?? []).Select(entry =>
            entry.Value.Explaining(() => LinearForm.From(ExpressionParser.Parse(entry.Key), LinearForm.Of)).Terms
                is [({ Lag: > 0 } lagged, 1)]
            && variables.Contains(lagged.Variable)
                ? new Term(lagged, entry.Value.Number())
                : throw entry.Value.Error(
                    $"expected a lag of one of the model's variables, as in \"{variables[0]}(-1)\"."
                )
        );
        var path = solver.Experiment(
            choice,
            [.. initial],
            [.. shocks.Select(shock => experiment["shocks"]?.Only(shocks)[shock]?.Number() ?? 0)],
            periods
        )
            ?? throw new AnalysisException(
                $"{experiment.Key}: no expectation is consistent with this start under the robust rule."
            );
        return variables.SelectMany(
            (variable, index) =>
                path.Select(
                    (values, step) =>
                        new object?[]
                        {
                            variable,
                            step + 1,
                            values[index] + (experiment["shift"]?.Only(variables)[variable]?.Number() ?? 0),
                        }
                )
        );
    }
}
