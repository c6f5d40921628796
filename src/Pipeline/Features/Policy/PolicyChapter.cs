namespace EstimationPipeline.Pipeline.Features;

internal static class PolicyChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var model = PolicyFiles.Read(files);
        var loss = Phrase.List(model.LossTerms.Select(term => (Phrase)term));
        var introduction = Phrase.Of(
            $"The equations form the system X(t+1) = A X(t) + B {model.Instrument}(t), with {model.StateNames.Length} states. The bank sets {model.Instrument} to minimise the discounted, weighted squares of {loss}. Its optimal rule is linear in the state.",
            $"As equações formam o sistema X(t+1) = A X(t) + B {model.Instrument}(t), com {model.StateNames.Length} estados. O banco escolhe {model.Instrument} para minimizar os quadrados, ponderados e descontados, de {loss}. Sua regra ótima é linear no estado."
        );
        Block[] blocks = [new Paragraph(introduction), .. NamedSets(study, files, model)];
        return new Chapter("policy", new("Optimal policy", "Política ótima"), [], blocks);
    }

    private static IEnumerable<Table> NamedSets(Study study, RunFiles files, PolicyModel model)
    {
        var sets = files.Read(PolicyFiles.Sets);
        if (sets.Count == 0)
            yield break;

        var titles = sets.ConvertAll(row => PreferenceSet.Title(study, row.Set));
        yield return new Table(
            "named-preferences",
            new("Named preferences", "Preferências nomeadas"),
            [Words.Preferences, .. Parameters.Headers(model.LossTerms), Words.LargestRoot],
            [
                .. sets.Zip(titles, Cell[] (row, title) =>
                    [title, .. Parameters.Cells(row.Discount, row.Weights, row.Msd), Cell.Weight(row.LargestRoot)]
                ),
            ],
            PolicyFiles.Sets
        )
        {
            Note = new(
                "Weights are scaled to sum to 1. The msd is the mean squared deviation between the actual instrument and the rule's. A root above 1 means an explosive closed loop.",
                "Os pesos são normalizados para somar 1. O DQM é o desvio quadrático médio entre o instrumento observado e o da regra. Uma raiz acima de 1 indica malha fechada explosiva."
            ),
        };
        var states = files.Read(PolicyFiles.Rules).GroupBy(row => row.State, row => Cell.Number(row.Coefficient, 4));
        yield return new Table(
            "named-rules",
            Phrase.Of($"Optimal rules for {model.Instrument}", $"Regras ótimas para {model.Instrument}"),
            [Words.State, .. titles],
            [.. states.Select(Cell[] (state) => [state.Key, .. state])],
            PolicyFiles.Rules
        );
    }
}
