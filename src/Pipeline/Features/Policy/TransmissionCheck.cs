using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Warnings about estimates that would make the optimal rule, and so the preferences, meaningless.</summary>
internal static class TransmissionCheck
{
    private const double Significance = 0.1;

    /// <summary>
    /// Checks each variable that an equation's `signs` name. In a loss variable's equation, it also checks the
    /// terms that carry the instrument or another loss variable, since policy works through those.
    /// </summary>
    public static IEnumerable<Phrase> Coefficients(
        Equation equation,
        IEnumerable<Row> estimates,
        PolicyProblem problem,
        Definitions definitions
    )
    {
        var goals = problem
            .Loss.SelectMany(term => term.Form.Terms)
            .Select(term => term.Lagged.Variable)
            .Append(problem.Instrument)
            .Except(problem.Laws.Select(law => law.Name))
            .ToHashSet();
        var isGoal = equation.Name != problem.Instrument && goals.Contains(equation.Name);
        var title =
            equation.Title.English == equation.Name
                ? Phrase.Of($"Equation {equation.Name}", $"Equação {equation.Name}")
                : equation.Title + $" ({equation.Name})";
        foreach (
            var terms in estimates
                .Where(row => !Indicator.IsTerm(row["term"]))
                .GroupBy(row => Equation.SignKey(row["term"]))
        )
        {
            var carriesPolicy = definitions
                .Expand(terms.First()["term"])
                .Terms.Any(term => term.Lagged.Variable != equation.Name && goals.Contains(term.Lagged.Variable));
            var expected = equation.Signs.GetValueOrDefault(terms.Key);
            if (expected == 0 && !(isGoal && carriesPolicy))
                continue;

            var (total, pValue, names) = (
                terms.Sum(row => row.Number("estimate")),
                terms.Min(row => row.Number("p_value")),
                string.Join(" + ", terms.Select(row => row["term"]))
            );
            Phrase[] faults =
            [
                .. total * expected < 0
                    ? [new Phrase("has the wrong sign", "tem o sinal errado")]
                    : Array.Empty<Phrase>(),
                .. pValue > Significance
                    ? [Phrase.Of($"is not significant (p = {pValue:F3})", $"não é significativo (p = {pValue:F3})")]
                    : Array.Empty<Phrase>(),
            ];
            if (faults.Length > 0)
            {
                yield return Phrase.Of(
                    $"{title}: the coefficient on {names}, {total:F4}, {Phrase.List(faults)}. Policy works through this slope, so the preferences that rest on it are in doubt.",
                    $"{title}: o coeficiente de {names}, {total:F4}, {Phrase.List(faults)}. A política age por essa inclinação; as preferências que dependem dela são duvidosas."
                );
            }
        }
    }

    /// <summary>Variables that would explode through their own lags alone.</summary>
    public static IEnumerable<Phrase> Roots(Economy economy) =>
        from states in economy.States.Index().GroupBy(state => state.Item.Variable, state => state.Index)
        let root = Dense.spectralRadius(Dense.@select([.. states], [.. states], economy.Transition))
        where root > 1 + 1e-8
        select Phrase.Of(
            $"The equation of {states.Key} has a root above 1 in its own lags ({root:F3}): other things equal, that variable would explode.",
            $"A equação de {states.Key} tem raiz acima de 1 nas próprias defasagens ({root:F3}): tudo o mais constante, essa variável explodiria."
        );
}
