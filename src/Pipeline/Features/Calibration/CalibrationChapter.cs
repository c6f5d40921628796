namespace EstimationPipeline.Pipeline.Features;

internal static class CalibrationChapter
{
    private const string Preferences = "calibrate/preferences.csv";
    private const string Profile = "calibrate/profile.csv";
    private const string Runs = "calibrate/runs.csv";
    private const string Rule = "calibrate/rule.csv";

    public static Chapter Write(Study study, RunFiles files)
    {
        var labels = new Labels(study, new Definitions(study));
        var model = PolicyFiles.Read(files);
        var instrument = labels[model.Instrument];
        var rows = files.Sheet(Preferences).Rows;
        var fit = files.Sheet("calibrate/fit.csv");
        var path = files.Sheet("calibrate/path.csv").Rows;
        var targets = fit.Where("name", Policy.StateSpace.ImplicitTarget)
            .Where(row => row["value"].Length > 0)
            .ToArray();
        var preferences = new Table(
            "preferences",
            new Phrase("Calibrated preferences", "Preferências calibradas"),
            [Words.Parameter, Words.Estimate],
            [
                [Words.Discount, rows[0].Cell("value", 4)],
                .. rows[1..^1]
                    .Select(row =>
                        new Cell[] { Words.WeightOn(labels.Both(row["name"])), Cell.Weight(row.Number("value")) }
                    ),
                .. targets.Select(row => new Cell[] { Words.ParameterName(row["name"], labels), row.Cell("value", 4) }),
                [
                    new Phrase("Mean squared deviation (msd)", "Desvio quadrático médio (DQM)"),
                    rows[^1].Cell("value", 4),
                ],
                [new Phrase("msd of no change", "DQM sem mudança"), Cell.Number(fit.Value("msd_no_change"), 4)],
                [
                    new Phrase("msd of an OLS Taylor rule", "DQM de uma regra de Taylor por MQO"),
                    Cell.Number(fit.Value("msd_taylor"), 4),
                ],
            ],
            Preferences
        )
        {
            Note = Phrase.Of(
                $"{path.Count} periods, {path[0].Period} to {path[^1].Period}. Only the weights' ratios matter, so they are scaled to sum to 1.",
                $"{path.Count} períodos, de {path[0].Period} a {path[^1].Period}. Só importam as razões entre os pesos, normalizados para somar 1."
            ),
        };
        var rule = new Table(
            "rule",
            Phrase.Of($"The calibrated rule for {model.Instrument}", $"A regra calibrada para {model.Instrument}"),
            [Words.State, Words.Coefficient],
            [.. files.Sheet(Rule).Rows.Select(row => new Cell[] { row["state"], row.Cell("coefficient", 4) })],
            Rule
        )
        {
            Note = Phrase.Of(
                $"The closed loop's largest root is {fit.Value("largest_root"):F4}.",
                $"A maior raiz da malha fechada é {fit.Value("largest_root"):F4}."
            ),
        };
        var comparison = Plots.OverTime(
            "actual-and-optimal",
            labels.Title(model.Instrument) + new Phrase(": actual and optimal", ": trajetórias observada e ótima"),
            instrument.Unit,
            Plots.Series(
                PreferenceSet.Title(study, PreferenceSet.NoChange),
                Mark.Dashed,
                path,
                "no_change",
                instrument.Natural
            ) with
            {
                Colour = Trace.Grey,
            },
            Plots.Series(Words.Actual, Mark.Line, path, "actual", instrument.Natural) with
            {
                Colour = Trace.Ink,
            },
            Plots.Series(new Phrase("Optimal", "Ótima"), Mark.Line, path, "optimal", instrument.Natural)
        );
        return new Chapter(
            "preferences",
            Words.Preferences,
            [
                WeightsFinding(rows, labels),
                .. targets.Select(row =>
                    TargetFinding(labels[study["policy"]!["implicit_target"]!["term"]!.Text()], row.Number("value"))
                ),
                FitFinding(instrument.Name, fit),
            ],
            [
                preferences,
                comparison with
                {
                    IsWide = true,
                },
                rule,
                ProfileChart(files, rows),
                .. Surface(files, model, rows),
                .. Convergence(study, files),
                .. SearchTables(files, model),
            ]
        )
        {
            IsHeadline = true,
        };
    }

