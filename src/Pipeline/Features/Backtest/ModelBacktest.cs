using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>
/// The backtest of a [model]. It reads nothing that the posterior stage found, since that saw the whole sample: each
/// search for the mode starts from the file's initial values and its priors.
/// </summary>
internal sealed class ModelBacktest
{
    public static readonly string[] Keys = ["variables", "reestimate", "search", "no_change", "var", "rivals"];

    private readonly ModelSettings settings;
    private readonly Definitions definitions;
    private readonly Labels labels;
    private readonly Rivals rivals;
    private readonly int interval;
    private readonly bool searches;

    /// <summary>Each variable of the model that is scored, and the study's variable that is its outcome.</summary>
    private readonly (Setting Name, string Outcome)[] scored;

    public ModelBacktest(Study study)
    {
        (Plan, settings, definitions) = (
            BacktestPlan.Read(study, Keys),
            new ModelSettings(study),
            new Definitions(study)
        );
        if (!settings.ObservesStudy)
        {
            throw Plan.Setting.Error(
                "a backtest needs the model to observe the study's [variables], and not a datafile."
            );
        }

        scored =
        [
            .. Plan
                .Setting.Required("variables")
                .SomeItems()
                .Select(item => (item, definitions.Known(InStudy(item.Text()), item)))
                .DistinctBy(item => item.Item2),
        ];
        (labels, rivals) = (
            new Labels(study, definitions),
            new Rivals(Plan, definitions, [.. scored.Select(item => item.Outcome)])
        );
        interval = Plan.Setting["reestimate"]?.Integer(1, 100_000) ?? (int)Plan.First.Frequency;
        searches = Plan.Setting["search"]?.Flag() ?? false;
    }

    public BacktestPlan Plan { get; }

    /// <summary>A study with both a model and calibrated preferences backtests the model if it names `variables`.</summary>
    public static bool IsMeant(Study study) =>
        (study["backtest"]!["variables"] is not null || study["calibration"] is null)
        && study[ModelSettings.Section] is not null;

    public List<BacktestRow> Run(StageContext context)
    {
        var (series, final) = (IngestFiles.ReadSeries(context.Files), VariableTable.Read(context.Files));
        var model = new StudyModel(settings, context.TryReadInput);
        RequireFairScores(model);
        int[] wanted = [.. scored.Select(item => Array.IndexOf(model.Variables, item.Name.Choice(model.Variables)))];
        var whole = model.Observe(final);
        var end = whole.First!.Value + whole.Periods;
        var samples = Plan.Samples(end < final.Sample.Last ? final.Sample with { Last = end } : final.Sample);
        var origins = context.Workers.Map("forecast origins", samples.Length, index =>
            BacktestPlan.At(samples[index].Last, () => Know(model, series, samples[index]))
        );

        // The estimates of a run's first origin serve all of it.
        var runs = origins
            .GroupBy(origin => (origin.Period - Plan.First) / interval, (_, run) => run.ToArray())
            .ToArray();
        var modes = context.Workers.Map("modes", runs.Length, index =>
            BacktestPlan.At(runs[index][0].Period, () =>
                Estimate(model, runs[index][0], context.Random.Child(runs[index][0].Period.Ordinal))
            )
        );
        context.Write(
            BacktestFiles.Modes,
            runs.Zip(modes, (run, mode) => new BacktestModeRow(run[0].Period, mode)),
            model.Unknowns.Select(unknown => unknown.Name)
        );

        List<BacktestRow> rows = [];
        List<RivalRow> others = [];
        foreach (
            var (origin, mode) in runs.Zip(modes)
                .SelectMany(pair => pair.First, (pair, origin) => (origin, pair.Second))
        )
        {
            var steps = Math.Min(Plan.Horizon, final.Sample.Last - origin.Period);
            rows.AddRange(BacktestPlan.At(origin.Period, () => Rows(model, origin, mode, wanted, steps, final)));
            others.AddRange(
                BacktestPlan
                    .At(origin.Period, () => rivals.Forecasts(origin.Table, origin.Data.First!.Value, steps))
                    .Select(row => row with { Forecast = labels[row.Variable].Natural(row.Forecast) })
            );
        }

        context.Write(BacktestFiles.Rivals, others);
        context.Write(BacktestFiles.RivalScores, Rivals.Score(rows, others));
        foreach (
            var (origin, warning) in origins
                .SelectMany(
                    origin => origin.Data.Warnings.Except(whole.Warnings),
                    (origin, warning) => (origin.Period, warning)
                )
                .DistinctBy(item => item.warning)
        )
        {
            context.Warn(
                Phrase.Of($"At the forecast origin {origin}: {warning}", $"Na origem de previsão {origin}: {warning}")
            );
        }

        return rows;
    }

