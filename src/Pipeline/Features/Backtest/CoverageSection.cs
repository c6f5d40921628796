namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>How often the outcomes fell inside the bands.</summary>
internal sealed class CoverageSection(Labels labels, RunFiles files)
{
    /// <summary>A band under-covers if it holds this much less than it claims.</summary>
    private const double Shortfall = 0.1;

    private const int FewestOrigins = 8;

    private readonly Rows<CoverageRow> rows = files.TryRead(BacktestFiles.Coverage) ?? new([], []);

    public IEnumerable<Phrase> Findings =>
        from own in rows.Where(row => row.N >= FewestOrigins).GroupBy(row => row.Variable)
        where own.Any(Fails)
        select Phrase.Join(" ", own.GroupBy(row => row.Band).Select(Verdict));

    public IEnumerable<Table> Tables =>
        rows.Take(1)
            .Select(first =>
                Table
                    .Of(
                        "backtest-coverage",
                        Phrase.Of(
                            $"How often the {100 * first.Level:0.#}% bands held",
                            $"Com que frequência as bandas de {100 * first.Level:0.#}% se confirmaram"
                        ),
                        BacktestFiles.Coverage,
                        rows.GroupBy(row => (row.Variable, row.Horizon), (_, own) => own.ToArray())
                    )
                    .Column(Words.Variable, own => own[0].Variable)
                    .Number(new("Horizon", "Horizonte"), own => own[0].Horizon)
                    .Number("n", own => own[0].N)
                    .Number(new("Bias", "Viés"), own => own[0].Bias, 2)
                    .Columns(
                        rows.Select(row => row.Band)
                            .Distinct()
                            .SelectMany(band =>
                                new[] { Name(band) + new Phrase(", % covered", ", % coberto"), Name(band) + ", CRPS" }
                            ),
                        own => own.SelectMany(row => new[] { Cell.Number(100 * row.Covered), Cell.Number(row.Crps, 2) })
                    )
                    .Noting(
                        $"Bias is the mean of the forecast less the outcome. CRPS scores the whole distribution, and lower is better. A band from the record uses only the errors known at its origin.",
                        $"O viés é a média da previsão menos o resultado. O CRPS avalia toda a distribuição, e menor é melhor. Uma banda do histórico usa só os erros conhecidos em sua origem."
                    )
            );

    private static Phrase Name(BandKind band) => band == BandKind.Model ? Words.Model : new("Record", "Histórico");

    private static bool Fails(CoverageRow row) => row.Covered < row.Level - Shortfall - 1e-9;

    private Phrase Verdict(IGrouping<BandKind, CoverageRow> own)
    {
        var worst = own.MinBy(row => row.Covered)!;
        var (name, level, share) = (labels[worst.Variable].Name, 100 * worst.Level, 100 * worst.Covered);
        var bands =
            own.Key == BandKind.Model
                ? Phrase.Of(
                    $"The model's own {level:0.#}% bands for {name}",
                    $"As bandas de {level:0.#}% do próprio modelo para {name}"
                )
                : Phrase.Of($"The bands from the record for {name}", $"As bandas do histórico para {name}");
        return Fails(worst)
            ? Phrase.Of(
                $"{bands} are too narrow: at a horizon of {worst.Horizon} they held {share:F0}% of {worst.N} outcomes.",
                $"{bands} são estreitas demais: no horizonte {worst.Horizon}, contiveram {share:F0}% de {worst.N} resultados."
            )
            : Phrase.Of(
                $"{bands} held at least {share:F0}% at each horizon.",
                $"{bands} contiveram ao menos {share:F0}% em cada horizonte."
            );
    }
}
