namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>The tested forecasts' errors beside those of no change and of each rival.</summary>
internal sealed class RivalsSection(BacktestPlan plan, RunFiles files, string[] shown)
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
                row.PValue,
                row.Units
            )),
        .. files.Read(BacktestFiles.RivalScores),
    ];

    public Phrase Note =>
        plan.Model is null
            ? new(
                "Filters, equations and preferences use only the data up to each origin, though as revised today. p is from Diebold and Mariano's test of equal accuracy, corrected for small samples.",
                "Filtros, equações e preferências usam só os dados até cada origem, mas na revisão atual. O p vem do teste de Diebold e Mariano de igual acurácia, corrigido para amostras pequenas."
            )
            : new(
                "Filters, seasonal factors and estimates use only the data up to each origin, though as revised today, and each counts from the day that its series gives: by default, the end of its period. Forecasts are at the mode. p is from Diebold and Mariano's test of equal accuracy, corrected for small samples.",
                "Filtros, fatores sazonais e estimativas usam só os dados até cada origem, mas na revisão atual, e cada um conta do dia que sua série indica: por padrão, o fim de seu período. As previsões são na moda. O p vem do teste de Diebold e Mariano de igual acurácia, corrigido para amostras pequenas."
            );

    public IEnumerable<string> Summary =>
        from last in Longest
        let errors = last.Where(row => row.Horizon == last[0].Horizon)
            .Select(row => Phrase.Of($"{(row.Rival == "" ? "no change" : row.Rival)} {row.RmseRival:G3}"))
        select Phrase
            .Of(
                $"Backtest of {plan.Labels[last[0].Variable].Name}, RMSE {last[0].Horizon} ahead: model {last[0].Rmse:G3}, {Phrase.Join(", ", errors)}"
            )
            .English;

    public IEnumerable<Phrase> Findings =>
        from last in Longest
        let name = plan.Labels[last[0].Variable].Name
        let list = Phrase.Join("; ", last.Select(row => Verdict(row, last[0].Horizon)))
        let horizon = Phrase.Count(last[0].Horizon, "period(s)", "período(s)")
        select Phrase.Of(
            $"Out of sample, from {last[0].N} origins, the model's error in forecasting {name} {horizon} ahead is {last[0].Rmse:G3}, against {list}.",
            $"Fora da amostra, em {last[0].N} origens, o erro do modelo ao prever {name} {horizon} à frente é {last[0].Rmse:G3}, contra {list}."
        );

    public IEnumerable<Table> Tables =>
        from file in new[] { BacktestFiles.RivalScores }
        where files.Read(file).Count > 0
        select files
            .Table(
                "backtest-rivals",
                new("Forecast errors against rivals", "Erros de previsão frente a concorrentes"),
                file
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

    /// <summary>For each variable that is shown, each rival's score at the longest horizon that all share, or else at its own longest.</summary>
    private IEnumerable<RivalScoreRow[]> Longest =>
        from rows in scores.Where(row => shown.Contains(row.Variable)).GroupBy(row => row.Variable)
        let longest = rows.GroupBy(row => row.Rival, (_, own) => own.MaxBy(row => row.Horizon)!).ToArray()
        let common = rows.Where(row =>
                row.Horizon == scores.GroupBy(own => (own.Variable, own.Rival)).Min(all => all.Max(own => own.Horizon))
            )
            .ToArray()
        select common.Length == longest.Length ? common : longest;

    private Phrase Title(string rival) =>
        rival switch
        {
            "" => new("no change", "ausência de mudança"),
            BacktestPlan.Var => "VAR",
            _ => plan.Setting["rivals"]![rival]!["title"]?.Phrase() ?? rival,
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
