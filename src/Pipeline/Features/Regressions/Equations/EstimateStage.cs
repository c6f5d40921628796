using EstimationPipeline.Estimation;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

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

    public IReadOnlyList<Correction> Corrections =>
        [
            Correction.Of(
                "newey-west-on-few-rows",
                "Newey-West errors were too small for a coefficient that rests on a few rows, such as a dummy's",
                EstimateFiles.Coefficients,
                [nameof(CoefficientRow.StdError), nameof(CoefficientRow.T), nameof(CoefficientRow.PValue)],
                (run, row) =>
                    new Estimator(run.Study, new Definitions(run.Study))
                        .Fit(VariableTable.Read(run.Files))
                        .Any(fit => fit.Name == row.Equation && fit.FallBacks.Contains(row.Term))
            ),
        ];

    /// <summary>[estimation] may also be there for the systems alone.</summary>
    public bool IsOn(Study study) =>
        study["equations"] is not null || study["estimation"] is not null && study["systems"] is null;

    public Action<StageContext> Prepare(Study study)
    {
        var definitions = new Definitions(study);
        var estimator = new Estimator(study, definitions);
        var (settings, labels) = (estimator.Settings, Labels.Inferred(definitions));
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var rankings = Array.ConvertAll(estimator.Equations, equation =>
                equation.Search is null ? null : LagRanking.Of(equation, table)
            );
            var fits = estimator.Fit(table);
            var tests = Array.ConvertAll(fits, fit => new EquationTests(fit, fits, estimator));
            context.Warn(fits.SelectMany((fit, index) => EquationWarnings.Of(fit, tests[index], rankings[index])));
            context.Warn(InferenceWarnings.FallBacks(fits.Select(fit => (fit.Name, fit.FallBacks))));
            foreach (var own in estimator.Equations)
            {
                context.Warn(
                    InferenceWarnings.Data(
                        [new(own.Name, own.Dependent)],
                        [.. own.Terms, .. own.Instruments],
                        own.Dummies,
                        table,
                        labels
                    )
                );
            }

            var roots = table.Columns.SelectMany(pair => UnitRootTests.Of(pair.Key, pair.Value, settings.UnitRootLags));
            context.Write(EstimateFiles.Coefficients, fits.SelectMany(Coefficients));
            context.Write(EstimateFiles.Fits, fits.Select(fit => Measures(fit, settings.Level)));
            context.Write(EstimateFiles.Fitted, fits.SelectMany(fit => Fitted(fit, settings.Level)));
            context.Write(
                EstimateFiles.Diagnostics,
                fits.SelectMany(fit => ResidualTests(fit, settings.AutocorrelationLags))
            );
            context.Write(UnitRootTests.FileOf(Name), roots);
            context.Write(EstimateFiles.LagSearch, rankings.SelectMany(ranking => ranking?.Rows ?? []));
            context.Write(EstimateFiles.Tests, tests.SelectMany(own => own.Rows));
            context.Write(EstimateFiles.Breaks, tests.SelectMany(own => own.Path));
            context.Write(EstimateFiles.FirstStages, tests.SelectMany(own => own.Stages));
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => EquationsTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => EstimateChapter.Write(study, files);

    /// <summary>The equations are the result only while no policy is built on them.</summary>
    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        from fit in files.HasRun("policy") ? [] : files.TryRead(EstimateFiles.Fits)?.ToArray() ?? []
        let heading = Invariant($"Equation {fit.Equation}: {fit.N} rows, R² {fit.RSquared:F3}")
        let tests = files.Read(EstimateFiles.Tests).Where(row => row.Name == fit.Equation)
        from line in EquationChapter.Lines(heading, EstimateFiles.CoefficientsOf(files, fit.Equation), tests)
        select line;

    private static IEnumerable<CoefficientRow> Coefficients(FittedEquation own) =>
        from item in own.Design.Names.Zip(own.Coefficients, Restrictions.standardErrors(own.Space, own.Fit))
        let error = item.Third.Item1
        let test = LinearEquation.ratio(own.Fit.Degrees, item.Second, error)
        let kind = double.IsNaN(error) ? "" : ErrorSettings.NameOf(item.Third.Item2)
        let rows = own.Ols.Rows
        select new CoefficientRow(own.Name, item.First, item.Second, error, test.Statistic, test.PValue, rows, kind);

    /// <summary>F needs an equation that may be all zeros, and the criteria need least squares.</summary>
    private static EquationFitRow Measures(FittedEquation own, double level)
    {
        var design = own.Design;
        var fit = own.Fit.Regression;
        var columns = own.Specification.Columns;
        var lags = own.Specification.Lags;
        var overall =
            own.HasInstruments || design.Equation.Imposed is not null
                ? Diagnostics.unavailable
                : Diagnostics.overallF(columns, own.Ols);
        var (squares, count) = (own.HasInstruments ? double.NaN : fit.ResidualSquares, columns.Length);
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
            Diagnostics.akaike(squares, fit.Rows, count),
            Diagnostics.schwarz(squares, fit.Rows, count),
            LeastSquares.conditionNumber(columns),
            level,
            own.Method,
            ErrorSettings.NameOf(lags is not null),
            lags?.Value
        );
    }

    private static IEnumerable<FittedRow> Fitted(FittedEquation own, double level)
    {
        var (design, fit) = (own.Design, own.Fit.Regression);
        var (lower, upper) = Diagnostics.predictionInterval(level, own.Specification.Columns, fit);
        return from row in Enumerable.Range(0, design.Periods.Length)
            let period = design.Periods[row]
            let actual = design.Response[row]
            select new FittedRow(own.Name, period, actual, own.Fitted[row], own.Residuals[row], lower[row], upper[row]);
    }

    /// <summary>The tests that regress on the terms are invalid when a term is endogenous.</summary>
    private static ResidualTestRow[] ResidualTests(FittedEquation own, int lags)
    {
        var (regressors, columns) = (own.Design.Columns[..own.Design.Terms.Length], own.Specification.Columns);
        ResidualTestRow Row(ResidualTest name, Diagnostics.Test test) =>
            new(own.Name, name, test.Statistic, test.PValue);
        Diagnostics.Test IfValid(Diagnostics.Test test) => own.HasInstruments ? Diagnostics.unavailable : test;
        return
        [
            Row(ResidualTest.BreuschGodfrey, IfValid(Diagnostics.breuschGodfrey(lags, columns, own.Ols))),
            Row(ResidualTest.BreuschPagan, IfValid(Diagnostics.breuschPagan(regressors, own.Ols))),
            Row(ResidualTest.White, IfValid(Diagnostics.white(regressors, own.Ols))),
            Row(ResidualTest.ShapiroWilk, Diagnostics.shapiroWilk(own.HasInstruments ? own.Fit.Regression : own.Ols)),
        ];
    }
}