    private static Phrase WeightsFinding(List<Row> rows, Labels labels)
    {
        var weights = Phrase.List(
            rows[1..^1]
                .OrderByDescending(row => row.Number("value"))
                .Select(row =>
                    Phrase.Of(
                        $"{Words.Share(row.Number("value"))} on {labels.Both(row["name"])}",
                        $"{Words.Share(row.Number("value"))} em {labels.Both(row["name"])}"
                    )
                )
        );
        return Phrase.Of(
            $"The preferences that best explain the bank's decisions put weights of {weights}, with a discount factor of {rows[0].Number("value"):F4} a period.",
            $"As preferências que melhor explicam as decisões do banco têm pesos de {weights}, com fator de desconto de {rows[0].Number("value"):F4} por período."
        );
    }

    private static Phrase TargetFinding(Label term, double target) =>
        Phrase.Of(
            $"The implicit target for {term.Name} is {term.Natural(target):F2}{Words.InUnit(term)}.",
            $"A meta implícita para {term.Name} é {term.Natural(target):F2}{Words.InUnit(term)}."
        );

    private static IEnumerable<Chart> Surface(RunFiles files, PolicyFiles model, List<Row> preferences)
    {
        if (model.LossTerms.Length < 2)
            yield break;
        var (best, isPlane) = (preferences[^1].Number("value"), model.LossTerms.Length > 2);
        var points = files
            .Sheet("calibrate/surface.csv")
            .Rows.Select(row => row.Numbers(1..))
            .Select(row => (First: row[0], Second: row[1], Msd: Math.Min(row[^1], 1.5 * best)));
        yield return new Chart(
            "simplex",
            new Phrase("The objective over the weights", "O objetivo em função dos pesos"),
            new Axis(Words.WeightOn(model.LossTerms[0])),
            new Axis(isPlane ? Words.WeightOn(model.LossTerms[1]) : Words.Msd),
            [
                isPlane
                    ? new Trace(
                        Words.Msd,
                        Mark.Heat,
                        [.. points.Select(point => new Point(point.First, point.Second, point.Msd))]
                    )
                    : new Trace("", Mark.Line, [.. points.Select(point => new Point(point.First, point.Msd))]),
                new Trace(
                    Words.Estimate,
                    Mark.Dots,
                    [new Point(preferences[1].Number("value"), isPlane ? preferences[2].Number("value") : best)]
                ),
            ]
        )
        {
            Note = new Phrase(
                "At the estimated discount factor. The remaining weight goes to the other terms. Values are cut at 1.5 times the best.",
                "No fator de desconto estimado. O peso restante vai para os outros termos. Os valores são cortados em 1,5 vez o melhor."
            ),
        };
    }

    private static Phrase FitFinding(Phrase instrument, Sheet fit)
    {
        var (own, naive) = (fit.Value("msd"), fit.Value("msd_no_change"));
        var verdict =
            own < naive
                ? Phrase.Of($"{100 * (1 - own / naive):F0}% below", $"{100 * (1 - own / naive):F0}% abaixo de")
                : new Phrase("no better than", "sem ganho sobre");
        return Phrase.Of(
            $"Their optimal rule tracks {instrument} with a mean squared deviation of {own:F3}, {verdict} the {naive:F3} of assuming no change.",
            $"Sua regra ótima acompanha {instrument} com desvio quadrático médio de {own:F3}, {verdict} {naive:F3}, o de supor que nada muda."
        );
    }

