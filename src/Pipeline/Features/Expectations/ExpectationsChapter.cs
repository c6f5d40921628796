namespace EstimationPipeline.Pipeline.Features;

internal sealed class ExpectationsChapter(SwitchingPlan plan, Label inflationLabel, RunFiles files)
{
    private const string Summary = "expectations/summary.csv";
    private const string Experiments = "expectations/experiments.csv";

    private static readonly Phrase Share = new("Share of agents", "Parcela dos agentes");

    private static readonly Dictionary<string, Phrase> Names = new()
    {
        ["plain"] = new("No network", "Sem rede"),
        ["network"] = new("Network", "Com rede"),
        ["static"] = new("static", "estático"),
        ["adaptive"] = new("adaptive", "adaptativo"),
        ["regression"] = new("regression", "regressão"),
        ["cost"] = new("Cost", "Custo"),
        ["share"] = new("Mean share", "Parcela média"),
        ["probability"] = new("Mean probability", "Probabilidade média"),
        ["all"] = new("All start on", "Todos começam em"),
        ["beta"] = "β",
        ["alpha"] = "α",
        ["social"] = "J",
        ["beta_alpha"] = "β × α",
        ["beta_social"] = "β × J",
        ["alpha_over_social"] = "α / J",
        ["radius"] = new("Radius", "Raio"),
        ["rewiring"] = new("Rewiring probability", "Probabilidade de religação"),
        ["degree"] = new("Mean degree", "Grau médio"),
        ["path_length"] = new("Mean path length", "Caminho médio"),
        ["clustering"] = new("Clustering", "Agrupamento"),
        ["mean_expectation"] = new("Mean expectation", "Expectativa média"),
        ["mean_inflation"] = new("Mean inflation", "Inflação média"),
        ["distance"] = new("Distance to the survey", "Distância à pesquisa"),
        ["baseline"] = new("Equal start", "Início igual"),
        ["zero_costs"] = new("Zero costs", "Custos nulos"),
        ["random_start"] = new("Random starts", "Inícios aleatórios"),
    };

    private bool IsCalibrated => files.Sheet(Summary).Where("name", "distance")[0]["value"].Length > 0;

    public Chapter Write()
    {
        var surveyed = files
            .Sheet("expectations/predictors.csv")
            .Rows.FindAll(row => double.IsFinite(row.Number("survey_mean") + row.Number("survey_sd")));
        var basis = IsCalibrated
            ? Phrase.Of(
                $"Calibrated to the survey of {surveyed[0].Period} to {surveyed[^1].Period}, whose mean is {surveyed.Average(row => row.Number("survey_mean")):F3}",
                $"Com calibração à pesquisa de {surveyed[0].Period} a {surveyed[^1].Period}, cuja média é {surveyed.Average(row => row.Number("survey_mean")):F3}"
            )
            : new Phrase("At the stated parameters", "Com os parâmetros declarados");
        var findings = files
            .Sheet(Summary)
            .By("model")
            .Select(rows =>
            {
                var values = rows.ToDictionary(row => row["name"], row => row.Number("value"));
                var shares = Phrase.List(
                    SwitchingPlan.PredictorNames.Select(name =>
                        Phrase.Of($"{100 * values[$"share_{name}"]:F0}% {Names[name]}")
                    )
                );
                return Phrase.Of(
                    $"{Names[rows.Key]}. {basis}, simulated agents' predictors are {shares}. They expect {values["mean_expectation"]:F3}{Words.InUnit(inflationLabel)} on average, and inflation averages {values["mean_inflation"]:F3}.",
                    $"{Names[rows.Key]}. {basis}, os preditores dos agentes simulados são {shares}. Eles esperam {values["mean_expectation"]:F3}{Words.InUnit(inflationLabel)} em média, e a inflação média é {values["mean_inflation"]:F3}."
                );
            });
        var table = new Table(
            "switching",
            new Phrase("Parameters and simulated results", "Parâmetros e resultados simulados"),
            ["", .. plan.Models.Keys.Select(model => Names[model])],
            [
                .. files
                    .Sheet(Summary)
                    .Where("model", plan.Models.Keys.Last())
                    .Where(item => item["value"].Length > 0)
                    .Select(item =>
                        (Cell[])
                            [
                                Name(item["name"]),
                                .. plan.Models.Keys.Select(model =>
                                    Cell.Number(
                                        files
                                            .Sheet(Summary)
                                            .Where("name", item["name"])
                                            .FirstOrDefault(row => row["model"] == model)
                                            ?.Number("value")
                                            ?? double.NaN,
                                        4
                                    )
                                ),
                            ]
                    ),
            ],
            Summary
        )
        {
            Note =
                (
                    plan.UsesPast
                        ? new Phrase(
                            "Predictors are fitted on past data only.",
                            "Os preditores são ajustados só com dados passados."
                        )
                        : new Phrase(
                            "Predictors are fitted on the whole sample.",
                            "Os preditores são ajustados na amostra inteira."
                        )
                )
                + new Phrase(
                    " Only differences of costs are identified and, with a network, only β × α and β × J.",
                    " Só as diferenças de custos são identificadas e, com rede, só β × α e β × J."
                )
                + (
                    IsCalibrated
                        ? new Phrase(
                            " The distance sums, over the surveyed periods, the squared gaps in the mean, the standard deviation and two autocorrelations.",
                            " A distância soma, nos períodos da pesquisa, os quadrados das diferenças na média, no desvio-padrão e em duas autocorrelações."
                        )
                        : ""
                ),
        };
        return new Chapter(
            "switching",
            new Phrase("Switching predictors", "Troca de preditores"),
            [.. findings],
            [table, .. Paths(), Starts(), .. Sweeps()]
        )
        {
            IsHeadline = true,
        };
    }

