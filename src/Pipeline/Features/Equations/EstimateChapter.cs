namespace EstimationPipeline.Pipeline.Features;

internal static class EstimateChapter
{
    private const string Coefficients = "estimate/coefficients.csv";
    private const string Fits = "estimate/fit.csv";
    private const string Tests = "estimate/diagnostics.csv";

    private static readonly OrderedDictionary<string, (string Name, Phrase Fault)> TestNames = new()
    {
        ["breusch_godfrey"] = ("Breusch-Godfrey", new("autocorrelation", "autocorrelação")),
        ["breusch_pagan"] = ("Breusch-Pagan", new("heteroskedasticity", "heterocedasticidade")),
        ["white"] = ("White", new("heteroskedasticity", "heterocedasticidade")),
        ["shapiro_wilk"] = ("Shapiro-Wilk", new("non-normal errors", "erros não normais")),
    };

    public static Chapter Write(Study study, RunFiles files)
    {
        var definitions = new Definitions(study);
        var labels = new Labels(study, definitions);
        var equations = Equation.ReadAll(study, definitions);
        var titles = equations.ToDictionary(equation => equation.Name, equation => equation.Title);
        return new Chapter(
            "equations",
            new Phrase("Equations", "Equações"),
            [Finding(files, titles)],
            [
                .. equations.SelectMany(equation => Blocks(equation, labels[equation.Name], files)),
                FitTable(files, titles),
                TestTable(files, titles),
                UnitRoots(files, "estimate", name => name),
                .. LagSearch(files),
            ]
        );
    }

    private static Phrase Finding(RunFiles files, Dictionary<string, Phrase> titles)
    {
        var shares = files.Sheet(Fits).Numbers("r_squared");
        var faults = files
            .Sheet(Tests)
            .Rows.Where(row => row.Number("p_value") < 0.05)
            .GroupBy(row => row["equation"])
            .Select(rows =>
                Phrase.Of(
                    $"{Phrase.List(rows.Select(row => TestNames[row["test"]].Fault).Distinct())} ({titles[rows.Key]})"
                )
            )
            .ToArray();
        var fit =
            shares.Length == 1
                ? Phrase.Of($"The equation has an R² of {shares[0]:F2}.", $"A equação tem R² de {shares[0]:F2}.")
                : Phrase.Of(
                    $"The {shares.Length} equations have an R² from {shares.Min():F2} to {shares.Max():F2}.",
                    $"As {shares.Length} equações têm R² de {shares.Min():F2} a {shares.Max():F2}."
                );
        return fit
            + (
                faults.Length == 0
                    ? new Phrase(" No residual test rejects at 5%.", " Nenhum teste dos resíduos rejeita a 5%.")
                    : Phrase.Of(
                        $" At 5%, the residual tests point to {Phrase.List(faults)}.",
                        $" A 5%, os testes dos resíduos apontam {Phrase.List(faults)}."
                    )
            );
    }

    private static IEnumerable<Block> Blocks(Equation equation, Label label, RunFiles files)
    {
        var (name, slug) = (equation.Name, Words.Slug(equation.Name));
        var fit = files.Sheet(Fits).Where("equation", name)[0];
        var method =
            fit["method"] == "sur" ? "SUR"
            : fit["errors"] == "newey_west" ? new Phrase("OLS with Newey-West errors", "MQO com erros de Newey-West")
            : new Phrase("OLS", "MQO");
        yield return new Table(
            $"equation-{slug}",
            equation.Title.English == name ? Words.Equation + $" {name}" : equation.Title + $" ({name})",
            [Words.Term, Words.Estimate, Words.StandardError, "t", "p"],
            [
                .. files
                    .Sheet(Coefficients)
                    .Where("equation", name)
                    .Select(row =>
                        new Cell[]
                        {
                            row["term"],
                            Cell.Estimate(row.Number("estimate"), row.Number("p_value")),
                            Cell.StandardError(row.Number("std_error")),
                            row.Cell("t", 2),
                            row.Cell("p_value", 3),
                        }
                    ),
            ],
            Coefficients
        )
        {
            Note = Phrase.Of(
                $"{method}, {fit["first"]} to {fit["last"]}, n = {fit["n"]}, R² = {fit.Number("r_squared"):F3}. {Cell.StarsNote}",
                $"{method}, {fit["first"]} a {fit["last"]}, n = {fit["n"]}, R² = {fit.Number("r_squared"):F3}. {Cell.StarsNote}"
            ),
        };

        var rows = files.Sheet("estimate/fitted.csv").Where("equation", name);
        var level = 100 * fit.Number("level");
        yield return Plots.OverTime(
            $"fit-{slug}",
            Phrase.Of($"{equation.Title}: fit", $"{equation.Title}: ajuste"),
            label.Unit,
            Plots.Band(
                Phrase.Of($"{level:G3}% prediction interval", $"Intervalo de previsão de {level:G3}%"),
                rows,
                "lower",
                "upper",
                label.Natural
            ),
            Plots.Series(Words.Actual, Mark.Line, rows, "actual", label.Natural) with
            {
                Colour = Trace.Ink,
            },
            Plots.Series(Words.Fitted, Mark.Line, rows, "fitted", label.Natural) with
            {
                Colour = 0,
            }
        );
        var points = rows.Select(row => new Point(
            row.Period.Time,
            label.Natural(row.Number("actual")) - label.Natural(row.Number("fitted"))
        ));
        yield return Plots.OverTime(
            $"residuals-{slug}",
            Phrase.Of($"{equation.Title}: residuals", $"{equation.Title}: resíduos"),
            new Phrase("actual less fitted", "observado menos ajustado"),
            new Trace("", Mark.Bars, [.. points])
        );
    }

