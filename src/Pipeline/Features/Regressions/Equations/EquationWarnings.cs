using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

internal static class EquationWarnings
{
    private const double IllConditioned = 30;
    private const int FewSpareRows = 5;

    public static IEnumerable<Phrase> Of(FittedEquation fit, EquationTests tests, LagRanking? ranking)
    {
        var (subject, equation) = (Words.Equation + $" {fit.Name}", fit.Design.Equation);
        return
        [
            .. MistypedLags.InTerms(equation.Setting["terms"]),
            .. MistypedLags.InTerms(equation.Setting["instruments"]),
            .. Idle(equation),
            .. Saturation(subject, fit, ranking),
            .. Fit(subject, fit),
            .. Signs(subject, fit),
            .. InferenceWarnings.Window(subject, fit.Specification.Lags?.Value, fit.Ols.Rows),
            .. InferenceWarnings.Instruments(subject, tests.Stages.Select(row => (row.Regressor, row.F))),
            .. InferenceWarnings.Tests(subject, tests.Rows),
        ];
    }

    private static IEnumerable<Phrase> Idle(Equation equation)
    {
        Phrase unused = new(
            "only the criterion out_of_sample holds rows out",
            "só o critério out_of_sample reserva observações"
        );
        if (equation.Setting["search"]?["holdout"] is { } holdout && equation.Search!.CriterionName != "out_of_sample")
            yield return Words.NoEffect(holdout, unused);

        var keys = equation.Possible.Select(term => Equation.SignKey(term.Name));
        foreach (var key in equation.Signs.Keys.Except(keys))
        {
            var reason = Phrase.Of($"no term is {key} or a lag of it", $"nenhum termo é {key} ou uma defasagem sua");
            yield return Words.NoEffect(equation.Setting["signs"]![key]!, reason);
        }

        if (equation.Search is not { Adopt: true } plan)
            yield break;
        foreach (var term in equation.Terms.Where(own => !own.Form.IsConstant && !plan.Candidates.Any(own.HasTermsOf)))
        {
            var reason = Phrase.Of(
                $"the adopted search replaces them, and {term.Name} is not among its candidates",
                $"a busca adotada os substitui, e {term.Name} não está entre os candidatos"
            );
            yield return Words.NoEffect(equation.Setting["terms"]!, reason);
        }
    }

    private static IEnumerable<Phrase> Saturation(Phrase subject, FittedEquation fit, LagRanking? ranking)
    {
        if (ranking is { Rows: [var best, ..] } && best.N < 2 * ranking.Largest)
        {
            yield return Phrase.Of(
                $"{subject}: the lag search is close to saturated, with up to {ranking.Largest} coefficients on only {best.N} rows, so its winner ({ranking.Best.Length} terms) may fit noise. Lengthen the sample, or search fewer lags.",
                $"{subject}: a busca de defasagens está quase saturada, com até {ranking.Largest} coeficientes em apenas {best.N} observações, e a vencedora ({ranking.Best.Length} termos) pode estar ajustando ruído. Amplie a amostra, ou busque menos defasagens."
            );
        }

        if (fit.Ols.DegreesOfFreedom < FewSpareRows)
        {
            yield return Phrase.Of(
                $"{subject}: {fit.Ols.Coefficients.Length} coefficients on {fit.Ols.Rows} rows leave {fit.Ols.DegreesOfFreedom} degree(s) of freedom, so its R² and tests mean little.",
                $"{subject}: {fit.Ols.Coefficients.Length} coeficientes em {fit.Ols.Rows} observações deixam {fit.Ols.DegreesOfFreedom} grau(s) de liberdade; o R² e os testes pouco significam."
            );
        }
    }

    private static IEnumerable<Phrase> Signs(Phrase subject, FittedEquation fit) =>
        from item in fit.Design.Terms.Zip(fit.Coefficients)
        group item.Second by Equation.SignKey(item.First.Name) into own
        where own.Sum() * fit.Design.Equation.Signs.GetValueOrDefault(own.Key) < 0
        select Phrase.Of(
            $"{subject}: the effect of {own.Key}, {own.Sum():F4}, is against the sign that the study expects.",
            $"{subject}: o efeito de {own.Key}, {own.Sum():F4}, contraria o sinal que o estudo espera."
        );

    private static IEnumerable<Phrase> Fit(Phrase subject, FittedEquation fit)
    {
        var (design, first, last) = (fit.Design, fit.Design.Periods[0], fit.Design.Periods[^1]);
        var dropped = design.Equation.Dummies.Except(design.Dummies).Select(dummy => dummy.Label);
        if (dropped.Any())
        {
            yield return Phrase.Of(
                $"{subject}: dummies that are constant in its rows ({first} to {last}) were dropped: {Phrase.List(dropped)}.",
                $"{subject}: dummies constantes nas suas observações ({first} a {last}) foram descartadas: {Phrase.List(dropped)}."
            );
        }

        if (LeastSquares.conditionNumber(fit.Specification.Columns) is > IllConditioned and var condition)
        {
            yield return Phrase.Of(
                $"{subject}: its terms are close to collinear (condition number {condition:F0}), so single coefficients are imprecise.",
                $"{subject}: os termos são quase colineares (número de condição {condition:F0}), e cada coeficiente é impreciso."
            );
        }

        if (fit.Fit.Regression.IsExact(design.Response))
        {
            yield return Phrase.Of(
                $"Equation {fit.Name} fits exactly, like an identity, so its standard errors and tests mean nothing.",
                $"A equação {fit.Name} tem ajuste exato, como uma identidade; seus erros-padrão e testes nada significam."
            );
        }
    }
}
