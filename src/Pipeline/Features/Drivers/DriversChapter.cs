namespace EstimationPipeline.Pipeline.Features;

internal sealed class DriversChapter(Study study, RunFiles files)
{
    private const string Relevance = "drivers/relevance.csv";
    private const string Scores = "drivers/scores.csv";

    private static readonly Phrase Input = new("Input", "Entrada");

    private static readonly Dictionary<string, Phrase> Names = new()
    {
        ["rows"] = new("rows", "linhas"),
        ["forecasters"] = new("forecasters", "previsores"),
        ["blocks"] = new("blocks", "blocos"),
        ["training"] = new("Training", "Treino"),
        ["validation"] = new("Validation", "Validação"),
        ["network"] = new("Network", "Rede"),
        ["linear"] = "Linear",
        ["terasvirta"] = "Teräsvirta",
        ["white"] = "White",
    };

    private readonly DriversPlan plan = new(study);
    private readonly Labels labels = new(study, new Definitions(study));

    public Chapter Write()
    {
        var summary = files.Sheet("drivers/summary.csv");
        var size = Phrase.Of(
            $"A network with {summary.Value("hidden")} hidden unit(s), chosen by SIC, explains {labels.Both(plan.Explained)} on {summary.Value("training_rows")} training rows. The last {summary.Value("validation_rows")} rows are held out.",
            $"Uma rede com {summary.Value("hidden")} unidade(s) oculta(s), escolhida pelo SIC, explica {labels.Both(plan.Explained)} em {summary.Value("training_rows")} linhas de treino. As últimas {summary.Value("validation_rows")} ficam para validação."
        );
        var panel = plan.Panel is null
            ? ""
            : Phrase.Of(
                $" The panel has {summary.Value("forecasters")} forecasters; {summary.Value("forecasters_dropped")} more had fewer than {plan.FewestRows} rows.",
                $" O painel tem {summary.Value("forecasters")} previsores; outros {summary.Value("forecasters_dropped")} tinham menos de {plan.FewestRows} linhas."
            );
        var sizes = new Chart(
            "hidden-units",
            new Phrase("The choice of hidden units", "A escolha das unidades ocultas"),
            new Axis(new Phrase("Hidden units", "Unidades ocultas")),
            new Axis("SIC"),
            [
                new Trace(
                    "",
                    Mark.Dots,
                    [
                        .. files
                            .Sheet("drivers/hidden_units.csv")
                            .Rows.Select(row => new Point(row.Number("hidden"), row.Number("sic"))),
                    ]
                ),
            ]
        );
        return new Chapter(
            "drivers",
            new Phrase("What drives expectations", "O que move as expectativas"),
            [.. Findings()],
            [
                new Paragraph(size + panel),
                Linearity(),
                sizes,
                Tests(),
                .. Elimination(),
                Fit(),
                FitChart(),
                Spans(),
                .. Sensitivities(),
            ]
        )
        {
            IsHeadline = true,
        };
    }

    private IEnumerable<Phrase> Findings()
    {
        var verdicts = DriversFiles.Verdicts(files.Sheet(Relevance)).ToArray();
        var significant = verdicts
            .Where(row => row.Number("p_value") <= plan.Level)
            .Select(row => Phrase.Of($"{labels[row["input"]].Name} ({Words.Share(row.Number("share"))})"))
            .ToArray();
        var scheme = verdicts.All(row => row["resampling"] == plan.Scheme)
            ? Names[plan.Scheme]
            : Names[plan.Scheme] + new Phrase(" (for macro inputs, blocks)", " (de blocos, para as variáveis macro)");
        yield return significant.Length == 0
            ? Phrase.Of(
                $"No input is significant at {100 * plan.Level:G3}%.",
                $"Nenhuma entrada é significativa a {100 * plan.Level:G3}%."
            )
            : Phrase.Of(
                $"The inputs that are significant at {100 * plan.Level:G3}% when {scheme} are resampled, with their shares of relevance, are {Phrase.List(significant)}.",
                $"As entradas significativas a {100 * plan.Level:G3}% na reamostragem de {scheme}, com suas parcelas de relevância, são {Phrase.List(significant)}."
            );
        if (files.Sheet(Scores).Where("rows", "validation") is [var network, var linear])
        {
            var verdict =
                network.Number("rmse") < linear.Number("rmse")
                    ? new Phrase("does better", "vai melhor")
                    : new Phrase("does no better", "não vai melhor");
            yield return Phrase.Of(
                $"On the held-out periods the network {verdict} than a linear model: its RMSE is {network.Number("rmse"):G3}, against {linear.Number("rmse"):G3}.",
                $"Nos períodos de validação, a rede {verdict} do que um modelo linear: sua REQM é {network.Number("rmse"):G3}, contra {linear.Number("rmse"):G3}."
            );
        }
    }

