namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal static class PolicyChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var plan = new PolicyPlan(study);
        Block[] blocks = [new Paragraph(Introduction(files, plan)), .. NamedSets(study, files, plan)];
        Chapter chapter = new("policy", new("Optimal policy", "Política ótima"), [], blocks);

        // A calibration's chapter shows the named sets' outcomes beside its own.
        if (study["calibration"] is not null)
            return chapter;
        var outcomes = new OutcomeSection(study, files, plan, OutcomeFiles.Named);
        return chapter with { Findings = [.. outcomes.Findings()], Blocks = [.. blocks, .. outcomes.Blocks()] };
    }

    private static Phrase Introduction(RunFiles files, PolicyPlan plan)
    {
        var rate = plan.Labels[plan.Problem.Instrument].Name;
        var loss = Phrase.List(plan.Problem.LossNames.Select(term => plan.Labels[term].Name));
        var aim = Phrase.Of(
            $"The bank sets {rate} to minimise the discounted, weighted squares of {loss}.",
            $"O banco escolhe {rate} para minimizar os quadrados, ponderados e descontados, de {loss}."
        );
        return files.TryRead(PolicyFiles.Transition) is { } states
            ? Phrase.Of(
                $"{aim} The equations form the system X(t+1) = A X(t) + B i(t), with {states.Count} states, and the optimal rule is linear in them.",
                $"{aim} As equações formam o sistema X(t+1) = A X(t) + B i(t), com {states.Count} estados, e a regra ótima é linear neles."
            )
            : Phrase.Of(
                $"{aim} The equations have leads, which are taken as rational expectations. Rules are in deviations from the steady state, on last period's variables and this period's shocks; under commitment, also on past promises. As those are not all observed, there is no msd.",
                $"{aim} As equações têm avanços, tomados como expectativas racionais. As regras estão em desvios do estado estacionário, nas variáveis do período anterior e nos choques do atual; com compromisso, também nas promessas passadas. Como nem tudo isso é observado, não há DQM."
            );
    }

    private static IEnumerable<Table> NamedSets(Study study, RunFiles files, PolicyPlan plan)
    {
        var sets = files.Read(PolicyFiles.Sets);
        if (sets.Count == 0)
            yield break;

        Phrase Title(NamedSetRow row) => PreferenceSet.Title(study, row.Set);
        yield return files
            .Table("named-preferences", new("Named preferences", "Preferências nomeadas"), PolicyFiles.Sets)
            .Column(Words.Preferences, row => Title(row))
            .Columns(Parameters.Headers(plan.Problem.LossNames), row =>
                Parameters.Cells(row.Discount, row.Weights, row.Msd)
            )
            .Column(Words.LargestRoot, row => Cell.Weight(row.LargestRoot))
            .Noting(
                $"Weights are scaled to sum to 1. The msd is the mean squared deviation between the actual instrument and the rule's. A root above 1 means an explosive closed loop.",
                $"Os pesos são normalizados para somar 1. O DQM é o desvio quadrático médio entre o instrumento observado e o da regra. Uma raiz acima de 1 indica malha fechada explosiva."
            );

        IEnumerable<double> Coefficients(IEnumerable<NamedRuleRow> state) =>
            sets.Select(set => state.FirstOrDefault(row => row.Set == set.Set)?.Coefficient ?? double.NaN);
        var rate = plan.Labels[plan.Problem.Instrument].Name;
        var title = Phrase.Of($"Optimal rules for {rate}", $"Regras ótimas para {rate}");
        yield return Table
            .Of("named-rules", title, PolicyFiles.Rules, files.Read(PolicyFiles.Rules).GroupBy(row => row.State))
            .Column(Words.State, state => state.Key)
            .Numbers(sets.Select(Title), Coefficients, 4);
    }
}
