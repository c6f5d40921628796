using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

/// <summary>One equation's part of the chapter, and the pieces of it that a system's has too.</summary>
internal static class EquationChapter
{
    public static IEnumerable<Block> Blocks(Equation equation, EquationFitRow fit, Label label, RunFiles files)
    {
        var (name, slug) = (equation.Name, Words.Slug(equation.Name));
        var stages = files.Read(EstimateFiles.FirstStages).Where(row => row.Equation == name);
        var tests = files.Read(EstimateFiles.Tests).Where(row => row.Name == name);
        var path = files.Read(EstimateFiles.Breaks).Where(row => row.Equation == name);
        CoefficientRow[] rows = [.. EstimateFiles.CoefficientsOf(files, name)];
        string[] used =
        [
            name,
            .. rows.Select(row => row.Term).Where(term => !Indicator.IsTerm(term)),
            .. equation.Instruments.Select(item => item.Name),
        ];
        yield return Estimates(equation, fit, rows, stages).Using(used);
        foreach (var table in HypothesisRow.TableOf($"equation-{slug}", equation.Heading, EstimateFiles.Tests, tests))
            yield return table.Using(used);
        foreach (var chart in Charts(equation, fit, label, files))
            yield return chart;
        if (path.Any())
        {
            yield return Plots.OverTime(
                $"breaks-{slug}",
                equation.Title + new Phrase(": evidence of a break at each date", ": evidência de quebra em cada data"),
                new Phrase("Chow's statistic", "estatística de Chow"),
                Plots.Series("", Mark.Line, path, row => (row.Period, row.Statistic))
            );
        }
    }

    /// <summary>The table with each estimate and its test, whose ratio is "t" or "z".</summary>
    public static Table<CoefficientRow> WithEstimates(this Table<CoefficientRow> table, Phrase term, string ratio) =>
        table
            .Column(term, row => row.Term)
            .Column(Words.Estimate, row => Cell.Estimate(row.Estimate, row.PValue))
            .Column(Words.StandardError, row => Cell.StandardError(row.StdError))
            .Number(ratio, row => row.T, 2)
            .Number("p", row => row.PValue, 3);

    /// <summary>The estimates and tests on the console.</summary>
    public static string[] Lines(string heading, IEnumerable<CoefficientRow> rows, IEnumerable<HypothesisRow> tests) =>
        [
            $"{heading}; standard errors in parentheses",
            .. from row in rows
            let error = double.IsNaN(row.StdError) ? "fixed" : Invariant($"{row.StdError:F4}")
            select Invariant($"  {row.Term, -24} {row.Estimate, 9:F4} ({error})"),
            .. tests.Select(row => $"  {row.Summary}"),
        ];

    /// <summary>"OLS with Newey-West errors (3 lags; classical for dummy(2008Q4))".</summary>
    public static Phrase Method(string method, int? lags, IEnumerable<CoefficientRow> rows)
    {
        var name = method switch
        {
            "ols" => new Phrase("OLS", "MQO"),
            "2sls" => new Phrase("2SLS", "MQ2E"),
            "3sls" => new Phrase("3SLS", "MQ3E"),
            "gmm" => new Phrase("Two-step GMM", "GMM em dois passos"),
            _ => method.ToUpperInvariant(),
        };
        var classical = rows.Where(row => row.Errors == ErrorSettings.NameOf(false)).Select(row => row.Term);
        var others = Phrase.List(classical);
        var except = classical.Any() ? Phrase.Of($"; classical for {others}", $"; clássicos para {others}") : "";
        return lags is null
            ? name
            : Phrase.Of(
                $"{name} with Newey-West errors ({lags} lags{except})",
                $"{name} com erros de Newey-West ({lags} defasagens{except})"
            );
    }

    private static Table Estimates(
        Equation equation,
        EquationFitRow fit,
        CoefficientRow[] rows,
        IEnumerable<EquationStageRow> stages
    )
    {
        var method = Method(fit.Method, fit.NeweyWestLags, rows);
        var imposed = equation.Imposed is { Text: var text }
            ? Phrase.Of($" Imposed: {text}.", $" Imposto: {text}.")
            : "";
        var tools = Phrase.List(equation.Instruments.Select(item => item.Name));
        var strength = Phrase.List(
            stages.Select(row => Phrase.Of($"{row.F:F1} for {row.Regressor}", $"{row.F:F1} para {row.Regressor}"))
        );
        var instruments =
            equation.Instruments.Length > 0 ? Phrase.Of($" Instruments: {tools}.", $" Instrumentos: {tools}.") : "";
        var first = stages.Any()
            ? Phrase.Of($" First-stage F: {strength}.", $" F do primeiro estágio: {strength}.")
            : "";
        return Table
            .Of($"equation-{Words.Slug(equation.Name)}", equation.Heading, EstimateFiles.Coefficients, rows)
            .WithEstimates(Words.Term, equation.Instruments.Length > 0 ? "z" : "t")
            .Noting(
                $"{method}, {fit.First} to {fit.Last}, n = {fit.N}, R² = {fit.RSquared:F3}.{imposed}{instruments}{first} {Cell.StarsNote}",
                $"{method}, {fit.First} a {fit.Last}, n = {fit.N}, R² = {fit.RSquared:F3}.{imposed}{instruments}{first} {Cell.StarsNote}"
            );
    }

    private static IEnumerable<Block> Charts(Equation equation, EquationFitRow fit, Label label, RunFiles files)
    {
        var (name, slug) = (equation.Name, Words.Slug(equation.Name));
        var rows = files.Read(EstimateFiles.Fitted).Where(row => row.Equation == name);
        var (level, title) = (100 * fit.Level, equation.Title);
        var interval = Phrase.Of($"{level:G3}% prediction interval", $"Intervalo de previsão de {level:G3}%");
        yield return Plots.OverTime(
            $"fit-{slug}",
            title + new Phrase(": fit", ": ajuste"),
            label.Unit,
            Plots.Band(interval, rows, row => (row.Period, label.Quoted(row.Lower), label.Quoted(row.Upper))),
            Plots.Series(Words.Actual, Mark.Line, rows, row => (row.Period, label.Quoted(row.Actual)), Trace.Ink),
            Plots.Series(Words.Fitted, Mark.Line, rows, row => (row.Period, label.Quoted(row.Fitted)), 0)
        );
        double Residual(FittedRow row) => label.Quoted(row.Actual) - label.Quoted(row.Fitted);
        var bars = Plots.Series("", Mark.Bars, rows, row => (row.Period, Residual(row)));
        Phrase unit = new("actual less fitted", "observado menos ajustado");
        yield return Plots
            .OverTime($"residuals-{slug}", title + new Phrase(": residuals", ": resíduos"), unit, bars)
            .Diagnostic();
    }
}
