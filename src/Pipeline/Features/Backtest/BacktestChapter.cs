namespace EstimationPipeline.Pipeline.Features;

internal static class BacktestChapter
{
    private const string Scores = "backtest/scores.csv";

    public static Chapter Write(Study study, RunFiles files)
    {
        var labels = new Labels(study, new Definitions(study));
        var title = new Phrase("Out of sample", "Fora da amostra");
        if (files.Sheet(Scores).Rows is not [var first, ..] rows)
            return new Chapter("backtest", title, [], []);

        var (name, label) = (first["variable"], labels[first["variable"]]);
        var last = files.Sheet(Scores).Where("variable", name)[^1];
        var finding = Phrase.Of(
            $"Out of sample, from {first["n"]} origins, the error in forecasting {label.Name} is {first.Number("ratio"):F2} times that of no change one period ahead, and {last.Number("ratio"):F2} times it {last["horizon"]} ahead.",
            $"Fora da amostra, em {first["n"]} origens, o erro ao prever {label.Name} é {first.Number("ratio"):F2} vez o de supor que nada muda um período à frente, e {last.Number("ratio"):F2} a {last["horizon"]} períodos."
        );
        var forecasts = files
            .Sheet("backtest/forecasts.csv")
            .Where("variable", name)
            .GroupBy(row => row["origin"])
            .ToArray();
        var hairs = forecasts.SelectMany(path =>
            (Point[])
                [
                    new((path.First().Period - 1).Time, path.First().Number("no_change")),
                    .. path.Select(row => new Point(row.Period.Time, row.Number("forecast"))),
                    new(path.Last().Period.Time, double.NaN),
                ]
        );
        var actual = Plots.Series(
            Words.Actual,
            Mark.Line,
            files.Sheet(VariableTable.File).Rows.Where(row => row.Period >= Period.Parse(forecasts[0].Key)),
            name,
            label.Natural
        ) with
        {
            Colour = Trace.Ink,
        };
        var chart = Plots.OverTime(
            "backtest",
            labels.Title(name) + new Phrase(": forecasts from each origin", ": previsões a partir de cada origem"),
            label.Unit,
            new Trace(new Phrase("Forecasts", "Previsões"), Mark.Line, [.. hairs]),
            actual
        );
        var table = new Table(
            "backtest",
            new Phrase("Forecast errors against no change", "Erros de previsão frente a supor que nada muda"),
            [
                Words.Variable,
                new("Horizon", "Horizonte"),
                "n",
                new("RMSE", "REQM"),
                new("No change", "Sem mudança"),
                new("Ratio", "Razão"),
                "p",
            ],
            [
                .. rows.Select(row =>
                    new[]
                    {
                        row["variable"],
                        row.Cell("horizon"),
                        row.Cell("n"),
                        row.Cell("rmse", 2),
                        row.Cell("rmse_no_change", 2),
                        row.Cell("ratio", 2),
                        row.Cell("p_value", 3),
                    }
                ),
            ],
            Scores
        )
        {
            Note = new Phrase(
                "Filters, equations and preferences use only the data up to each origin, though as revised today. p is from Diebold and Mariano's test of equal accuracy.",
                "Filtros, equações e preferências usam só os dados até cada origem, mas na revisão atual. O p vem do teste de Diebold e Mariano de igual acurácia."
            ),
        };
        return new Chapter("backtest", title, [finding], [chart with { IsWide = true }, table]) { IsHeadline = true };
    }
}
