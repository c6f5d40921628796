using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>How far the preferences move with the sample, the period and the method.</summary>
internal static class UncertaintyChapter
{
    private static readonly Phrase Lower = new("Lower", "Inferior");
    private static readonly Phrase Upper = new("Upper", "Superior");

    public static Chapter Bootstrap(Study study, RunFiles files)
    {
        const string source = "bootstrap/intervals.csv";
        var labels = new Labels(study, new Definitions(study));
        var preferences = files.Sheet(source).Where("kind", "preference");
        var level = 100 * preferences[0].Number("level");
        Table Intervals(string kind, Phrase title, Phrase header, Func<string, Phrase> name) =>
            new(
                $"intervals-{kind}",
                title,
                [header, Words.Estimate, Lower, Upper],
                [
                    .. files
                        .Sheet(source)
                        .Where("kind", kind)
                        .Select(row =>
                            new[]
                            {
                                name(row["name"]),
                                row["kind"] == "rule" ? row.Cell("estimate", 4) : Cell.Weight(row.Number("estimate")),
                                row.Cell("lower", 4),
                                row.Cell("upper", 4),
                            }
                        ),
                ],
                source
            )
            {
                Note = Phrase.Of(
                    $"{level:G3}% percentile intervals, widened for bias, from {preferences[0]["draws"]} draws, each of which re-estimates the equations and recalibrates. They take the model's form as given.",
                    $"Intervalos percentis, alargados pelo viés, de {level:G3}% com {preferences[0]["draws"]} reamostras; cada uma reestima as equações e recalibra. A forma do modelo é tomada como dada."
                ),
            };

        var weights = preferences.Where(row => IsWeight(row["name"])).ToArray();
        var spans = Phrase.List(
            weights.Select(row =>
                Phrase.Of(
                    $"{100 * row.Number("lower"):F0}% to {100 * row.Number("upper"):F0}% on {labels[row["name"]].Name}",
                    $"{100 * row.Number("lower"):F0}% a {100 * row.Number("upper"):F0}% em {labels[row["name"]].Name}"
                )
            )
        );
        var verdict = weights.Any(row => row.Number("upper") - row.Number("lower") > 0.5)
            ? new Phrase(
                " Ranges so wide mean that the weights are not identified.",
                " Intervalos tão largos significam que os pesos não estão identificados."
            )
            : "";
        var draws = files.Sheet("bootstrap/draws.csv");
        var histograms = weights.Select(row => new Trace(
            row["name"],
            Mark.Line,
            [
                .. Enumerable
                    .Range(0, 21)
                    .Select(bin => new Point(
                        bin / 20.0,
                        100.0
                            * draws.Numbers(row["name"]).Count(value => (int)Math.Round(20 * value) == bin)
                            / draws.Rows.Count
                    )),
            ]
        ));
        return new Chapter(
            "uncertainty",
            new Phrase("Uncertainty", "Incerteza"),
            [
                Phrase.Of(
                    $"With {level:G3}% confidence, the weights run from {spans}.",
                    $"Com {level:G3}% de confiança, os pesos vão de {spans}."
                ) + verdict,
            ],
            [
                Intervals(
                    "preference",
                    new Phrase("Intervals for the preferences", "Intervalos para as preferências"),
                    Words.Parameter,
                    name => Words.ParameterName(name, labels)
                ),
                new Chart(
                    "bootstrap",
                    new Phrase("The weights across bootstrap draws", "Os pesos nas reamostras"),
                    new Axis(new Phrase("Weight", "Peso")),
                    new Axis(new Phrase("% of draws", "% das reamostras")),
                    [.. histograms]
                ),
                Intervals("rule", new Phrase("Intervals for the rule", "Intervalos para a regra"), Words.State, name =>
                    name
                ),
            ]
        )
        {
            IsHeadline = true,
        };
    }

    public static Chapter Periods(Study study, RunFiles files)
    {
        var labels = new Labels(study, new Definitions(study));
        var findings = files
            .Sheet("periods/test.csv")
            .Rows.Select(test =>
                test.Number("p_value") < 0.05
                    ? Phrase.Of(
                        $"Preferences differ across the {test["periods"]} periods that have enough rows (p = {test.Number("p_value"):F3}).",
                        $"As preferências diferem entre os {test["periods"]} períodos com observações suficientes (p = {test.Number("p_value"):F3})."
                    )
                    : Phrase.Of(
                        $"A test does not reject equal preferences across the {test["periods"]} periods that have enough rows (p = {test.Number("p_value"):F2}).",
                        $"Um teste não rejeita preferências iguais entre os {test["periods"]} períodos com observações suficientes (p = {test.Number("p_value"):F2})."
                    )
            );
        return new Chapter(
            "periods",
            new Phrase("Periods", "Períodos"),
            [.. findings],
            [.. NamedPeriods(files, labels), .. Rolling(files)]
        )
        {
            IsHeadline = true,
        };
    }

