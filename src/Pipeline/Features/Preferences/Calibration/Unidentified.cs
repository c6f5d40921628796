using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>The verdicts that parameters are not identified, whether the objective or the bootstrap says so.</summary>
internal static class Unidentified
{
    /// <summary>"0% to 79% on inflation and ...".</summary>
    public static Phrase Spans(IEnumerable<FlatRow> weights, Labels labels) =>
        Phrase.List(
            from row in weights
            let term = labels[Parameters.Term(row.Parameter)].Name
            select Phrase.Of(
                $"{100 * row.Lower:F0}% to {100 * row.Upper:F0}% on {term}",
                $"{100 * row.Lower:F0}% a {100 * row.Upper:F0}% em {term}"
            )
        );

    /// <summary>The loss term whose target is estimated.</summary>
    public static Label TargetTerm(Study study, Labels labels) =>
        labels[study["policy"]!["implicit_target"]!["term"]!.Text()];

    /// <summary><paramref name="basis"/> opens the sentence that gives the ranges.</summary>
    public static IEnumerable<Verdict> Verdicts(Study study, Labels labels, FlatRow[] rows, Phrase basis)
    {
        if (Array.FindAll(rows, row => Parameters.IsWeight(row.Parameter)) is [_, ..] weights)
        {
            var text = Phrase.Of(
                $"The data do not tell what the bank cares about: the weights are not identified. {basis}, they run from {Spans(weights, labels)}. The estimates that follow are one choice among many.",
                $"Os dados não dizem com o que o banco se importa: os pesos não estão identificados. {basis}, eles vão de {Spans(weights, labels)}. As estimativas a seguir são uma escolha entre muitas."
            );
            yield return new("weights", text);
        }

        foreach (var row in rows.Where(row => row.Parameter == StateSpace.ImplicitTarget))
        {
            var term = TargetTerm(study, labels);
            var (lower, upper) = (term.Quoted(row.Lower), term.Quoted(row.Upper));
            var text = Phrase.Of(
                $"The implicit target is not identified. {basis}, it runs over about the whole range allowed, {lower:F2} to {upper:F2}{Words.InUnit(term.Unit)}.",
                $"A meta implícita não está identificada. {basis}, ela percorre praticamente todo o intervalo permitido, de {lower:F2} a {upper:F2}{Words.InUnit(term.Unit)}."
            );
            yield return new(row.Parameter, text);
        }

        foreach (var row in rows.Where(row => row.Parameter == Parameters.Discount))
        {
            var text = Phrase.Of(
                $"The discount factor is not identified. {basis}, it runs from {row.Lower:0.00##} to {row.Upper:0.00##}.",
                $"O fator de desconto não está identificado. {basis}, ele vai de {row.Lower:0.00##} a {row.Upper:0.00##}."
            );
            yield return new(row.Parameter, text);
        }
    }
}