    private static Phrase Name(string key) =>
        Names.TryGetValue(key, out var name) ? name : Phrase.Join(": ", key.Split('_').Select(part => Names[part]));

    private IEnumerable<Chart> Paths()
    {
        var (data, models) = (
            files.Sheet("expectations/predictors.csv").Rows,
            files.Sheet("expectations/paths.csv").By("model").ToArray()
        );
        Trace[] Survey(string column) =>
            IsCalibrated
                ? [Plots.Series(new Phrase("Survey", "Pesquisa"), Mark.Dashed, data, column) with { Colour = 2 }]
                : [];
        IEnumerable<Trace> Simulated(string column) =>
            models.Select(
                (rows, index) => Plots.Series(Names[rows.Key], Mark.Line, rows, column) with { Colour = index }
            );

        var inflation = Plots.Series(new Phrase("Inflation", "Inflação"), Mark.Line, data, "inflation") with
        {
            Colour = Trace.Grey,
        };
        yield return Plots.OverTime(
            "mean-expectation",
            new Phrase("Simulated mean expectation", "Expectativa média simulada"),
            inflationLabel.Unit,
            [inflation, .. Simulated("mean"), .. Survey("survey_mean")]
        ) with
        {
            IsWide = true,
        };
        yield return Plots.OverTime(
            "disagreement",
            new Phrase("Simulated disagreement", "Discordância simulada"),
            new Phrase("standard deviation", "desvio-padrão"),
            [.. Simulated("sd"), .. Survey("survey_sd")]
        ) with
        {
            IsWide = true,
        };
        foreach (var rows in models)
        {
            yield return Plots.OverTime(
                $"shares-{rows.Key}",
                Names[rows.Key] + new Phrase(": shares over time", ": parcelas no tempo"),
                Share,
                [.. SwitchingPlan.PredictorNames.Select(name => Plots.Series(Names[name], Mark.Line, rows, name))]
            ) with
            {
                IsWide = true,
            };
        }
    }

    private Table Starts()
    {
        var groups = files
            .Sheet(Experiments)
            .Rows.Where(row =>
                row["experiment"] is "baseline" or "zero_costs" or "random_start"
                || row["experiment"].StartsWith("all_", StringComparison.Ordinal)
            )
            .GroupBy(row => (Model: row["model"], Name: row["experiment"]));
        return new Table(
            "starts",
            new Phrase(
                "Shares from other starts, and without costs",
                "Parcelas a partir de outros inícios, e sem custos"
            ),
            [
                new("Model", "Modelo"),
                new("Experiment", "Experimento"),
                .. SwitchingPlan.PredictorNames.Select(name => Names[name].Capitalised()),
                new("Widest range", "Maior amplitude"),
            ],
            [
                .. groups.Select(rows =>
                    (Cell[])
                        [
                            Names[rows.Key.Model],
                            Name(rows.Key.Name),
                            .. SwitchingPlan.PredictorNames.Select(name =>
                                Cell.Number(rows.Average(row => row.Number(name)), 3)
                            ),
                            Cell.Number(
                                rows.Count() > 1
                                    ? SwitchingPlan.PredictorNames.Max(name =>
                                        rows.Max(row => row.Number(name)) - rows.Min(row => row.Number(name))
                                    )
                                    : double.NaN,
                                3
                            ),
                        ]
                ),
            ],
            Experiments
        )
        {
            Note = Phrase.Of(
                $"Means of the last {plan.Memory} periods. The range is across {plan.Trials} random starts.",
                $"Médias dos últimos {plan.Memory} períodos. A amplitude é entre {plan.Trials} inícios aleatórios."
            ),
        };
    }

    private IEnumerable<Chart> Sweeps() =>
        files
            .Sheet(Experiments)
            .Rows.Where(row => row["experiment"] is "beta" or "alpha_over_social" or "rewiring" or "radius")
            .GroupBy(row => (Model: row["model"], Name: row["experiment"]))
            .Select(rows => new Chart(
                $"sweep-{rows.Key.Model}-{rows.Key.Name}",
                Names[rows.Key.Model] + new Phrase(", final shares: ", ", parcelas finais: ") + Names[rows.Key.Name],
                new Axis(Names[rows.Key.Name]),
                new Axis(Share),
                [
                    .. SwitchingPlan.PredictorNames.Select(name => new Trace(
                        Names[name],
                        Mark.Dots,
                        [.. rows.Select(row => new Point(row.Number("value"), row.Number(name)))]
                    )),
                ]
            )
            {
                Note = Phrase.Of(
                    $"One run a value; means of the last {plan.Memory} periods. A share of 1 means that all agents locked in on one predictor, and chance may decide which.",
                    $"Uma execução por valor; médias dos últimos {plan.Memory} períodos. Uma parcela de 1 indica que todos se fixaram em um preditor, e o acaso pode decidir qual."
                ),
            });
}
