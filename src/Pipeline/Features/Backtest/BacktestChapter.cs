namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

internal static class BacktestChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var (labels, title) = (
            new Labels(study),
            new Phrase("Out of sample", "Fora da amostra")
        );
        if (files.Read(BacktestFiles.Scores) is not [var first, ..] scores)
            return new Chapter("backtest", title, [], []);

        if (ModelBacktest.IsMeant(study))
        {
            var rivals = new RivalsSection(study, files, labels);
            var charts = scores
                .Select(row => row.Variable)
                .Distinct()
                .Select(variable =>
                    Hairs(files, labels, variable, isModel: true) with
                    {
                        Id = $"backtest-{Words.Slug(variable)}",
                    }
                );
            return new Chapter(
                "backtest",
                title,
                [.. rivals.Findings],
                [.. charts, Errors(scores) with { Note = RivalsSection.Note }, .. rivals.Tables]
            )
            {
                IsHeadline = true,
            };
        }

        var (name, last) = (labels[first.Variable].Name, scores.Last(row => row.Variable == first.Variable));
        var finding = Phrase.Of(
            $"Out of sample, from {first.N} origins, the error in forecasting {name} is {first.Ratio:F2} times that of no change one period ahead, and {last.Ratio:F2} times it {last.Horizon} ahead.",
            $"Fora da amostra, em {first.N} origens, o erro ao prever {name} é {first.Ratio:F2} vez o de supor que nada muda um período à frente, e {last.Ratio:F2} a {last.Horizon} períodos."
        );
        Block[] blocks = [Hairs(files, labels, first.Variable) with { IsWide = true }, Errors(scores)];
        return new Chapter("backtest", title, [finding], blocks) { IsHeadline = true };
    }

    private static Chart Hairs(RunFiles files, Labels labels, string name, bool isModel = false)
    {
        var actual = VariableTable.Read(files).Series(name).ToDictionary();
        Point[] Hair(BacktestRow[] path) =>
            [
                new(path[0].Origin.Time, isModel ? labels[name].Natural(actual[path[0].Origin]) : path[0].NoChange),
                .. path.Select(row => new Point(row.Period.Time, row.Forecast)),
                new(path[^1].Period.Time, double.NaN),
            ];

        var rows = files.Read(BacktestFiles.Forecasts).FindAll(row => row.Variable == name);
        var history = VariableTable.Read(files).Series(name).Where(item => item.When >= rows[0].Origin);
        return Plots.OverTime(
            "backtest",
            labels.Title(name) + new Phrase(": forecasts from each origin", ": previsões a partir de cada origem"),
            labels[name].Unit,
            new(
                new("Forecasts", "Previsões"),
                Mark.Line,
                [.. rows.GroupBy(row => row.Origin).SelectMany(path => Hair([.. path]))]
            ),
            Plots.Series(
                Words.Actual,
                Mark.Line,
                history,
                item => (item.When, labels[name].Natural(item.Value)),
                Trace.Ink
            )
        );
    }

    private static Table Errors(List<BacktestScoreRow> scores) =>
        Table
            .Of(
                "backtest",
                new("Forecast errors against no change", "Erros de previsão frente a supor que nada muda"),
                BacktestFiles.Scores,
                scores
            )
            .Column(Words.Variable, row => row.Variable)
            .Number(new("Horizon", "Horizonte"), row => row.Horizon)
            .Number("n", row => row.N)
            .Number(new("RMSE", "REQM"), row => row.Rmse, 2)
            .Number(new("No change", "Sem mudança"), row => row.RmseNoChange, 2)
            .Number(new("Ratio", "Razão"), row => row.Ratio, 2)
            .Number("p", row => row.PValue, 3)
            .Noting(
                new(
                    "Filters, equations and preferences use only the data up to each origin, though as revised today. p is from Diebold and Mariano's test of equal accuracy.",
                    "Filtros, equações e preferências usam só os dados até cada origem, mas na revisão atual. O p vem do teste de Diebold e Mariano de igual acurácia."
                )
            );
}
