namespace EstimationPipeline.Pipeline.Features;

internal sealed class RulesChapter(RulesPlan plan, RunFiles files)
{
    private static readonly Phrase Model = new("Model", "Modelo");
    private static readonly Phrase Commitment = new("Commitment", "Compromisso");
    private static readonly Phrase Discretion = new("Discretion", "Discrição");
    private static readonly Phrase Loss = new("Loss", "Perda");

    private readonly string focus = Sheet.Format(plan.Focus);
    private readonly bool hasHorizons = plan.Grid.Rules.Any(rule => rule.Horizon >= 0);

    private string[] Shown =>
        [.. new[] { plan.Weights[0], plan.Focus, plan.Weights[^1] }.Distinct().Select(weight => Sheet.Format(weight))];

    private Phrase[] RuleHeaders =>
        [
            new("Rule", "Regra"),
            .. hasHorizons ? [new Phrase("Horizon", "Horizonte")] : Array.Empty<Phrase>(),
            .. plan.Grid.Names.Select(name => (Phrase)name),
        ];

    /// <summary>"taylor with theta 1.75, phi 1.5".</summary>
    public static Phrase Describe(Row row, IEnumerable<string> coefficients) =>
        row["rule"]
        + new Phrase(" with ", " com ")
        + Phrase.List([
            .. row.Number("horizon") < 0
                ? []
                : new[] { Phrase.Of($"horizon {row["horizon"]}", $"horizonte {row["horizon"]}") },
            .. coefficients.Select(name => Phrase.Of($"{name} {row.Number(name):G4}")),
        ]);

    public Chapter Write()
    {
        var introduction = new Paragraph(
            Phrase.Of(
                $"Each of {plan.Grid.Rules.Length} rules is solved in each model. The loss is λ var({plan.Targets[0]}) + (1 - λ) var({plan.Targets[1]}), and is infinite without a unique stable solution.",
                $"Cada uma de {plan.Grid.Rules.Length} regras é resolvida em cada modelo. A perda é λ var({plan.Targets[0]}) + (1 - λ) var({plan.Targets[1]}), e é infinita sem solução única e estável."
            )
                + (
                    plan.Simulation is null
                        ? new Phrase(" Variances are exact.", " As variâncias são exatas.")
                        : new Phrase(" Variances are simulated.", " As variâncias são simuladas.")
                )
        );
        var charts = new RulesCharts(plan, files);
        return new Chapter(
            "rules",
            new Phrase("Policy rules", "Regras de política"),
            [.. Findings()],
            [
                introduction,
                Models(),
                .. charts.Frontiers(),
                .. charts.Variations(),
                .. Rankings(),
                WrongModel(),
                Polished(),
                Optimal(),
                .. charts.Experiments(),
            ]
        )
        {
            IsHeadline = true,
        };
    }

    private Phrase Judge(string name) =>
        name == RuleComparison.AllModels ? new Phrase("Robust", "Robusta") : plan.Title(name);

    private IEnumerable<Cell> RuleCells(Row row) =>
        [
            row["rule"],
            .. hasHorizons
                ? [row.Number("horizon") < 0 ? Cell.Number(double.NaN) : row.Cell("horizon")]
                : Array.Empty<Cell>(),
            .. plan.Grid.Names.Select(name => row.Cell(name, 2)),
        ];