    private Table Linearity() =>
        new(
            "linearity",
            new Phrase("Tests of linearity", "Testes de linearidade"),
            [new("Test", "Teste"), "χ²", "p"],
            [
                .. files
                    .Sheet("drivers/linearity.csv")
                    .Rows.Select(row => new[] { Names[row["test"]], row.Cell("statistic", 2), row.Cell("p_value", 3) }),
            ],
            "drivers/linearity.csv"
        )
        {
            Note = new Phrase(
                "A small p rejects linearity. A dash marks a test with too many terms for the rows.",
                "Um p pequeno rejeita a linearidade. Um traço indica um teste com termos demais para as linhas."
            ),
        };

    private Table Tests()
    {
        var inputs = files.Sheet(Relevance).Where("model", "full").GroupBy(row => row["input"]).ToArray();
        var failures = Phrase.List(
            inputs[0].Select(row => Phrase.Of($"{row["not_converged"]} ({Names[row["resampling"]]})"))
        );
        return new Table(
            "relevance",
            new Phrase("Relevance of the inputs", "Relevância das entradas"),
            [Input, new("Share (%)", "Parcela (%)"), .. plan.Schemes.Select(scheme => "p, " + Names[scheme])],
            [
                .. inputs.Select(rows =>
                    (Cell[])
                        [
                            rows.Key.StartsWith(DriversFiles.JointPrefix, StringComparison.Ordinal)
                                ? rows.Key[DriversFiles.JointPrefix.Length..^1]
                                    + new Phrase(", jointly", ", em conjunto")
                                : labels.Title(rows.Key),
                            Cell.Number(100 * rows.First().Number("share"), 1),
                            .. rows.Select(row => row.Cell("p_value", 3)),
                        ]
                ),
            ],
            Relevance
        )
        {
            Note = Phrase.Of(
                $"Relevance is the sum of squared derivatives of the output. Racine and White's test, with {plan.Draws} draws; fits that did not converge: {failures}. Resampling rows or forecasters ignores common shocks, and overstates the significance of macro inputs.",
                $"A relevância é a soma dos quadrados das derivadas da saída. Teste de Racine e White, com {plan.Draws} reamostras; ajustes sem convergência: {failures}. Reamostrar linhas ou previsores ignora choques comuns e exagera a significância das variáveis macro."
            ),
        };
    }

    private IEnumerable<Table> Elimination() =>
        files.Sheet("drivers/elimination.csv").Rows is not { Count: > 0 } steps
            ? []
            :
            [
                new Table(
                    "elimination",
                    new Phrase("Backward elimination", "Eliminação de entradas"),
                    [Input, "p", new("SIC without it", "SIC sem ela"), new("Decision", "Decisão")],
                    [
                        .. steps.Select(row =>
                            new[]
                            {
                                labels.Title(row["input"]),
                                row.Cell("p_value", 3),
                                row.Cell("sic", 3),
                                row.Flag("dropped") ? new Phrase("dropped", "excluída") : new Phrase("kept", "mantida"),
                            }
                        ),
                    ],
                    "drivers/elimination.csv"
                )
                {
                    Note = Phrase.Of(
                        $"With all the inputs, SIC is {files.Sheet("drivers/summary.csv").Value("sic"):F3}. Tests after a selection overstate significance.",
                        $"Com todas as entradas, o SIC é {files.Sheet("drivers/summary.csv").Value("sic"):F3}. Testes feitos após uma seleção exageram a significância."
                    ),
                },
            ];

