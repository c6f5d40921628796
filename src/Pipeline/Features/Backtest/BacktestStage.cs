using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>Forecasts from past origins. At each, the series are cut off first, and everything is then computed afresh.</summary>
internal sealed class BacktestStage : IStage
{
    public string Name => "backtest";

    public double Tolerance => Tolerances.Search;

    public string BuildsOn => "posterior";

    public Action<StageContext> Prepare(Study study)
    {
        var (record, plan) = (PublishedRecord.Of(study), PlanOf(study));
        return context =>
        {
            record?.Write(context);
            if (plan is null)
                return;
            var (series, final) = (IngestFiles.ReadSeries(context.Files), VariableTable.Read(context.Files));
            var (origins, source) = plan.Model?.Estimate(plan, context)
                ?? (
                    plan.Origins(final.Sample, final.Sample, context.Files),
                    new RuleSource(plan.Rule!, context.Random)
                );
            var made = context.Workers.Map("forecast origins", origins.Length, index =>
                origins[index].Explaining(() => Forecast(plan, source, origins[index], final))
            );
            BacktestRow[] own = [.. made.SelectMany(origin => origin.Own)];
            RivalRow[] rivals = [.. made.SelectMany(origin => origin.Rivals)];
            context.Write(BacktestFiles.Forecasts, own);
            context.Write(BacktestFiles.Rivals, rivals);
            Score(own, rivals, context);
            if (made.Count(origin => origin.Own.Length == 0) is > 0 and var failed)
            {
                context.Warn(
                    Phrase.Of(
                        $"{failed} of {origins.Length} forecast origins had no stabilising rule, and are left out.",
                        $"{failed} de {origins.Length} origens de previsão não tiveram regra estabilizadora e ficaram de fora."
                    )
                );
            }

            context.Warn(plan.Idle(final.Sample, series));
        };
    }

    public void Check(Study study, InputFiles inputs)
    {
        PlanOf(study)?.Model?.Load(inputs);
        PublishedRecord.Of(study)?.Load(inputs);
    }

    public Chapter Describe(Study study, RunFiles files)
    {
        var (record, own) = (
            new RecordSection(study, files),
            PlanOf(study) is null ? null : new BacktestChapter(study, files)
        );
        Block[] blocks = [.. record.Blocks(), .. own?.Blocks ?? []];
        return new(
            Name,
            new("Out of sample", "Fora da amostra"),
            [.. record.Findings(), .. own?.Findings ?? []],
            blocks
        )
        {
            IsHeadline = blocks.Length > 0,
        };
    }

    public int Precedence(Study study) => study[Name]![PublishedRecord.Key] is null ? 0 : 2;

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        [
            .. new RecordSection(study, files).Findings().Select(finding => finding.English),
            .. PlanOf(study) is null ? [] : new BacktestChapter(study, files).Summary,
        ];

    /// <summary>Null if the section asks only for the record against published forecasts.</summary>
    private static BacktestPlan? PlanOf(Study study) =>
        study["backtest"]! is var section
        && section[PublishedRecord.Key] is not null
        && section.Entries.Keys.All(key => key is PublishedRecord.Key or AdjustedFigures.Key)
            ? null
            : new(study);

    private static (BacktestRow[] Own, RivalRow[] Rivals) Forecast(
        BacktestPlan plan,
        IForecastSource tested,
        Origin origin,
        VariableTable final
    )
    {
        IEnumerable<RivalRow> Of(string name, IForecastSource source) =>
            from path in source.From(origin)
            where plan.Scored.Contains(path.Variable)
            from step in path.In(Units.Quoted, plan.Labels).Steps
            let period = Period.Parse(step.Period)
            select new RivalRow(
                origin.Period,
                path.Variable,
                period - origin.Period,
                period,
                name,
                step.Value,
                Units.Quoted
            );
        var own =
            from row in Of("", tested)
            join still in Of("", plan.NoChange) on (row.Variable, row.Period) equals (still.Variable, still.Period)
            let outcome = plan.Labels[row.Variable].Quoted(final.Columns[row.Variable][row.Period - final.Sample.First])
            select new BacktestRow(
                row.Origin,
                row.Variable,
                row.Horizon,
                row.Period,
                row.Forecast,
                still.Forecast,
                outcome,
                row.Units
            );
        return ([.. own], [.. plan.Rivals.SelectMany(rival => Of(rival.Key, rival.Value))]);
    }

    /// <summary>Against no change and each rival, on the forecasts that both made and whose outcome is known.</summary>
    private static void Score(BacktestRow[] own, RivalRow[] rivals, StageContext context)
    {
        static IEnumerable<RivalScoreRow> Compare(IEnumerable<(BacktestRow Own, string Rival, double Other)> pairs) =>
            from pair in pairs
            where double.IsFinite(pair.Own.Outcome)
            group pair by (pair.Own.Variable, pair.Rival, pair.Own.Horizon) into rows
            let score = ForecastScores.compare(
                rows.Key.Horizon,
                [.. rows.Select(pair => pair.Own.Forecast)],
                [.. rows.Select(pair => pair.Other)],
                [.. rows.Select(pair => pair.Own.Outcome)]
            )
            select new RivalScoreRow(
                rows.Key.Variable,
                rows.Key.Rival,
                rows.Key.Horizon,
                rows.Count(),
                score.Rmse,
                score.RivalRmse,
                score.Ratio,
                score.PValue,
                Units.Quoted
            );
        context.Write(
            BacktestFiles.Scores,
            from row in Compare(own.Select(row => (row, "", row.NoChange)))
            select new BacktestScoreRow(
                row.Variable,
                row.Horizon,
                row.N,
                row.Rmse,
                row.RmseRival,
                row.Ratio,
                row.PValue,
                row.Units
            )
        );
        var matched =
            from row in own
            join other in rivals
                on (row.Origin, row.Variable, row.Horizon) equals (other.Origin, other.Variable, other.Horizon)
            where double.IsFinite(other.Forecast)
            select (row, other.Rival, other.Forecast);
        context.Write(BacktestFiles.RivalScores, Compare(matched));
    }
}