    public static Chapter Variants(Study study, RunFiles files)
    {
        const string source = "variants/preferences.csv";
        var sheet = files.Sheet(source);
        var names = sheet
            .Rows.Select(row => row["name"])
            .Distinct()
            .OrderBy(name =>
                name == "msd" ? 1
                : name == "n" ? 2
                : 0
            )
            .ToArray();
        var widest = sheet
            .By("name")
            .Where(rows => IsWeight(rows.Key))
            .Select(rows =>
                (rows.Key, Values: rows.Select(row => row.Number("value")).Where(double.IsFinite).ToArray())
            )
            .MaxBy(span => span.Values.Max() - span.Values.Min());
        var table = new Table(
            "variants",
            new Phrase("The preferences under other choices", "As preferências sob outras escolhas"),
            [new("Variant", "Variante"), .. names.Select(name => name == "n" ? name : Words.ParameterName(name, null))],
            [
                .. sheet
                    .By("variant")
                    .Select(rows =>
                        (Cell[])
                            [
                                rows.Key == VariantsStage.Baseline
                                    ? new Phrase("Baseline", "Base")
                                    : study["variants"]![rows.Key]!["title"]?.Phrase() ?? rows.Key,
                                .. names.Select(name =>
                                    Cell.Weight(
                                        rows.FirstOrDefault(row => row["name"] == name)?.Number("value") ?? double.NaN,
                                        name == "n" ? 0 : 3
                                    )
                                ),
                            ]
                    ),
            ],
            source
        );
        var finding = Phrase.Of(
            $"Across {sheet.By("variant").Count()} specifications, the weight that moves most is that on {widest.Key}, from {widest.Values.Min():F2} to {widest.Values.Max():F2}.",
            $"Em {sheet.By("variant").Count()} especificações, o peso que mais varia é o de {widest.Key}, de {widest.Values.Min():F2} a {widest.Values.Max():F2}."
        );
        return new Chapter("variants", new Phrase("Variants", "Variantes"), [finding], [table]) { IsHeadline = true };
    }

    private static bool IsWeight(string name) => name is not ("discount" or "msd" or "n" or StateSpace.ImplicitTarget);

    private static IEnumerable<Table> NamedPeriods(RunFiles files, Labels labels)
    {
        const string source = "periods/preferences.csv";
        var (spans, estimates) = (files.Sheet("periods/spans.csv").Rows, files.Sheet(source));
        if (spans.Count == 0)
            yield break;
        yield return new Table(
            "periods",
            new Phrase("Preferences by period", "Preferências por período"),
            [Words.Period, "n", Words.Parameter, Words.Estimate, Lower, Upper],
            [
                .. spans.SelectMany(span =>
                    estimates.Where("name", span["name"]) is { Length: > 0 } rows
                        ? rows.Select(
                            (row, index) =>
                                new[]
                                {
                                    index == 0 ? $"{span["name"]}, {span["first"]}:{span["last"]}" : "",
                                    index == 0 ? span.Cell("n") : "",
                                    Words.ParameterName(row["parameter"], labels),
                                    Cell.Weight(row.Number("estimate"), 3),
                                    row.Cell("lower", 3),
                                    row.Cell("upper", 3),
                                }
                        )
                        :
                        [
                            [
                                span["name"],
                                span.Cell("n"),
                                new Phrase("Too few rows", "Observações insuficientes"),
                                "",
                                "",
                                "",
                            ],
                        ]
                ),
            ],
            source
        )
        {
            Note = new Phrase(
                "The equations are those of the whole sample. Intervals are from the bootstrap.",
                "As equações são as da amostra inteira. Os intervalos vêm do bootstrap."
            ),
        };
    }

    private static IEnumerable<Chart> Rolling(RunFiles files)
    {
        var sheet = files.Sheet("periods/rolling.csv");
        if (sheet.Rows.Count == 0)
            yield break;
        var length = sheet.Rows[0].Period - Period.Parse(sheet.Rows[0]["first"]) + 1;
        yield return Plots.OverTime(
            "rolling",
            Phrase.Of(
                $"Weights in rolling windows of {length} periods, by each window's end",
                $"Pesos em janelas móveis de {length} períodos, pelo fim de cada janela"
            ),
            new Phrase("Weight", "Peso"),
            [.. sheet.Columns.Skip(2).Where(IsWeight).Select(name => Plots.Series(name, Mark.Line, sheet.Rows, name))]
        ) with
        {
            IsWide = true,
        };
    }
}