    private void RequireFairScores(StudyModel model)
    {
        var requests = model.Requests;
        model.RequireDataUnits(Plan.Setting);
        if (requests.ModeFile is not null)
        {
            throw Plan.Setting.Error(
                "a mode_file holds estimates that may have seen later data. Remove it for a backtest."
            );
        }

        if (Plan.Window is not null && (requests.Trends.Count + requests.Variances.Count > 0 || requests.FirstRow > 1))
        {
            throw Plan.Setting["window"]!.Error(
                "observation_trends, heteroskedastic_shocks and first_obs count from the sample's first row, which a window moves. Remove one or the other."
            );
        }
    }

    private string InStudy(string name) => settings.Table["observed"]?[name]?.Text() ?? name;

    /// <summary>Only the variables that are needed, since one that is there for comparison may not yet exist.</summary>
    private Origin Know(StudyModel model, Dictionary<string, Series> series, Sample sample)
    {
        var needed = model.Requests.Observed.Select(InStudy).Concat(rivals.Variables);
        var table = new VariableEvaluator(definitions, Plan.KnownAt(sample.Last, series), sample).Table(needed);
        return new Origin(sample.Last, table, model.Observe(table, sample.Last));
    }

    private double[] Estimate(StudyModel model, Origin origin, RandomStream random)
    {
        var target = model.Target(origin.Data);
        var isLocal = !searches && model.Requests.SeeksMode && model.Unknowns.Length > 0;
        return (isLocal ? ModeSearch.localMaximum(target, model.Initial)?.Value.Point : null)
            ?? ModelEstimate.AtMode(model, origin.Data, Workers.Serial, random).Mode.Point;
    }

    private BacktestRow[] Rows(
        StudyModel model,
        Origin origin,
        double[] mode,
        int[] wanted,
        int steps,
        VariableTable final
    )
    {
        if (
            model.Solve(origin.Data, mode) is not { } space
            || FilterTrace.origin(space, origin.Data.Observations) is not { IsOk: true } end
        )
        {
            throw model.Error(Estimability.Cause(model, origin.Data, mode));
        }

        // The data may end before the origin.
        var behind = origin.Period - (origin.Data.First!.Value + origin.Data.Periods - 1);
        var means = new Forecaster(space, [], wanted, behind + steps)
            .Means(end.ResultValue, Scenarios.baseline)
            .ResultValue;
        return
        [
            .. from name in scored.Select(item => item.Outcome).Index()
            from ahead in Enumerable.Range(1, steps)
            let label = labels[name.Item]
            select new BacktestRow(
                origin.Period,
                name.Item,
                ahead,
                origin.Period + ahead,
                label.Natural(means[behind + ahead - 1, name.Index]),
                label.Natural(rivals.NoChange(origin.Table, name.Item)),
                label.Natural(final.Columns[name.Item][origin.Period + ahead - final.Sample.First])
            ),
        ];
    }

    /// <summary>The study's variables, and the model's data, as they could be computed in a period.</summary>
    private sealed record Origin(Period Period, VariableTable Table, ModelData Data);
}
