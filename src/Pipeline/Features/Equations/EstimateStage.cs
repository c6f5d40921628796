using EstimationPipeline.Estimation;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Tests the variables for unit roots, searches lags, and fits and checks each equation.</summary>
internal sealed class EstimateStage : IStage
{
    public string Name => "estimate";

    public IReadOnlyList<string> Sections => ["equations", "estimation"];

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Coefficients", EstimateFiles.Coefficients, row =>
                new($"{row.Equation} {row.Term}", row.Estimate, row.StdError)
            ),
        ];

    public bool IsOn(Study study) => Sections.Any(section => study[section] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        var estimator = new Estimator(study, new Definitions(study));
        var settings = estimator.Settings;
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var searched = estimator.Equations.Where(equation => equation.Search is not null);
            var rankings = searched.SelectMany(equation => LagRanking.Of(equation, table).Rows).ToArray();
            var fits = estimator.Fit(table);
            foreach (var warning in fits.SelectMany(EquationWarnings.Of))
                context.Warn(warning);
            var roots = table.Columns.SelectMany(pair => UnitRootTests.Of(pair.Key, pair.Value, settings.UnitRootLags));
            context.Write(EstimateFiles.Coefficients, fits.SelectMany(Coefficients));
            context.Write(EstimateFiles.Fits, fits.Select(fit => Measures(fit, settings)));
            context.Write(EstimateFiles.Fitted, fits.SelectMany(fit => Fitted(fit, settings.Level)));
            context.Write(EstimateFiles.Diagnostics, fits.SelectMany(fit => Tests(fit, settings.AutocorrelationLags)));
            context.Write(UnitRootTests.FileOf(Name), roots);
            context.Write(EstimateFiles.LagSearch, rankings);
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => EquationsTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => EstimateChapter.Write(study, files);

    /// <summary>The equations are the result only while no policy is built on them.</summary>
    public IEnumerable<string> Summarise(RunFiles files)
    {
        foreach (var fit in files.HasRun("policy") ? [] : files.TryRead(EstimateFiles.Fits)?.ToArray() ?? [])
        {
            yield return Invariant(
                $"Equation {fit.Equation}: {fit.N} rows, R² {fit.RSquared:F3}; standard errors in parentheses"
            );
            foreach (var row in EstimateFiles.CoefficientsOf(files, fit.Equation))
                yield return Invariant($"  {row.Term, -24} {row.Estimate, 9:F4} ({row.StdError:F4})");
        }
    }

    private static IEnumerable<CoefficientRow> Coefficients(FittedEquation own) =>
        from item in own.Design.Names.Zip(own.Reported.Coefficients, own.StandardErrors)
        let test = Diagnostics.tTest(own.Reported.DegreesOfFreedom, item.Second, item.Third)
        select new CoefficientRow(
            own.Name,
            item.First,
            item.Second,
            item.Third,
            test.Statistic,
            test.PValue,
            own.Ols.Rows
        );

    private static EquationFitRow Measures(FittedEquation own, EstimationSettings settings)
    {
        var (design, fit, count) = (own.Design, own.Reported, own.Design.Columns.Length);
        var overall = Diagnostics.overallF(design.Columns, own.Ols);
        return new(
            own.Name,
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
            LeastSquares.conditionNumber(design.Columns),
            settings.Level,
            settings.Method,
            settings.Errors
        );
    }

    private static IEnumerable<FittedRow> Fitted(FittedEquation own, double level)
    {
        var (design, fit) = (own.Design, own.Reported);
        var (lower, upper) = Diagnostics.predictionInterval(level, design.Columns, fit);
        return design.Periods.Select(
            (period, row) =>
                new FittedRow(
                    own.Name,
                    period,
                    design.Response[row],
                    fit.Fitted[row],
                    fit.Residuals[row],
                    lower[row],
                    upper[row]
                )
        );
    }

    private static ResidualTestRow[] Tests(FittedEquation own, int lags)
    {
        var regressors = own.Design.Columns[..own.Design.Terms.Length];
        ResidualTestRow Row(ResidualTest name, Diagnostics.Test test) =>
            new(own.Name, name, test.Statistic, test.PValue);
        return
        [
            Row(ResidualTest.BreuschGodfrey, Diagnostics.breuschGodfrey(lags, own.Design.Columns, own.Ols)),
            Row(ResidualTest.BreuschPagan, Diagnostics.breuschPagan(regressors, own.Ols)),
            Row(ResidualTest.White, Diagnostics.white(regressors, own.Ols)),
            Row(ResidualTest.ShapiroWilk, Diagnostics.shapiroWilk(own.Ols)),
        ];
    }
}
