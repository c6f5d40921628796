namespace EstimationPipeline.Pipeline.Features;

internal static class ProjectionChapter
{
    private const string Paths = "project/projections.csv";
    private const string Fans = "project/fan.csv";
    private const string Scores = "project/scores.csv";

    private static readonly Phrase Outcome = new("Outcome", "Realizado");

    public static Chapter Write(Study study, RunFiles files)
    {
        var labels = new Labels(study, new Definitions(study));
        var variables = files
            .Sheet(Paths)
            .Rows.Where(row => row["set"] != PreferenceSet.NoChange)
            .GroupBy(row => row["variable"])
            .ToArray();
        var lead = variables[0].First()["set"];
        var leading = variables.Select(rows => rows.Where(row => row["set"] == lead).ToArray()).ToArray();
        var path = new Table(
            "projection",
            Phrase.Of(
                $"Projection: {PreferenceSet.Title(study, lead)}",
                $"Projeção: {PreferenceSet.Title(study, lead)}"
            ),
            [Words.Period, .. variables.SelectMany(rows => new Phrase[] { rows.Key, Outcome })],
            [
                .. leading[0]
                    .Select(
                        (first, step) =>
                            (Cell[])
                                [
                                    first["period"],
                                    .. leading.SelectMany(rows =>
                                        new[] { rows[step].Cell("projected", 2), rows[step].Cell("outcome", 2) }
                                    ),
                                ]
                    ),
            ],
            Paths
        )
        {
            Note =
                new Phrase(
                    "Natural units, with no further shocks. A filtered variable's outcome is refiltered on the longer sample.",
                    "Unidades naturais, sem novos choques. O realizado de uma variável filtrada é refiltrado na amostra mais longa."
                ) + OriginNote(study, leading[0][0].Period - 1),
        };
        var charts = variables.Select((rows, index) => Chart(study, files, labels, rows) with { IsWide = index == 0 });
        return new Chapter(
            "projections",
            new Phrase("Projections", "Projeções"),
            [Finding(study, files, labels, leading[0])],
            [
                .. charts,
                .. leading.Take(2).Select(rows => Fan(files, labels, rows)),
                path,
                .. Scenarios(study, variables),
                .. ScoreTable(study, files),
            ]
        )
        {
            IsHeadline = true,
        };
    }

    private static Phrase OriginNote(Study study, Period origin) =>
        study["projection"]!["origin_rate"]?.Text() == "observed"
            ? ""
            : Phrase.Of(
                $" The rule's own rate stands in for the observed one in {origin}, unless origin_rate = \"observed\".",
                $" A taxa da própria regra substitui a observada em {origin}, salvo com origin_rate = \"observed\"."
            );

    private static IEnumerable<Table> Scenarios(Study study, IGrouping<string, Row>[] variables) =>
        (study["projection"]!["scenarios"]?.Entries ?? []).Select(scenario => new Table(
            $"scenario-{Words.Slug(scenario.Key)}",
            new Phrase("Scenario: ", "Cenário: ") + PreferenceSet.Title(study, scenario.Key),
            [Words.Period, .. variables.Select(rows => (Phrase)rows.Key)],
            [
                .. variables
                    .SelectMany(rows => rows)
                    .Where(row => row["set"] == scenario.Key)
                    .GroupBy(row => row["period"])
                    .Select(rows => (Cell[])[rows.Key, .. rows.Select(row => row.Cell("projected", 2))]),
            ],
            Paths
        )
        {
            Note = new Phrase(
                "Natural units, with no further shocks. The rule takes over where the prescribed rates end.",
                "Unidades naturais, sem novos choques. A regra assume onde terminam as taxas prescritas."
            ),
        });

    private static Phrase Finding(Study study, RunFiles files, Labels labels, Row[] path)
    {
        var (last, label) = (path[^1], labels[path[0]["variable"]]);
        var rule =
            last["set"] == PreferenceSet.Calibrated
                ? new Phrase("the calibrated rule", "a regra calibrada")
                : Phrase.Of(
                    $"the preferences '{PreferenceSet.Title(study, last["set"])}'",
                    $"as preferências '{PreferenceSet.Title(study, last["set"])}'"
                );
        var text = Phrase.Of(
            $"Under {rule}, {label.Name} goes to {path[0].Number("projected"):F2} in {path[0].Period} and {last.Number("projected"):F2} in {last.Period}{Words.InUnit(label)}.",
            $"Sob {rule}, {label.Name} vai a {path[0].Number("projected"):F2} em {path[0].Period} e a {last.Number("projected"):F2} em {last.Period}{Words.InUnit(label)}."
        );
        var band = files.Sheet(Fans).Where("variable", last["variable"])[^1];
        text += Phrase.Of(
            $" The 90% band then runs from {band.Number("q05"):F1} to {band.Number("q95"):F1}.",
            $" A faixa de 90% vai então de {band.Number("q05"):F1} a {band.Number("q95"):F1}."
        );
        var scores = files.Sheet(Scores).Where("variable", last["variable"]).ToDictionary(row => row["set"]);

        // One or two outcomes would make a verdict out of luck.
        return scores.TryGetValue(last["set"], out var own) && own.Number("n") >= 3
            ? text
                + Phrase.Of(
                    $" Over the {own["n"]} periods since observed, its root mean squared error is {own.Number("rmse"):F2}; that of no change is {scores[PreferenceSet.NoChange].Number("rmse"):F2}.",
                    $" Nos {own["n"]} períodos já observados, a raiz do erro quadrático médio é {own.Number("rmse"):F2}; a de supor que nada muda é {scores[PreferenceSet.NoChange].Number("rmse"):F2}."
                )
            : text;
    }

