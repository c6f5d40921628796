namespace EstimationPipeline.Pipeline.Features;

internal static class PolicyChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var model = PolicyFiles.Read(files);
        var loss = Phrase.List(model.LossTerms.Select(term => (Phrase)term));
        var introduction = new Paragraph(
            Phrase.Of(
                $"The equations form the system X(t+1) = A X(t) + B {model.Instrument}(t), with {model.StateNames.Length} states. The bank sets {model.Instrument} to minimise the discounted, weighted squares of {loss}. Its optimal rule is linear in the state.",
                $"As equações formam o sistema X(t+1) = A X(t) + B {model.Instrument}(t), com {model.StateNames.Length} estados. O banco escolhe {model.Instrument} para minimizar os quadrados, ponderados e descontados, de {loss}. Sua regra ótima é linear no estado."
            )
        );
        return new Chapter(
            "policy",
            new Phrase("Optimal policy", "Política ótima"),
            [],
            [introduction, .. NamedSets(study, files, model)]
        );
    }

    private static IEnumerable<Table> NamedSets(Study study, RunFiles files, PolicyFiles model)
    {
        const string preferences = "policy/preferences.csv",
            rules = "policy/rules.csv";
        var sets = files.Sheet(preferences).Rows;
        if (sets.Count == 0)
            yield break;

        var titles = sets.Select(row => PreferenceSet.Title(study, row.Fields[0])).ToArray();
        yield return new Table(
            "named-preferences",
            new Phrase("Named preferences", "Preferências nomeadas"),
            [
                Words.Preferences,
                Words.Discount,
                .. model.LossTerms.Select(term => Words.WeightOn(term)),
                Words.Msd,
                Words.LargestRoot,
            ],
            [
                .. sets.Zip(titles, (row, title) =>
                    (Cell[])[title, .. row.Numbers(1..^1).Select(value => Cell.Weight(value))]
                ),
            ],
            preferences
        )
        {
            Note = new Phrase(
                "Weights are scaled to sum to 1. The msd is the mean squared deviation between the actual instrument and the rule's. A root above 1 means an explosive closed loop.",
                "Os pesos são normalizados para somar 1. O DQM é o desvio quadrático médio entre o instrumento observado e o da regra. Uma raiz acima de 1 indica malha fechada explosiva."
            ),
        };
        yield return new Table(
            "named-rules",
            Phrase.Of($"Optimal rules for {model.Instrument}", $"Regras ótimas para {model.Instrument}"),
            [Words.State, .. titles],
            [
                .. files
                    .Sheet(rules)
                    .By("state")
                    .Select(rows => (Cell[])[rows.Key, .. rows.Select(row => row.Cell("coefficient", 4))]),
            ],
            rules
        );
    }
}