    private Table Fit() =>
        new(
            "network-fit",
            new Phrase("The network beside a linear model", "A rede ao lado de um modelo linear"),
            [
                new("Rows", "Linhas"),
                new("Model", "Modelo"),
                "n",
                new("RMSE", "REQM"),
                new("MAE", "EAM"),
                "MAPE (%)",
                new("Right signs (%)", "Sinais certos (%)"),
                new("Correlation", "Correlação"),
            ],
            [
                .. files
                    .Sheet(Scores)
                    .Rows.Select(row =>
                        new[]
                        {
                            Names[row["rows"]],
                            Names[row["model"]],
                            row.Cell("n"),
                            Cell.Precise(row.Number("rmse")),
                            Cell.Precise(row.Number("mae")),
                            row.Cell("mape", 1),
                            row.Cell("right_signs", 1),
                            row.Cell("correlation", 3),
                        }
                    ),
            ],
            Scores
        )
        {
            Note = new Phrase(
                "A sign is right when the model moves the same way as the expectation from its previous value.",
                "O sinal é certo quando o modelo se move no mesmo sentido da expectativa, a partir do valor anterior dela."
            ),
        };

    private Chart FitChart()
    {
        var periods = files.Sheet("drivers/fitted.csv").By("period").ToArray();
        Trace Mean(Phrase name, Mark mark, string column, int colour) =>
            new(
                name,
                mark,
                [
                    .. periods.Select(rows => new Point(
                        rows.First().Period.Time,
                        rows.Average(row => row.Number(column))
                    )),
                ]
            )
            {
                Colour = colour,
            };

        var chart = Plots.OverTime(
            "network-fit",
            new Phrase("Actual and fitted expectations", "Expectativas observadas e ajustadas"),
            "",
            Mean(Words.Actual, Mark.Line, "actual", Trace.Ink),
            Mean(Names["network"], Mark.Line, "network", 0),
            Mean(Names["linear"], Mark.Dashed, "linear", 1)
        );
        return chart with
        {
            IsWide = true,
            Note = plan.Panel is null ? null : new Phrase("Means over forecasters.", "Médias entre os previsores."),
        };
    }

    private Table Spans() =>
        new(
            "sensitivity",
            new Phrase("The response to a 1% rise in each input", "A resposta a uma alta de 1% em cada entrada"),
            [Input, Words.Period, new("Response", "Resposta"), "5%", "95%"],
            [
                .. files
                    .Sheet("drivers/sensitivity_by_span.csv")
                    .Rows.Select(row =>
                        (Cell[])
                            [
                                labels.Title(row["input"]),
                                row["span"] == DriversFiles.WholeSample ? new Phrase("All", "Todos") : row["span"],
                                .. row.Numbers(2..).Select(value => Cell.Number(value, 5)),
                            ]
                    ),
            ],
            "drivers/sensitivity_by_span.csv"
        )
        {
            Note = new Phrase(
                "In the expectation's own units. A 1% rise in a negative value makes it more negative.",
                "Nas unidades da própria expectativa. Uma alta de 1% em um valor negativo o torna mais negativo."
            ),
        };

    private IEnumerable<Chart> Sensitivities() =>
        files
            .Sheet("drivers/sensitivity.csv")
            .By("input")
            .Select(rows =>
                Plots.OverTime(
                    $"sensitivity-{Words.Slug(rows.Key)}",
                    Phrase.Of($"Response to {labels.Both(rows.Key)}", $"Resposta a {labels.Both(rows.Key)}"),
                    "",
                    Plots.Band(new Phrase("90% band", "Faixa de 90%"), rows, "lower", "upper", value => value),
                    Plots.Series("", Mark.Line, rows, "response") with
                    {
                        Colour = 0,
                    }
                )
            );
}