    /// <summary>The lead rule's path inside its bands.</summary>
    private static Chart Fan(RunFiles files, Labels labels, Row[] path)
    {
        var name = path[0]["variable"];
        var history = History(files, labels, name, path[0].Period - 1);
        var bands = files.Sheet(Fans).Where("variable", name).GroupBy(row => row["uncertainty"]).ToArray();
        Trace FromOrigin(Trace trace, int colour) =>
            trace with
            {
                Colour = colour,
                Points = [history.Points[^1] with { Z = history.Points[^1].Y }, .. trace.Points],
            };

        Trace[] traces =
        [
            .. bands
                .Skip(1)
                .Select(rows =>
                    FromOrigin(
                        Plots.Band(
                            new Phrase("90%, with parameters", "90%, com parâmetros"),
                            rows,
                            "q05",
                            "q95",
                            value => value
                        ),
                        4
                    )
                ),
            FromOrigin(
                Plots.Band(new Phrase("90%, shocks", "90%, choques"), bands[0], "q05", "q95", value => value),
                0
            ),
            FromOrigin(Plots.Band("", bands[0], "q25", "q75", value => value), 0),
            FromOrigin(Plots.Series("", Mark.Line, path, "projected"), 0),
            history with
            {
                Name = "",
            },
            Plots.Series("", Mark.Dots, path, "outcome") with
            {
                Colour = Trace.Ink,
            },
        ];
        return Plots.OverTime(
            $"fan-{Words.Slug(name)}",
            labels.Title(name) + new Phrase(": fan chart", ": leque"),
            labels[name].Unit,
            traces
        ) with
        {
            Note = new Phrase(
                "The darker band holds 50%. Shocks are drawn from the residuals, so crises that dummies absorb are left out.",
                "A faixa mais escura contém 50%. Os choques vêm dos resíduos; crises absorvidas por dummies ficam de fora."
            ),
        };
    }

    private static Trace History(RunFiles files, Labels labels, string name, Period origin) =>
        Plots.Series(
            Words.Actual,
            Mark.Line,
            files
                .Sheet(VariableTable.File)
                .Rows.Where(row => row.Period <= origin)
                .TakeLast(2 * (int)origin.Frequency + 1),
            name,
            labels[name].Natural
        ) with
        {
            Colour = Trace.Ink,
        };

    private static Chart Chart(Study study, RunFiles files, Labels labels, IGrouping<string, Row> rows)
    {
        var (name, label) = (rows.Key, labels[rows.Key]);
        var history = History(files, labels, name, rows.First().Period - 1);
        var sets = rows.GroupBy(row => row["set"]).ToArray();
        var paths = sets.Select(
                (set, index) =>
                    Plots.Series(
                        PreferenceSet.Title(study, set.Key),
                        index == 0 ? Mark.Line : Mark.Dashed,
                        set,
                        "projected"
                    ) with
                    {
                        Colour = index,
                    }
            )
            .Select(trace => trace with { Points = [history.Points[^1], .. trace.Points] });
        var outcomes = Plots.Series(Outcome, Mark.Dots, sets[0], "outcome") with { Colour = Trace.Ink };
        return Plots.OverTime(
            $"projection-{Words.Slug(name)}",
            labels.Title(name),
            label.Unit,
            [
                history,
                .. paths,
                .. outcomes.Points.Any(point => double.IsFinite(point.Y)) ? [outcomes] : Array.Empty<Trace>(),
            ]
        );
    }

    private static IEnumerable<Table> ScoreTable(Study study, RunFiles files)
    {
        if (files.Sheet(Scores).Rows.Count == 0)
            yield break;
        yield return new Table(
            "projection-scores",
            new Phrase("Projections against outcomes", "Projeções frente ao realizado"),
            [Words.Variable, Words.Preferences, "n", new("MRE (%)", "ERM (%)"), new("RMSE", "REQM"), new("MAE", "EAM")],
            [
                .. files
                    .Sheet(Scores)
                    .By("variable")
                    .SelectMany(rows => rows)
                    .Select(row =>
                        new Cell[]
                        {
                            row["variable"],
                            PreferenceSet.Title(study, row["set"]),
                            row.Cell("n"),
                            row.Cell("mre", 1),
                            row.Cell("rmse", 2),
                            row.Cell("mae", 2),
                        }
                    ),
            ],
            Scores
        )
        {
            Note = new Phrase(
                "Mean relative, root mean squared and mean absolute errors, in natural units. A relative error says little about a variable near zero.",
                "Erro relativo médio, raiz do erro quadrático médio e erro absoluto médio, em unidades naturais. O erro relativo diz pouco sobre variáveis próximas de zero."
            ),
        };
    }
}
