using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Warnings about estimates that would make the optimal rule, and so the preferences, meaningless.</summary>
internal static class TransmissionCheck
{
    private const double Significance = 0.1;

    /// <summary>
    /// Checks each variable that an equation's `signs` name. In a loss variable's equation, it also checks the
    /// terms that carry the instrument or another loss variable, since policy works through those.
    /// </summary>
    public static IEnumerable<Phrase> Slopes(Equation equation, List<CoefficientRow> estimates, PolicyProblem problem)
    {
        var goals = problem
            .Loss.SelectMany(term => term.Form.Terms)
            .Select(term => term.Lagged.Variable)
            .Append(problem.Instrument)
            .Except(problem.Laws.Select(law => law.Name))
            .ToHashSet();

        // An equation for an identity explains the variables that the identity holds.
        var explained = problem.Determined(equation.Dependent).Except(problem.Laws.Select(law => law.Name)).ToHashSet();
        var isGoal = explained.Overlaps(goals);
        var own = estimates.Where(row => row.Equation == equation.Name && !Indicator.IsTerm(row.Term));
        foreach (var terms in own.GroupBy(row => Equation.SignKey(row.Term)))
        {
            var carriesPolicy = equation
                .Possible.First(term => term.Name == terms.First().Term)
                .Form.Terms.Any(term =>
                    !explained.Contains(term.Lagged.Variable) && goals.Contains(term.Lagged.Variable)
                );
            var expected = equation.Signs.GetValueOrDefault(terms.Key);
            if (expected == 0 && !(isGoal && carriesPolicy))
                continue;

            var (total, pValue) = (terms.Sum(row => row.Estimate), terms.Min(row => row.PValue));
            var names = string.Join(" + ", terms.Select(row => row.Term));
            List<Phrase> faults = [];
            if (total * expected < 0)
                faults.Add(new("has the wrong sign", "tem o sinal errado"));
            if (pValue > Significance)
                faults.Add(new Phrase("is not significant", "não é significativo") + Phrase.Of($" (p = {pValue:F3})"));
            if (faults.Count > 0)
            {
                yield return Phrase.Of(
                    $"{equation.Heading}: the coefficient on {names}, {total:F4}, {Phrase.List(faults)}. Policy works through this slope, so the preferences that rest on it are in doubt.",
                    $"{equation.Heading}: o coeficiente de {names}, {total:F4}, {Phrase.List(faults)}. A política age por essa inclinação; as preferências que dependem dela são duvidosas."
                );
            }
        }
    }

    /// <summary>A dummy is a shock that the bank does not foresee, which a season or a lasting shift is not.</summary>
    public static IEnumerable<Phrase> LastingDummies(
        Equation[] equations,
        List<CoefficientRow> estimates,
        PolicyModel model
    )
    {
        foreach (var row in estimates.Where(row => Indicator.IsTerm(row.Term) && model.Shocks.Contains(row.Equation)))
        {
            var dummy = equations.SelectMany(equation => equation.Dummies).First(dummy => dummy.Term == row.Term);
            var mean = Indicator.LongRunMean(row.Term);
            if (mean is > 0 and < 1)
            {
                yield return Phrase.Of(
                    $"Equation {row.Equation} has seasonal dummies. The optimal rule and the projections use their yearly mean, so paths show no seasons.",
                    $"A equação {row.Equation} tem dummies sazonais. A regra ótima e as projeções usam sua média anual, e as trajetórias não têm sazonalidade."
                );
            }
            else if (
                model.Periods.Count(dummy.IsOn) > (int)model.Periods[0].Frequency
                || dummy.IsOn(model.Periods[^1] + 1)
            )
            {
                yield return Phrase.Of(
                    $"The optimal rule and the projections take {row.Term} to be {mean} in every period, which distorts the preferences if the bank knew of that shift. To let it know, define a variable s = \"dummy('{dummy.Label}')\", use s as a term, and add s = \"s(-1)\" to [policy.laws].",
                    $"A regra ótima e as projeções tomam {row.Term} como {mean} em todos os períodos, o que distorce as preferências se o banco conhecia essa mudança. Para que a conheça, defina uma variável s = \"dummy('{dummy.Label}')\", use s como termo e acrescente s = \"s(-1)\" a [policy.laws]."
                );
            }
        }
    }

    /// <summary>Variables that would explode through their own lags alone.</summary>
    public static IEnumerable<Phrase> Roots(Economy economy, Labels labels) =>
        from states in economy.States.Index().GroupBy(state => state.Item.Variable, state => state.Index)
        let root = Dense.spectralRadius(Dense.@select([.. states], [.. states], economy.Transition))
        where root > 1 + 1e-8
        select Phrase.Of(
            $"The equation of {labels[states.Key].Name} has a root above 1 in its own lags ({root:F3}): other things equal, that variable would explode.",
            $"A equação de {labels[states.Key].Name} tem raiz acima de 1 nas próprias defasagens ({root:F3}): tudo o mais constante, essa variável explodiria."
        );
}
