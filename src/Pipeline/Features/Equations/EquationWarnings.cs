using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

internal static class EquationWarnings
{
    private const double IllConditioned = 30;

    public static IEnumerable<Phrase> Of(FittedEquation fit)
    {
        var (design, name, first, last) = (fit.Design, fit.Name, fit.Design.Periods[0], fit.Design.Periods[^1]);
        var dropped = design.Equation.Dummies.Except(design.Dummies).Select(dummy => (Phrase)dummy.Label);
        if (dropped.Any())
        {
            yield return Phrase.Of(
                $"Equation {name}: dummies that are constant in its rows ({first} to {last}) were dropped: {Phrase.List(dropped)}.",
                $"Equação {name}: dummies constantes nas suas observações ({first} a {last}) foram descartadas: {Phrase.List(dropped)}."
            );
        }

        if (LeastSquares.conditionNumber(design.Columns) is > IllConditioned and var condition)
        {
            yield return Phrase.Of(
                $"Equation {name}: its terms are close to collinear (condition number {condition:F0}), so single coefficients are imprecise.",
                $"Equação {name}: os termos são quase colineares (número de condição {condition:F0}), e cada coeficiente é impreciso."
            );
        }

        if (fit.Reported.IsExact(design.Response))
        {
            yield return Phrase.Of(
                $"Equation {name} fits exactly, like an identity, so its standard errors and tests mean nothing.",
                $"A equação {name} tem ajuste exato, como uma identidade; seus erros-padrão e testes nada significam."
            );
        }
    }
}