    private IEnumerable<Phrase> Findings()
    {
        var best = files.Sheet("rules/robust.csv").Where("lambda", focus)[0];
        var names = Phrase.List(plan.Robust.Select(plan.Title));
        var models = plan.Models.Count > 1 ? Phrase.Of($" (models: {names})", $" (modelos: {names})") : "";
        yield return Phrase.Of(
            $"At λ = {plan.Focus}, the rule with the least total loss{models} is {Describe(best, plan.Grid.Names)}.",
            $"Com λ = {plan.Focus}, a regra de menor perda total{models} é {Describe(best, plan.Grid.Names)}."
        );
        var costs = files
            .Sheet("rules/wrong_model.csv")
            .Where("lambda", focus)
            .Where(row => plan.Robust.Contains(row["true_model"]))
            .ToLookup(
                row => row["chosen_for"] == RuleComparison.AllModels,
                row => 100 * (row.Number("relative_loss") - 1)
            );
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

    private Table Models()
    {
        const string source = "rules/parameters.csv";
        var unique = files
            .Sheet("rules/variances.csv")
            .Where("status", "unique")
            .CountBy(row => row["model"])
            .ToDictionary();
        var parameters = files
            .Sheet(source)
            .By("parameter")
            .Where(rows => !plan.Grid.Names.Contains(rows.Key) && rows.Count() == plan.Models.Count);
        return new Table(
            "models",
            new Phrase("The models", "Os modelos"),
            [Words.Parameter, .. plan.Models.Keys.Select(plan.Title)],
            [
                .. parameters.Select(rows => (Cell[])[rows.Key, .. rows.Select(row => row.Cell("value", 3))]),
                [
                    new Phrase("Rules with a unique solution", "Regras com solução única"),
                    .. plan.Models.Keys.Select(model => Cell.Number(unique.GetValueOrDefault(model))),
                ],
            ],
            source
        );
    }

    private IEnumerable<Table> Rankings()
    {
        Table Ranking(
            string id,
            Phrase title,
            string source,
            IEnumerable<Row> rows,
            Phrase lead,
            Func<Row, Cell> first
        ) =>
            new(
                id,
                title,
                [lead, .. RuleHeaders, new("Relative loss", "Perda relativa"), Loss],
                [
                    .. rows.Select(row =>
                        (Cell[])[first(row), .. RuleCells(row), row.Cell("relative_loss", 3), row.Cell("loss", 3)]
                    ),
                ],
                source
            );

        foreach (var (index, weight) in Shown.Index())
        {
            var rows = files.Sheet("rules/robust.csv").Where("lambda", weight);
            yield return Ranking(
                $"robust-{index + 1}",
                Phrase.Of(
                    $"Robust rules at λ = {rows[0].Number("lambda")}",
                    $"Regras robustas com λ = {rows[0].Number("lambda")}"
                ),
                "rules/robust.csv",
                rows.Take(20),
                Words.Rank,
                row => row.Cell("rank")
            );
        }

        yield return Ranking(
            "minimax",
            new Phrase(
                "Minimax rules: the least loss in the worst model",
                "Regras minimax: a menor perda no pior modelo"
            ),
            "rules/minimax.csv",
            files.Sheet("rules/minimax.csv").Where("rank", "1"),
            "λ",
            row => row.Cell("lambda", 2)
        );
        yield return Ranking(
            "best",
            Phrase.Of(
                $"Each model's best rule at λ = {plan.Focus}",
                $"A melhor regra de cada modelo com λ = {plan.Focus}"
            ),
            "rules/best.csv",
            files.Sheet("rules/best.csv").Where("rank", "1").Where(row => row["lambda"] == focus),
            Model,
            row => plan.Title(row["model"])
        );
    }

    private Table WrongModel()
    {
        const string source = "rules/wrong_model.csv";
        var groups = files
            .Sheet(source)
            .Rows.Where(row => Shown.Contains(row["lambda"]))
            .GroupBy(row => (row["lambda"], row["chosen_for"]))
            .ToArray();
        return new Table(
            "wrong-model",
            new Phrase(
                "The cost of choosing the rule for the wrong model",
                "O custo de escolher a regra para o modelo errado"
            ),
            ["λ", new("Chosen for", "Escolhida para"), .. groups[0].Select(row => plan.Title(row["true_model"]))],
            [
                .. groups.Select(rows =>
                    (Cell[])
                        [
                            rows.First().Cell("lambda", 2),
                            Judge(rows.Key.Item2),
                            .. rows.Select(row => row.Cell("relative_loss", 2)),
                        ]
                ),
            ],
            source
        )
        {
            Note = new Phrase(
                "Each column is the true model. Losses are relative to that model's best rule.",
                "Cada coluna é o modelo verdadeiro. As perdas são relativas à melhor regra desse modelo."
            ),
        };
    }

    private Table Polished() =>
        new(
            "polished",
            new Phrase("The best rules, off the grid", "As melhores regras, fora da grade"),
            [new("Chosen for", "Escolhida para"), "λ", .. RuleHeaders, Loss, new("On the grid", "Na grade")],
            [
                .. files
                    .Sheet("rules/polished.csv")
                    .Rows.Where(row => Shown.Contains(row["lambda"]))
                    .Select(row =>
                        (Cell[])
                            [
                                Judge(row["chosen_for"]) + (row.Flag("on_edge") ? " (!)" : ""),
                                row.Cell("lambda", 2),
                                .. RuleCells(row),
                                row.Cell("loss", 3),
                                row.Cell("grid_loss", 3),
                            ]
                    ),
            ],
            "rules/polished.csv"
        )
        {
            Note = new Phrase(
                "The coefficients vary continuously within the grid's bounds. (!) marks a rule on the edge of determinacy.",
                "Os coeficientes variam continuamente dentro dos limites da grade. (!) indica uma regra no limite da determinação."
            ),
        };

    private Table Optimal() =>
        new(
            "optimal",
            new Phrase("What a simple rule gives up", "O que uma regra simples deixa de ganhar"),
            [Model, "λ", new("Best simple rule", "Melhor regra simples"), Commitment, Discretion],
            [
                .. files
                    .Sheet("rules/polished.csv")
                    .Rows.Where(row => Shown.Contains(row["lambda"]) && row["chosen_for"] != RuleComparison.AllModels)
                    .Select(row =>
                        (Cell[])
                            [
                                plan.Title(row["chosen_for"]),
                                row.Cell("lambda", 2),
                                row.Cell("loss", 3),
                                .. files
                                    .Sheet("rules/optimal.csv")
                                    .Where("model", row["chosen_for"])
                                    .Where(own => own["lambda"] == row["lambda"])
                                    .Select(own =>
                                        own["status"] == "unique" ? own.Cell("loss", 3) : Cell.Number(double.NaN)
                                    ),
                            ]
                    ),
            ],
            "rules/optimal.csv"
        )
        {
            Note = Phrase.Of(
                $"Losses. Commitment and discretion see the current shocks, and also put a weight of {plan.Penalty} on every variable, to keep each stationary. A dash marks a policy that was not found.",
                $"Perdas. Compromisso e discrição veem os choques correntes e dão peso {plan.Penalty} a todas as variáveis, para mantê-las estacionárias. Um traço indica política não encontrada."
            ),
        };
}
