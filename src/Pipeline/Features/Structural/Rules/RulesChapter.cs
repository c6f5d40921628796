namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed class RulesChapter(RulesPlan plan, Labels labels, RunFiles files)
{
    private static readonly Phrase ChosenFor = new("Chosen for", "Escolhida para");

    private IEnumerable<double> Shown => new[] { plan.Weights[0], plan.Focus, plan.Weights[^1] }.Distinct();

    private List<PolishedRuleRow> OffGrid => files.Read(RulesFiles.Polished).FindAll(row => Shown.Contains(row.Lambda));

    public Chapter Write()
    {
        var charts = new RulesCharts(plan, labels, files);
        var (first, second) = (charts.Label(plan.Targets[0]), charts.Label(plan.Targets[1]));
        Phrase method = plan.Simulation is null ? new("exact", "exatas") : new("simulated", "simuladas");
        var introduction = Phrase.Of(
            $"Each of {plan.Grid.Rules.Length} rules is solved in each model. The loss is λ var({first}) + (1 - λ) var({second}), and is infinite without a unique stable solution. Variances are {method}.",
            $"Cada uma de {plan.Grid.Rules.Length} regras é resolvida em cada modelo. A perda é λ var({first}) + (1 - λ) var({second}), e é infinita sem solução única e estável. As variâncias são {method}."
        );
        Block[] blocks =
        [
            new Paragraph(introduction),
            Families(),
            Models(),
            .. Rankings(),
            WrongModel(),
            Optimal(),
            .. charts.Frontiers(),
            .. charts.Experiments(),
            Polished().Diagnostic(),
            .. charts.Variations().Select(chart => chart.Diagnostic()),
        ];
        Phrase title = new("Policy rules", "Regras de política");
        return new Chapter("rules", title, [.. Findings(first)], blocks) { IsHeadline = true };
    }

    private IEnumerable<Phrase> Findings(Phrase target)
    {
        var best = plan.Grid.Describe(files.Read(RulesFiles.Robust).First(row => row.Lambda == plan.Focus));
        var names = Phrase.List(plan.Robust.Select(plan.Title));
        var models = plan.Models.Count > 1 ? Phrase.Of($" (models: {names})", $" (modelos: {names})") : "";
        yield return Phrase.Of(
            $"With a weight λ = {plan.Focus} on the variance of {target}, the rule with the least total loss{models} is {best}.",
            $"Com peso λ = {plan.Focus} na variância de {target}, a regra de menor perda total{models} é {best}."
        );
        var costs = files
            .Read(RulesFiles.WrongModel)
            .Where(row => row.Lambda == plan.Focus && plan.Robust.Contains(row.TrueModel))
            .ToLookup(row => row.ChosenFor == RulesPlan.AllModels, row => 100 * (row.RelativeLoss - 1));
        var risk = double.IsFinite(costs[false].Max())
            ? Phrase.Of($"up to {costs[false].Max():F0}%", $"até {costs[false].Max():F0}%")
            : new Phrase("stability itself", "a própria estabilidade");
        if (plan.Robust.Length > 1)
        {
            yield return Phrase.Of(
                $"It loses at most {costs[true].Max():F0}% against each model's own best rule, while trusting the wrong model costs {risk}.",
                $"Ela perde no máximo {costs[true].Max():F0}% frente à melhor regra de cada modelo; confiar no modelo errado custa {risk}."
            );
        }
    }

    private Table Families()
    {
        Phrase title = new("The families of rules", "As famílias de regras");
        return Table
            .Of("families", title, RulesFiles.Variances, plan.Grid.Families)
            .Column(new("Rule", "Regra"), family => family.Title)
            .Column(Words.Equation, family => family.Setting.Text());
    }

    private Table Models()
    {
        var unique = files.Read(RulesFiles.Variances).FindAll(row => row.Status == "unique");
        var counts = plan.Models.Keys.Select(model => Cell.Number(unique.Count(row => row.Model == model)));
        var parameters =
            from rows in files.Read(RulesFiles.Parameters).GroupBy(row => row.Parameter)
            where !plan.Grid.Names.Contains(rows.Key) && rows.Count() == plan.Models.Count
            select (Cell[])[rows.Key, .. rows.Select(row => Cell.Number(row.Value, 3))];
        return new Table(
            "models",
            new Phrase("The models", "Os modelos"),
            [Words.Parameter, .. plan.Models.Keys.Select(plan.Title)],
            [.. parameters, [new Phrase("Rules with a unique solution", "Regras com solução única"), .. counts]],
            RulesFiles.Parameters
        );
    }

    private Table<TRow> WithRule<TRow>(Table<TRow> table)
        where TRow : IRule
    {
        table = table.Column(new("Rule", "Regra"), row => plan.Grid.Family(row.Rule).Title);
        if (plan.Grid.Rules.Any(rule => rule.Horizon >= 0))
            table = table.Number(new("Horizon", "Horizonte"), row => row.Horizon < 0 ? double.NaN : row.Horizon);
        return table.Numbers(plan.Grid.Names.Select(name => (Phrase)name), row => row.Coefficients, 2);
    }

    private IEnumerable<Table> Rankings()
    {
        Table Ranked<TRow>(Table<TRow> table)
            where TRow : RankedRuleRow =>
            WithRule(table)
                .Numbers([new("Relative loss", "Perda relativa"), Words.Loss], row => [row.RelativeLoss, row.Loss], 3);

        foreach (var (index, weight) in Shown.Index())
        {
            var heading = Phrase.Of($"Robust rules at λ = {weight}", $"Regras robustas com λ = {weight}");
            var rows = files.Read(RulesFiles.Robust).Where(row => row.Lambda == weight).Take(20);
            yield return Ranked(
                Table.Of($"robust-{index + 1}", heading, RulesFiles.Robust, rows).Number(Words.Rank, row => row.Rank)
            );
        }

        Phrase title = new(
            "Minimax rules: the least loss in the worst model",
            "Regras minimax: a menor perda no pior modelo"
        );
        var minimax = files.Read(RulesFiles.Minimax).Where(row => row.Rank == 1);
        yield return Ranked(Table.Of("minimax", title, RulesFiles.Minimax, minimax).Number("λ", row => row.Lambda, 2));

        title = Phrase.Of(
            $"Each model's best rule at λ = {plan.Focus}",
            $"A melhor regra de cada modelo com λ = {plan.Focus}"
        );
        var best = files.Read(RulesFiles.Best).Where(row => row.Rank == 1 && row.Lambda == plan.Focus);
        yield return Ranked(
            Table.Of("best", title, RulesFiles.Best, best).Column(Words.Model, row => plan.Title(row.Model))
        );
    }

    private Table WrongModel()
    {
        var shown = files.Read(RulesFiles.WrongModel).Where(row => Shown.Contains(row.Lambda));
        var groups = shown.GroupBy(row => (row.Lambda, row.ChosenFor));
        var truths = groups.First().Select(row => plan.Title(row.TrueModel));
        Phrase title = new(
            "The cost of choosing the rule for the wrong model",
            "O custo de escolher a regra para o modelo errado"
        );
        return Table
            .Of("wrong-model", title, RulesFiles.WrongModel, groups)
            .Number("λ", rows => rows.Key.Lambda, 2)
            .Column(ChosenFor, rows => plan.Title(rows.Key.ChosenFor))
            .Numbers(truths, rows => rows.Select(row => row.RelativeLoss), 2)
            .Noting(
                $"Each column is the true model. Losses are relative to that model's best rule.",
                $"Cada coluna é o modelo verdadeiro. As perdas são relativas à melhor regra desse modelo."
            );
    }

    private Table Polished()
    {
        Phrase title = new("The best rules, off the grid", "As melhores regras, fora da grade");
        var table = Table
            .Of("polished", title, RulesFiles.Polished, OffGrid)
            .Column(ChosenFor, row => plan.Title(row.ChosenFor) + (row.OnEdge ? " (!)" : ""))
            .Number("λ", row => row.Lambda, 2);
        return WithRule(table)
            .Numbers([Words.Loss, new("On the grid", "Na grade")], row => [row.Loss, row.GridLoss], 3)
            .Noting(
                $"The coefficients vary continuously within the grid's bounds. (!) marks a rule on the edge of determinacy.",
                $"Os coeficientes variam continuamente dentro dos limites da grade. (!) indica uma regra no limite da determinação."
            );
    }

    private Table Optimal()
    {
        var optimal = files
            .Read(RulesFiles.Optimal)
            .ToLookup(row => (row.Model, row.Lambda), row => row.Status == "unique" ? row.Loss : double.NaN);
        var regimes = Enum.GetValues<PolicyRegime>().Select(RulesCharts.Name);
        Phrase title = new("What a simple rule gives up", "O que uma regra simples deixa de ganhar");
        return Table
            .Of("optimal", title, RulesFiles.Optimal, OffGrid.Where(row => row.ChosenFor != RulesPlan.AllModels))
            .Column(Words.Model, row => plan.Title(row.ChosenFor))
            .Number("λ", row => row.Lambda, 2)
            .Number(new("Best simple rule", "Melhor regra simples"), row => row.Loss, 3)
            .Numbers(regimes, row => optimal[(row.ChosenFor, row.Lambda)], 3)
            .Noting(
                $"Losses. Commitment and discretion see the current shocks, and also put a weight of {plan.Penalty} on every variable, to keep each stationary. A dash marks a policy that was not found.",
                $"Perdas. Compromisso e discrição veem os choques correntes e dão peso {plan.Penalty} a todas as variáveis, para mantê-las estacionárias. Um traço indica política não encontrada."
            );
    }
}