    private static Table FitTable(RunFiles files, Dictionary<string, Phrase> titles) =>
        new(
            "fit",
            new Phrase("Measures of fit", "Medidas de ajuste"),
            [Words.Equation, "n", "R²", "s", "F", "p(F)", "AIC", "SIC", new("Condition no.", "Nº de condição")],
            [
                .. files
                    .Sheet(Fits)
                    .Rows.Select(row =>
                        new Cell[]
                        {
                            titles[row["equation"]],
                            row.Cell("n"),
                            row.Cell("r_squared", 3),
                            Cell.Precise(row.Number("sigma")),
                            row.Cell("f", 1),
                            row.Cell("f_p_value", 3),
                            row.Cell("aic", 3),
                            row.Cell("sic", 3),
                            row.Cell("condition_number", 1),
                        }
                    ),
            ],
            Fits
        )
        {
            Note = new Phrase(
                "R² is centred. F tests that all coefficients but an intercept are zero. AIC and SIC are per observation. The condition number uses columns of unit length.",
                "O R² é centrado. O F testa se todos os coeficientes, exceto um intercepto, são nulos. AIC e SIC são por observação. O número de condição usa colunas de norma 1."
            ),
        };

    private static Table TestTable(RunFiles files, Dictionary<string, Phrase> titles) =>
        new(
            "diagnostics",
            new Phrase("Residual tests", "Testes dos resíduos"),
            [Words.Equation, .. TestNames.Values.SelectMany(test => new Phrase[] { test.Name, "p" })],
            [
                .. files
                    .Sheet(Tests)
                    .By("equation")
                    .Select(rows =>
                        (Cell[])
                            [
                                titles[rows.Key],
                                .. rows.SelectMany(row => new[] { row.Cell("statistic", 3), row.Cell("p_value", 3) }),
                            ]
                    ),
            ],
            Tests
        )
        {
            Note = new Phrase(
                "A small p rejects, in order: no autocorrelation, constant variance (two tests) and normality. A dash marks a test with too few rows.",
                "Um p pequeno rejeita, na ordem: ausência de autocorrelação, variância constante (dois testes) e normalidade. Um traço indica observações insuficientes."
            ),
        };

    public static Table UnitRoots(RunFiles files, string stage, Func<string, Phrase> label)
    {
        var source = $"{stage}/unit_roots.csv";
        Phrase[] cases = [new("No constant", "Sem constante"), new("Constant", "Constante"), new("Trend", "Tendência")];
        return new Table(
            $"unit-roots-{stage}",
            new Phrase("Augmented Dickey-Fuller tests", "Testes de Dickey-Fuller aumentados"),
            [Words.Variable, .. cases.SelectMany(name => new[] { name, "p", new Phrase("Lags", "Defas.") })],
            [
                .. files
                    .Sheet(source)
                    .By("variable")
                    .Select(rows =>
                        (Cell[])
                            [
                                label(rows.Key),
                                .. rows.SelectMany(row =>
                                    new[] { row.Cell("statistic", 2), row.Cell("p_value", 3), row.Cell("lags") }
                                ),
                            ]
                    ),
            ],
            source
        )
        {
            Note = new Phrase(
                "A small p rejects a unit root. Lags by SIC; MacKinnon's p-values.",
                "Um p pequeno rejeita a raiz unitária. Defasagens pelo SIC; valores-p de MacKinnon."
            ),
        };
    }

    private static IEnumerable<Table> LagSearch(RunFiles files)
    {
        const string source = "estimate/lag_search.csv";
        return files
            .Sheet(source)
            .By("equation")
            .Select(rows =>
            {
                var first = rows.First();
                return new Table(
                    $"lag-search-{Words.Slug(rows.Key)}",
                    Phrase.Of($"Lag search for {rows.Key}", $"Busca de defasagens para {rows.Key}"),
                    [
                        Words.Rank,
                        new("Terms", "Termos"),
                        first["criterion"] == "out_of_sample"
                            ? new Phrase("Out-of-sample RMSE", "REQM fora da amostra")
                            : first["criterion"].ToUpperInvariant(),
                        new("Use", "Uso"),
                    ],
                    [
                        .. rows.Select(row =>
                            new Cell[]
                            {
                                row.Cell("rank"),
                                row["terms"],
                                Cell.Precise(row.Number("score")),
                                row.Flag("adopted") ? new Phrase("adopted", "adotada")
                                : row.Flag("stated") ? new Phrase("stated", "declarada")
                                : "",
                            }
                        ),
                    ],
                    source
                )
                {
                    Note = Phrase.Of(
                        $"{first["candidates"]} subsets on the same {first["n"]} rows, dummies always in; {first["rejected"]} were collinear or saturated. Standard errors do not allow for the search.",
                        $"{first["candidates"]} subconjuntos nas mesmas {first["n"]} observações, sempre com as dummies; {first["rejected"]} eram colineares ou saturados. Os erros-padrão não consideram a busca."
                    ),
                };
            });
    }
}
