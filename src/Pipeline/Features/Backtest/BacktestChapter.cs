namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

internal sealed class BacktestChapter(Study study, RunFiles files)
{
    private readonly BacktestPlan plan = new(study);
    private readonly Rows<BacktestScoreRow> scores = files.Read(BacktestFiles.Scores);

    public IEnumerable<string> Summary =>
        Coverage.Findings.Concat(RealTime.Findings).Select(finding => finding.English).Concat(Rivals.Summary);

    /// <summary>With no variable and no rival named, the chapter is about the rule's instrument.</summary>
    private bool IsPlain => plan.Setting["variables"] is null && plan.Rivals.Count == 0;

    private string[] Shown =>
        [
            .. scores
                .Select(row => row.Variable)
                .Union(files.Read(BacktestFiles.RivalScores).Select(row => row.Variable).Intersect(plan.Unrivalled))
                .Where(
                    (name, place) =>
                        place == 0
                        || plan.Setting["variables"] is not null
                        || files.Read(BacktestFiles.Rivals).Exists(row => row.Variable == name)
                ),
        ];

    private RivalsSection Rivals => field ??= new(plan, files, Shown);

    private RealTimeSection RealTime => field ??= new(study, files);

    private CoverageSection Coverage => field ??= new(plan.Labels, files);

    public IEnumerable<Phrase> Findings =>
        [.. Coverage.Findings, .. IsPlain ? Shown.Select(AgainstNoChange) : Rivals.Findings, .. RealTime.Findings];

    public IEnumerable<Block> Blocks =>
        [
            .. Shown.Select(Forecasts),
            .. RealTime.Charts,
            .. scores.Take(1).Select(_ => Errors()),
            .. Rivals.Tables,
            .. Coverage.Tables,
        ];

    private Phrase AgainstNoChange(string variable)
    {
        var (name, first, last) = (plan.Labels[variable].Name, scores[0], scores.Last(row => row.Variable == variable));
        return Phrase.Of(
            $"Out of sample, from {first.N} origins, the error in forecasting {name} is {first.Ratio:F2} times that of no change one period ahead, and {last.Ratio:F2} times it {last.Horizon} ahead.",
            $"Fora da amostra, em {first.N} origens, o erro ao prever {name} é {first.Ratio:F2} vez o de supor que nada muda um período à frente, e {last.Ratio:F2} a {last.Horizon} períodos."
        );
    }

    /// <summary>Each origin's path, from the actual value then.</summary>
    private Chart Forecasts(string name)
    {
        var (label, rows) = (
            plan.Labels[name],
            files.Read(BacktestFiles.Forecasts).FindAll(row => row.Variable == name)
        );
        var actual = VariableTable
            .Read(files)
            .Series(name)
            .Where(item => item.When >= rows[0].Origin)
            .ToDictionary(item => item.When, item => label.Quoted(item.Value));
        IEnumerable<(Period, double)> Path(IGrouping<Period, BacktestRow> path) =>
            [
                (path.Key, actual[path.Key]),
                .. path.Select(row => (row.Period, row.Forecast)),
                (path.Last().Period, double.NaN),
            ];
        return Plots.OverTime(
            IsPlain ? "backtest" : $"backtest-{Words.Slug(name)}",
            plan.Labels.Title(name) + new Phrase(": forecasts from each origin", ": previsões a partir de cada origem"),
            label.Unit,
            Plots.Series(
                new("Forecasts", "Previsões"),
                Mark.Line,
                rows.GroupBy(row => row.Origin).SelectMany(Path),
                point => point
            ),
            Plots.Series(Words.Actual, Mark.Line, actual, item => (item.Key, item.Value), Trace.Ink)
        ) with
        {
            IsWide = IsPlain,
        };
    }

    private Table Errors() =>
        files
            .Table(
                "backtest",
                new("Forecast errors against no change", "Erros de previsão frente a supor que nada muda"),
                BacktestFiles.Scores
            )
            .Column(Words.Variable, row => row.Variable)
            .Number(new("Horizon", "Horizonte"), row => row.Horizon)
            .Number("n", row => row.N)
            .Number(new("RMSE", "REQM"), row => row.Rmse, 2)
            .Number(new("No change", "Sem mudança"), row => row.RmseNoChange, 2)
            .Number(new("Ratio", "Razão"), row => row.Ratio, 2)
            .Number("p", row => row.PValue, 3)
            .Noting(Rivals.Note);
}
