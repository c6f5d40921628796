using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>Forecasts from past origins. At each, the series are cut off first, and everything is then computed afresh.</summary>
internal sealed class BacktestStage : IStage
{
    private const string SmallSamples = "equal-accuracy-in-small-samples";
    private const string SmallSamplesText =
        "the test of equal accuracy lacked Harvey, Leybourne and Newbold's correction, and rejected too often";

    public string Name => "backtest";

    public double Tolerance => Tolerances.Search;

    public string BuildsOn => "posterior";

    public IReadOnlyList<Correction> Corrections =>
        [
            Correction.Of(
                SmallSamples,
                SmallSamplesText,
                BacktestFiles.Scores,
                [nameof(BacktestScoreRow.PValue)],
                (_, _) => true
            ),
            Correction.Of(
                SmallSamples,
                SmallSamplesText,
                BacktestFiles.RivalScores,
                [nameof(RivalScoreRow.PValue)],
                (_, _) => true
            ),
        ];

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
            context.Write(BacktestFiles.Forecasts, plan.Model is null ? own : Banded(own, plan, origins, context));
            context.Write(BacktestFiles.Rivals, rivals);
            Score(own, rivals, plan, context);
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

    /// <summary>Adds any bands from the record, and writes how well each kind of band held.</summary>
    private static BacktestRow[] Banded(BacktestRow[] own, BacktestPlan plan, Origin[] origins, StageContext context)
    {
        var model = plan.Model!.Load(context.Inputs);
        var level = ModelForecast.Level(model, hasDraws: false);
        if (plan.Model.KeepsRecord)
        {
            var record = new ErrorRecord(own, level);
            own = record.WithBands(
                origins.ToDictionary(origin => origin.Period, origin => origin.Table(plan.Scored)),
                plan.Labels
            );
            record.WriteToday(
                plan.Model.OutcomesByName,
                model.ReadData(context.Files).Sample!.Last,
                plan.Labels,
                context
            );
        }

        context.Write(BacktestFiles.Coverage, new ErrorRecord(own, level).Coverage());
        return own;
    }

    private static (BacktestRow[] Own, RivalRow[] Rivals) Forecast(
        BacktestPlan plan,
        IForecastSource tested,
        Origin origin,
        VariableTable final
    )
    {
        IEnumerable<(string Variable, Period Period, ForecastStep Step)> Of(IForecastSource source) =>
            from path in source.From(origin)
            where plan.Scored.Contains(path.Variable)
            from step in path.In(Units.Quoted, plan.Labels).Steps
            select (path.Variable, Period.Parse(step.Period), step);
        BacktestRow[] own =
        [
            .. from row in Of(tested)
            join still in Of(plan.NoChange) on (row.Variable, row.Period) equals (still.Variable, still.Period)
            let outcome = plan.Labels[row.Variable].Quoted(final.Columns[row.Variable][row.Period - final.Sample.First])
            let band = row.Step.Bands.FirstOrDefault(new Band(0, double.NaN, double.NaN))
            let unchanged = plan.Unrivalled.Contains(row.Variable) ? double.NaN : still.Step.Value
            select new BacktestRow(
                origin.Period,
                row.Variable,
                row.Period - origin.Period,
                row.Period,
                row.Step.Value,
                unchanged,
                outcome,
                Units.Quoted,
                band.Lower,
                band.Upper
            ),
        ];
        RivalRow[] rivals =
        [
            .. from rival in plan.Rivals
            from row in Of(rival.Value)
            select new RivalRow(
                origin.Period,
                row.Variable,
                row.Period - origin.Period,
                row.Period,
                rival.Key,
                row.Step.Value,
                Units.Quoted
            ),
        ];
        var averages =
            from pair in plan.Averages
            from other in rivals
            where other.Rival == pair.Value
            join row in own on (other.Variable, other.Period) equals (row.Variable, row.Period)
            select other with
            {
                Rival = pair.Key,
                Forecast = (row.Forecast + other.Forecast) / 2,
            };
        return (own, [.. rivals, .. averages]);
    }

    /// <summary>Against no change and each rival, on the forecasts that both made and whose outcome is known.</summary>
    private static void Score(BacktestRow[] own, RivalRow[] rivals, BacktestPlan plan, StageContext context)
    {
        IEnumerable<RivalScoreRow> Compare(IEnumerable<(BacktestRow Own, string Rival, double Other)> pairs) =>
            from pair in pairs
            where double.IsFinite(pair.Own.Outcome)
            group pair by (pair.Own.Variable, pair.Rival, pair.Own.Horizon) into rows
            let score = ForecastScores.compare(
                (rows.Key.Horizon + plan.Step - 1) / plan.Step,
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
            from row in Compare(
                own.Where(row => !plan.Unrivalled.Contains(row.Variable)).Select(row => (row, "", row.NoChange))
            )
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
