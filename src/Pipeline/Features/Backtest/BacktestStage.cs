using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>Forecasts from past origins. At each, the series are cut off first, and everything is then computed afresh.</summary>
internal sealed class BacktestStage : IStage
{
    public string Name => "backtest";

    public IReadOnlyList<string> Sections => ["backtest"];

    public double Tolerance => Tolerances.Search;

    public string BuildsOn => "posterior";

    public Action<StageContext> Prepare(Study study)
    {
        if (ModelBacktest.IsMeant(study))
        {
            var backtest = new ModelBacktest(study);
            return context => Save(context, backtest.Plan, backtest.Run(context));
        }

        var model = new PreferenceModel(study, "[backtest]");
        var (labels, plan) = (new Labels(study, model.Definitions), BacktestPlan.Read(study));
        return context => Save(context, plan, Run(context, model, plan, labels));
    }

    public Chapter Describe(Study study, RunFiles files) => BacktestChapter.Write(study, files);

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        from rivals in new[] { files.TryRead(BacktestFiles.RivalScores) }.OfType<List<RivalScoreRow>>()
        from last in files
            .Read(BacktestFiles.Scores)
            .GroupBy(row => row.Variable, (_, rows) => rows.MaxBy(row => row.Horizon)!)
        let label = new Labels(study)[last.Variable]
        let others = rivals.Where(row => (row.Variable, row.Horizon) == (last.Variable, last.Horizon))
        select Invariant(
            $"Backtest of {label.Name}, RMSE {last.Horizon} ahead: model {last.Rmse:G3}, no change {last.RmseNoChange:G3}"
        ) + string.Concat(others.Select(row => Invariant($", {row.Rival} {row.RmseRival:G3}")));

    private static List<BacktestRow> Run(StageContext context, PreferenceModel model, BacktestPlan plan, Labels labels)
    {
        var (series, final) = (IngestFiles.ReadSeries(context.Files), VariableTable.Read(context.Files));
        var (samples, random) = (plan.Samples(final.Sample), context.Random);
        var paths = context.Workers.Map("forecast origins", samples.Length, index =>
            BacktestPlan.At(samples[index].Last, () =>
                Forecast(model, plan.KnownAt(samples[index].Last, series), samples[index], plan.Horizon, random)
            )
        );
        List<BacktestRow> rows = [];
        foreach (var (origin, variables) in samples.Select(sample => sample.Last).Zip(paths))
        {
            rows.AddRange(
                from variable in variables
                from ahead in Enumerable.Range(1, Math.Min(plan.Horizon, final.Sample.Last - origin))
                let path = Array.ConvertAll(variable.Path, labels[variable.Name].Natural)
                let outcome = labels[variable.Name]
                    .Natural(final.Columns[variable.Name][origin + ahead - final.Sample.First])
                select new BacktestRow(origin, variable.Name, ahead, origin + ahead, path[ahead], path[0], outcome)
            );
        }

        if (paths.Count(path => path.Length == 0) is > 0 and var failed)
        {
            context.Warn(
                Phrase.Of(
                    $"{failed} of {samples.Length} forecast origins had no stabilising rule, and are left out.",
                    $"{failed} de {samples.Length} origens de previsão não tiveram regra estabilizadora e ficaram de fora."
                )
            );
        }

        return rows;
    }

    private static void Save(StageContext context, BacktestPlan plan, List<BacktestRow> rows)
    {
        context.Write(BacktestFiles.Forecasts, rows);
        var known = rows.Where(row => double.IsFinite(row.Outcome));
        context.Write(
            BacktestFiles.Scores,
            known.GroupBy(row => (row.Variable, row.Horizon), (_, own) => Score([.. own]))
        );
        context.Warn(plan.Idle(VariableTable.Read(context.Files).Sample, IngestFiles.ReadSeries(context.Files)));
    }

    private static BacktestScoreRow Score(BacktestRow[] rows)
    {
        double[] All(Converter<BacktestRow, double> value) => Array.ConvertAll(rows, value);
        var (name, ahead) = (rows[0].Variable, rows[0].Horizon);
        var score = ForecastScores.compare(
            ahead,
            All(at => at.Forecast),
            All(at => at.NoChange),
            All(at => at.Outcome)
        );
        return new(name, ahead, rows.Length, score.Rmse, score.RivalRmse, score.Ratio, score.PValue);
    }

    /// <summary>Nothing if no preferences have a stabilising rule.</summary>
    private static (string Name, double[] Path)[] Forecast(
        PreferenceModel model,
        Dictionary<string, Series> known,
        Sample sample,
        int horizon,
        RandomStream random
    )
    {
        var policy = model.Estimate(known, sample);
        if (policy.Periods[^1] != sample.Last)
        {
            throw new InputException(
                $"the state is known only up to {policy.Periods[^1]}. If a series is set in advance, list it under backtest.announced; and use no leads."
            );
        }

        var (evidence, rate) = (policy.Evidence, policy.Evidence.Instrument[^1]);
        var best = model.Calibrate(evidence, random.Child(sample.Last.Ordinal)).Best;
        return CalibratedRule.Of(evidence, best)?.Value is { } rule
            ? [.. policy.Variables.Zip(Projection.expected(evidence, rule.Coefficients, [rate], horizon))]
            : [];
    }
}
