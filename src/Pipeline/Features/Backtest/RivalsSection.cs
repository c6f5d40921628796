namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>A model's errors beside those of no change and of each rival.</summary>
internal sealed class RivalsSection(Study study, RunFiles files, Labels labels)
{
    private const double Significance = 0.05;

    /// <summary>Forecasts overlap within their horizon, so a test needs several times as many origins.</summary>
    private const int FewestOriginsAStep = 3;

    private const int FewestOrigins = 8;

    /// <summary>No change counts as a rival with no name.</summary>
    private readonly RivalScoreRow[] scores =
    [
        .. files
            .Read(BacktestFiles.Scores)
            .Select(row => new RivalScoreRow(
                row.Variable,
                "",
                row.Horizon,
                row.N,
                row.Rmse,
                row.RmseNoChange,
                row.Ratio,
                row.PValue
            )),
        .. files.Read(BacktestFiles.RivalScores),
    ];

    public static Phrase Note =>
        new(
            "Filters, seasonal factors and estimates use only the data up to each origin, though as revised today, and as if published when their period ends. That gives the model more to go on than a survey of the same period had. Forecasts are at the mode. p is from Diebold and Mariano's test of equal accuracy, which is rough with few origins.",
            "Filtros, fatores sazonais e estimativas usam só os dados até cada origem, mas na revisão atual e como se fossem publicados ao fim do período. Isso dá ao modelo mais informação do que tinha uma pesquisa do mesmo período. As previsões são na moda. O p vem do teste de Diebold e Mariano de igual acurácia, que é impreciso com poucas origens."
        );

    /// <summary>For each variable, at the longest horizon that has outcomes.</summary>
    public IEnumerable<Phrase> Findings =>
        from rows in scores.GroupBy(row => row.Variable)
        let last = rows.GroupBy(row => row.Rival, (_, own) => own.MaxBy(row => row.Horizon)!).ToArray()
        let list = Phrase.Join("; ", last.Select(row => Verdict(row, last[0].Horizon)))
        let horizon = Phrase.Count(last[0].Horizon, "period(s)", "período(s)")
        select Phrase.Of(
            $"Out of sample, from {last[0].N} origins, the model's error in forecasting {labels[rows.Key].Name} {horizon} ahead is {last[0].Rmse:G3}, against {list}.",
            $"Fora da amostra, em {last[0].N} origens, o erro do modelo ao prever {labels[rows.Key].Name} {horizon} à frente é {last[0].Rmse:G3}, contra {list}."
        );

    public IEnumerable<Table> Tables =>
        from rows in files.Read(BacktestFiles.RivalScores).GroupBy(_ => BacktestFiles.RivalScores.Path)
        select Table
            .Of(
                "backtest-rivals",
                new("Forecast errors against rivals", "Erros de previsão frente a concorrentes"),
                rows.Key,
                rows
            )
            .Column(Words.Variable, row => row.Variable)
            .Column(new("Rival", "Concorrente"), row => Title(row.Rival).Capitalised())
            .Number(new("Horizon", "Horizonte"), row => row.Horizon)
            .Number("n", row => row.N)
            .Numbers(
                [new("RMSE", "REQM"), new("The rival's", "Do concorrente"), new("Ratio", "Razão")],
                row => [row.Rmse, row.RmseRival, row.Ratio],
                2
            )
            .Number("p", row => row.PValue, 3)
            .Noting(Note);

    private Phrase Title(string rival) =>
        rival switch
        {
            "" => new("no change", "ausência de mudança"),
            Rivals.Autoregressive => "VAR",
            _ => study["backtest"]!["rivals"]![rival]!["title"]?.Phrase() ?? rival,
        };

    private Phrase Verdict(RivalScoreRow row, int horizon)
    {
        var verdict =
            row.N < Math.Max(FewestOrigins, FewestOriginsAStep * row.Horizon)
                ? new Phrase("too few origins to test", "poucas origens para testar")
            : !(row.PValue < Significance) ? new Phrase("no clear difference", "sem diferença clara")
            : row.Ratio < 1
                ? Phrase.Of($"the model is better, p = {row.PValue:F2}", $"o modelo é melhor, p = {row.PValue:F2}")
            : Phrase.Of($"the model is worse, p = {row.PValue:F2}", $"o modelo é pior, p = {row.PValue:F2}");
        var other =
            row.Horizon == horizon
                ? ""
                : Phrase.Of(
                    $"at a horizon of {row.Horizon}, where the model's is {row.Rmse:G3}: ",
                    $"no horizonte {row.Horizon}, em que o do modelo é {row.Rmse:G3}: "
                );
        return Phrase.Of(
            $"{row.RmseRival:G3} for {Title(row.Rival)} ({other}{verdict})",
            $"{row.RmseRival:G3} de {Title(row.Rival)} ({other}{verdict})"
        );
    }
}
