namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Warnings that a number in the study may be in percent where a fraction is meant, or the reverse.</summary>
internal static class UnitsCheck
{
    public static IEnumerable<Phrase> Policy(PolicyProblem problem, VariableTable table)
    {
        foreach (var term in problem.Loss.Where(term => term.Form.Constant != 0))
        {
            var observed = term.Form.Terms.Where(part => table.Columns.ContainsKey(part.Lagged.Variable));
            var largest = Largest(table.Evaluate(new LinearForm([.. observed], 0)));
            if (Math.Abs(term.Form.Constant) > 5 * largest)
            {
                yield return Phrase.Of(
                    $"The loss term {term.Name} has a target of {-term.Form.Constant:G4}, but the data never pass {largest:G3} in size. Write the target in the variable's own units.",
                    $"O termo de perda {term.Name} tem meta de {-term.Form.Constant:G4}, mas os dados nunca passam de {largest:G3} em módulo. Escreva a meta nas unidades da própria variável."
                );
            }
        }

        if (problem.Setting["scale"] is null && Largest(table.Columns[problem.Instrument]) > 2)
        {
            yield return Phrase.Of(
                $"The instrument {problem.Instrument} seems to be in percent, and the msd multiplies it by 100 again. Set scale = 1 under [policy].",
                $"O instrumento {problem.Instrument} parece estar em porcentagem, e o DQM o multiplica por 100 de novo. Use scale = 1 em [policy]."
            );
        }
    }

    private static double Largest(double[] values) =>
        values.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
}
