using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Tests the variables for unit roots, searches lags, and fits and checks each equation.</summary>
internal sealed class EstimateStage : IStage
{
    public static readonly string[] UnitRootColumns =
    [
        "variable",
        "deterministic",
        "statistic",
        "p_value",
        "lags",
        "n",
    ];

    private const double IllConditioned = 30;

    public string Name => "estimate";

    public IReadOnlyList<string> Sections => ["equations", "estimation"];

    public IReadOnlyList<KeyResult> Results =>
        [new("Coefficients", "estimate/coefficients.csv", 2, "estimate", "std_error")];

    public bool IsOn(Study study) => Sections.Any(section => study[section] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        var estimator = new Estimator(study, new Definitions(study));
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var fits = estimator.Fit(table, listsSearches: true);
            WriteFits(context, fits, estimator);
            context.Write(
                "diagnostics.csv",
                ["equation", "test", "statistic", "p_value"],
                fits.SelectMany(fit => ResidualTests(fit.Design, fit.Ols, estimator.AutocorrelationLags))
            );
            context.Write(
                "unit_roots.csv",
                UnitRootColumns,
                table.Columns.SelectMany(column => UnitRoots(column.Key, column.Value, estimator.UnitRootLags))
            );
            context.Write(
                "lag_search.csv",
                ["equation", "rank", "terms", "criterion", "score", "stated", "adopted", "candidates", "rejected", "n"],
                fits.SelectMany(fit =>
                    (fit.Ranking?.Entries ?? []).Select(entry =>
                        new object?[]
                        {
                            fit.Design.Equation.Name,
                            entry.Rank,
                            string.Join(" ", entry.Terms.Select(term => term.Name)),
                            fit.Design.Equation.Search!.CriterionName,
                            entry.Score,
                            entry.IsStated,
                            entry.Rank == 1 && fit.Design.Equation.Search.Adopt,
                            fit.Ranking!.Candidates,
                            fit.Ranking.Rejected,
                            fit.Ranking.Rows,
                        }
                    )
                )
            );
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => EquationsTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => EstimateChapter.Write(study, files);

    /// <summary>The equations are the result only while no policy is built on them.</summary>
    public IEnumerable<string> Summarise(RunFiles files) =>
        files.Locate("policy/state_space.csv") is not null
            ? []
            : (files.Optional("estimate/fit.csv")?.Rows ?? []).SelectMany(fit =>
                files
                    .Sheet("estimate/coefficients.csv")
                    .Where("equation", fit["equation"])
                    .Select(row =>
                        FormattableString.Invariant(
                            $"  {row["term"], -24} {row.Number("estimate"), 9:F4} ({row.Number("std_error"):F4})"
                        )
                    )
                    .Prepend(
                        FormattableString.Invariant(
                            $"Equation {fit["equation"]}: {fit["n"]} rows, R² {fit.Number("r_squared"):F3}; standard errors in parentheses"
                        )
                    )
            );

    private static void Warn(StageContext context, Design design, Regression fit, double condition)
    {
        var equation = design.Equation;
        var (name, first, last) = (equation.Name, design.Periods[0], design.Periods[^1]);
        if (
            equation.Dummies.Except(design.Dummies).Select(dummy => (Phrase)dummy.Label).ToArray() is
            { Length: > 0 } dropped
        )
        {
            context.Warn(
                Phrase.Of(
                    $"Equation {name}: dummies that are constant in its rows ({first} to {last}) were dropped: {Phrase.List(dropped)}.",
                    $"Equação {name}: dummies constantes nas suas observações ({first} a {last}) foram descartadas: {Phrase.List(dropped)}."
                )
            );
        }

        if (condition > IllConditioned)
        {
            context.Warn(
                Phrase.Of(
                    $"Equation {name}: its terms are close to collinear (condition number {condition:F0}), so single coefficients are imprecise.",
                    $"Equação {name}: os termos são quase colineares (número de condição {condition:F0}), e cada coeficiente é impreciso."
                )
            );
        }

        if (fit.Sigma <= 1e-12 * design.Response.Max(Math.Abs))
        {
            context.Warn(
                Phrase.Of(
                    $"Equation {name} fits exactly, like an identity, so its standard errors and tests mean nothing.",
                    $"A equação {name} tem ajuste exato, como uma identidade; seus erros-padrão e testes nada significam."
                )
            );
        }
    }

    private static void WriteFits(StageContext context, FittedEquation[] fits, Estimator estimator)
    {
        List<object?[]> coefficients = [],
            summaries = [],
            fitted = [];
        foreach (var own in fits)
        {
            // The measures of fit follow the reported coefficients, which under SUR are not those of OLS.
            var (design, condition, level) = (
                own.Design,
                LeastSquares.conditionNumber(own.Design.Columns),
                estimator.Level
            );
            var fit = new Regression(
                own.Coefficients,
                own.Fitted,
                own.Residuals,
                Numerics.Dense.dot(own.Residuals, own.Residuals),
                own.Ols.InverseFactor
            );
            Warn(context, design, fit, condition);
            var (name, count) = (design.Equation.Name, fit.Coefficients.Length);
            foreach (var (column, term) in design.Names.Index())
            {
                var test = Diagnostics.student(
                    fit.DegreesOfFreedom,
                    fit.Coefficients[column] / own.StandardErrors[column]
                );
                coefficients.Add([
                    name,
                    term,
                    fit.Coefficients[column],
                    own.StandardErrors[column],
                    test.Statistic,
                    test.PValue,
                    fit.Rows,
                ]);
            }

            var overall = Diagnostics.overallF(design.Columns, own.Ols);
            summaries.Add([
                name,
                fit.Rows,
                count,
                design.Periods[0],
                design.Periods[^1],
                Diagnostics.rSquared(fit),
                fit.Sigma,
                overall.Statistic,
                overall.PValue,
                Diagnostics.akaike(fit.ResidualSquares, fit.Rows, count),
                Diagnostics.schwarz(fit.ResidualSquares, fit.Rows, count),
                condition,
                level,
                estimator.IsSystem ? "sur" : "ols",
                estimator.IsNeweyWest ? "newey_west" : "classical",
            ]);
            fitted.AddRange(
                Diagnostics
                    .predictionMargins(level, design.Columns, fit)
                    .Select(
                        (margin, row) =>
                            new object?[]
                            {
                                name,
                                design.Periods[row],
                                design.Response[row],
                                fit.Fitted[row],
                                fit.Residuals[row],
                                fit.Fitted[row] - margin,
                                fit.Fitted[row] + margin,
                            }
                    )
            );
        }

        context.Write(
            "coefficients.csv",
            ["equation", "term", "estimate", "std_error", "t", "p_value", "n"],
            coefficients
        );
        context.Write(
            "fit.csv",
            [
                "equation",
                "n",
                "k",
                "first",
                "last",
                "r_squared",
                "sigma",
                "f",
                "f_p_value",
                "aic",
                "sic",
                "condition_number",
                "level",
                "method",
                "errors",
            ],
            summaries
        );
        context.Write("fitted.csv", ["equation", "period", "actual", "fitted", "residual", "lower", "upper"], fitted);
    }

    private static IEnumerable<object?[]> ResidualTests(Design design, Regression fit, int lags)
    {
        var regressors = design.Columns[..design.Terms.Length];
        (string Name, Diagnostics.Test Result)[] tests =
        [
            ("breusch_godfrey", Diagnostics.breuschGodfrey(lags, design.Columns, fit)),
            ("breusch_pagan", Diagnostics.breuschPagan(regressors, fit)),
            ("white", Diagnostics.white(regressors, fit)),
            ("shapiro_wilk", Diagnostics.shapiroWilk(fit)),
        ];
        return tests.Select(test =>
            new object?[] { design.Equation.Name, test.Name, test.Result.Statistic, test.Result.PValue }
        );
    }

    public static IEnumerable<object?[]> UnitRoots(string variable, double[] values, int maxLags)
    {
        foreach (
            var (name, deterministic) in new[]
            {
                ("n", UnitRoot.Deterministic.NoConstant),
                ("c", UnitRoot.Deterministic.Constant),
                ("ct", UnitRoot.Deterministic.ConstantAndTrend),
            }
        )
        {
            var test = UnitRoot.dickeyFuller(deterministic, maxLags, [.. values.Where(double.IsFinite)])?.Value;
            yield return [variable, name, test?.Statistic, test?.PValue, test?.Lags, test?.Rows];
        }
    }
}
