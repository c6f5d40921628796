using static EstimationPipeline.Pipeline.Models.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The columns by which a table compares a model's variants.</summary>
internal static class MarginalLikelihoods
{
    /// <summary>Adds the likelihoods to a table of <paramref name="rows"/>, whose first is the baseline.</summary>
    public static Table AddTo(Table<FitRow> table, IReadOnlyList<FitRow> rows)
    {
        table = table
            .Number(Words.LogLikelihood, row => row.LogLikelihood, 2)
            .Number(Words.Laplace, row => row.LogMarginalLaplace, 2);
        if (rows.Skip(1).Any(row => double.IsFinite(row.LogMarginal)))
        {
            table = table.Numbers(
                [new("By chains", "Pelas cadeias"), new("Its error", "Seu erro"), "R-hat"],
                row => [row.LogMarginal, row.LogMarginalError, row.Rhat],
                2
            );
        }

        return table
            .Number(new Phrase("Less the baseline's", "Menos a da base"), row => row.GainOver(rows[0]), 2)
            .Noting(
                new Phrase(
                    "The log likelihood is at the mode. The last column compares marginal likelihoods, of variants with the baseline's data: by chains where both have them, and otherwise by Laplace's approximation. They depend on how wide the priors are.",
                    "O log da verossimilhança é na moda. A última coluna compara verossimilhanças marginais, das variantes com os dados da base: pelas cadeias quando ambas as têm, e senão pela aproximação de Laplace. Elas dependem da largura das prioris."
                )
            );
    }
}