    private static Chart ProfileChart(RunFiles files, List<Row> preferences)
    {
        static double Position(double discount) => -Math.Log10(Math.Max(1 - discount, 1e-5));

        var points = files
            .Sheet(Profile)
            .Rows.Select(row => new Point(Position(row.Number("discount")), row.Number("msd")))
            .ToArray();
        var axis = new Axis(Words.Discount)
        {
            Ticks =
            [
                .. new[] { 0.01, 0.5, 0.9, 0.97, 0.99, 0.999, 0.9999 }.Select(discount =>
                    (Position(discount), Phrase.Of($"{discount}"))
                ),
            ],
        };
        return new Chart(
            "profile",
            new Phrase("Best fit at each discount factor", "Melhor ajuste para cada fator de desconto"),
            axis,
            new Axis(Words.Msd),
            [
                new Trace(new Phrase("Profile", "Perfil"), Mark.Line, points),
                new Trace(
                    Words.Estimate,
                    Mark.Dots,
                    [new Point(Position(preferences[0].Number("value")), preferences[^1].Number("value"))]
                ),
            ]
        )
        {
            Note = new Phrase(
                "The axis is logarithmic in 1 - δ. Each dip is a basin that can trap a search.",
                "O eixo é logarítmico em 1 - δ. Cada vale é uma bacia que pode prender a busca."
            ),
        };
    }

    private static IEnumerable<Chart> Convergence(Study study, RunFiles files)
    {
        var traces = files
            .Sheet("calibrate/convergence.csv")
            .By("run")
            .Take(24)
            .Select(rows =>
            {
                var best = double.PositiveInfinity;
                return new Trace(
                    "",
                    Mark.Line,
                    [
                        .. rows.Select(row => new Point(
                            row.Number("generation"),
                            best = Math.Min(best, row.Number("msd"))
                        )),
                    ]
                );
            })
            .ToArray();
        if (traces.Length == 0)
            yield break;
        yield return new Chart(
            "convergence",
            new Phrase("Convergence of the genetic algorithm", "Convergência do algoritmo genético"),
            new Axis(new Phrase("Generation", "Geração")),
            new Axis(new Phrase("lowest msd so far", "menor DQM até então")),
            traces
        )
        {
            Note =
                CalibrationSettings.MethodName(study["calibration"]!) == "islands"
                    ? new Phrase(
                        "One line an island, each on its own stretch of discount factors, before polishing.",
                        "Uma linha por ilha, cada uma em seu trecho de fatores de desconto, antes do refinamento."
                    )
                    : new Phrase(
                        "One line a run. A run's result is the fittest of its last generation.",
                        "Uma linha por execução. O resultado de cada uma é o mais apto da última geração."
                    ),
        };
    }

    private static IEnumerable<Table> SearchTables(RunFiles files, PolicyFiles model)
    {
        Phrase[] headers = [Words.Discount, .. model.LossTerms.Select(term => Words.WeightOn(term)), Words.Msd];
        yield return new Table(
            "profile",
            new Phrase("Profile over the discount factor", "Perfil no fator de desconto"),
            headers,
            [
                .. files
                    .Sheet(Profile)
                    .Rows.GroupBy(row => Math.Round(row.Number("discount"), 4))
                    .Select(rows =>
                        rows.MinBy(row => row.Number("msd"))!.Numbers(..).Select(value => Cell.Weight(value)).ToArray()
                    ),
            ],
            Profile
        );
        if (files.Sheet(Runs).Rows is { Count: > 0 } runs)
        {
            yield return new Table(
                "genetic-runs",
                new Phrase("Where each run of the search ended", "Onde terminou cada execução da busca"),
                [new("Run", "Execução"), .. headers],
                [
                    .. runs.Select(row =>
                        row.Numbers(..^2)
                            .Select((value, column) => column == 0 ? Cell.Number(value) : Cell.Weight(value))
                            .ToArray()
                    ),
                ],
                Runs
            );
        }
    }
}
