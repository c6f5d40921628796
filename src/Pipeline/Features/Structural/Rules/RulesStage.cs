using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Solves a rational-expectations model under a grid of simple rules, and ranks them within and across calibrations.</summary>
internal sealed class RulesStage : IStage
{
    public string Name => "rules";

    public double Tolerance => Tolerances.Search;

    public Phrase Credit =>
        new(
            "Source: own calculations, at each model's parameters.",
            "Fonte: cálculos próprios, com os parâmetros de cada modelo."
        );

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Robust losses by λ and rank", RulesFiles.Robust, row =>
                new($"{Sheet.Format(row.Lambda)} {row.Rank}", row.Loss)
            ),
        ];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new RulesPlan(study);
        return context =>
        {
            var solvers = Solvers(plan, context);
            var comparison = new RuleComparison(plan, solvers, context.Workers);
            var chosen = comparison.Best(RulesPlan.AllModels, plan.Focus)
                ?? throw new AnalysisException(
                    $"No rule on the grid has a unique stable solution in all of {string.Join(", ", plan.Robust)}. Widen the grid, or check the model with `estpipe solve`."
                );
            var (coefficients, variances) = (plan.Grid.Names, plan.Targets.Select(target => $"var_{target}"));
            context.Write(RulesFiles.Variances, comparison.Variances, coefficients, variances);
            context.Write(RulesFiles.Frontiers, comparison.Frontiers, coefficients, variances);
            context.Write(RulesFiles.Variations, comparison.Variations, coefficients, variances);
            context.Write(RulesFiles.Robust, comparison.Robust, coefficients);
            context.Write(RulesFiles.Best, comparison.BestByModel, coefficients);
            context.Write(RulesFiles.Minimax, comparison.Minimax, coefficients);
            context.Write(RulesFiles.WrongModel, comparison.WrongModel);
            var polished = comparison.Polished(context.Workers);
            context.Write(RulesFiles.Polished, polished, coefficients);
            Warn(
                context,
                polished,
                solvers.Keys.Where(model => comparison.Best(model, plan.Focus) is null).Select(plan.Title)
            );
            context.Write(
                RulesFiles.Parameters,
                from model in solvers
                from parameter in model.Value.Model.Parameters
                select new ModelParameterRow(model.Key, parameter.Key, parameter.Value)
            );
            context.Write(RulesFiles.Optimal, Optimal(context, plan, solvers), variances);
            new RuleExperiments(plan, solvers).Write(context, chosen);
        };
    }

    public void Check(Study study, InputFiles inputs)
    {
        var plan = new RulesPlan(study);
        var file = plan.ReadModel(inputs);
        plan.CheckNames(file);

        // Only the names matter here, and some parameters are yet to be estimated.
        var model = new CalibratedModel(file, file.Parameters.ToDictionary(item => item.Name, _ => 0.5));
        foreach (var family in plan.Grid.Families)
            new RuleSolver(plan, model, new(0)).Compile(new(family, family.Horizons?[0] ?? -1, []));
        foreach (var experiment in plan.Experiments.Values)
            RuleExperiments.Read(experiment, file);
    }

    public Chapter Describe(Study study, RunFiles files) =>
        new RulesChapter(new(study), new Labels(study), files).Write();

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        var rows = files.Read(RulesFiles.Robust);
        var best = rows.FindAll(row => row.Rank == 1);
        return new[] { best[0], best[best.Count / 2], best[^1] }
            .Distinct()
            .Select(row =>
                $"  lambda {Sheet.Format(row.Lambda), -4} {RuleGrid.Describe(row.Rule, row.Horizon, rows.Names.Zip(row.Coefficients))}"
            )
            .Prepend("Robust rules:");
    }

    private static OrderedDictionary<string, RuleSolver> Solvers(RulesPlan plan, StageContext context)
    {
        var file = plan.ReadModel(context.Inputs);
        context.Remarks.AddRange(file.Notes);
        var random = plan.Simulation is null ? new Numerics.RandomStream(0) : context.Random;
        var models = plan.Bind(file, context.Files);
        context.Warn(plan.Idle(file, context.Files));
        return new(models.Select(pair => KeyValuePair.Create(pair.Key, new RuleSolver(plan, pair.Value, random))));
    }

    private static void Warn(StageContext context, PolishedRuleRow[] polished, IEnumerable<Phrase> unsolved)
    {
        if (polished.Count(row => row.OnEdge) is > 0 and var count)
        {
            context.Warn(
                Phrase.Of(
                    $"{count} of the {polished.Length} best rules off the grid lie on the edge of determinacy: once rounded, they may have no unique stable solution.",
                    $"{count} das {polished.Length} melhores regras fora da grade estão no limite da determinação: arredondadas, podem não ter solução única e estável."
                )
            );
        }

        foreach (var model in unsolved)
        {
            context.Warn(
                Phrase.Of(
                    $"No rule on the grid has a unique stable solution in the model {model}.",
                    $"Nenhuma regra da grade tem solução única e estável no modelo {model}."
                )
            );
        }
    }

    private static OptimalPolicyRow[] Optimal(
        StageContext context,
        RulesPlan plan,
        OrderedDictionary<string, RuleSolver> solvers
    )
    {
        OptimalPolicyRow Solve((string, PolicyRegime, double) task, double penalty)
        {
            var (model, regime, weight) = task;
            var (status, own) = solvers[model].Optimal(weight, regime == PolicyRegime.Commitment, penalty);
            return new(model, regime, weight, status, [own.First, own.Second], RuleRanking.loss(weight, own));
        }

        var tasks = (
            from model in plan.Robust
            from regime in Enum.GetValues<PolicyRegime>()
            from weight in plan.Weights
            select (model, regime, weight)
        ).ToArray();
        var rows = context.Workers.Map("optimal policy", tasks.Length, index => Solve(tasks[index], plan.Penalty));
        foreach (var (task, row) in tasks.Zip(rows))
        {
            if (row.Lambda == plan.Focus && row.Loss > 1.05 * Solve(task, plan.Penalty / 100).Loss + 1e-6)
            {
                context.Warn(
                    Phrase.Of(
                        $"In the model {plan.Title(row.Model)}, the penalty on all variables makes optimal policy look worse than it is, as happens when one has a large scale. Lower rules.optimal.penalty.",
                        $"No modelo {plan.Title(row.Model)}, a penalidade sobre todas as variáveis faz a política ótima parecer pior do que é, como ocorre quando uma delas tem escala grande. Reduza rules.optimal.penalty."
                    )
                );
            }
        }

        return rows;
    }
}
