using EstimationPipeline.Pipeline.Features.StructuralFamily;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>The keys of [backtest] that concern a [model]: what is scored, and when it is estimated again.</summary>
internal sealed class ModelBacktest
{
    public static readonly string[] Keys = ["reestimate", "search", "record", "real_time"];

    private readonly Study study;
    private readonly Setting section;
    private readonly Setting[] scored;
    private readonly IReadOnlyList<Setting> followed;
    private readonly int? interval;
    private readonly bool searchesWidely;

    public ModelBacktest(Study study, Setting section)
    {
        var (settings, definitions) = (new ModelSettings(study), new Definitions(study));
        (this.study, this.section) = (study, section);
        settings.RequireStudyData(section);
        scored = [.. section.Required("variables").SomeItems().DistinctBy(item => settings.InStudy(item.Text()))];
        Outcomes = [.. scored.Select(item => definitions.Known(settings.InStudy(item.Text()), item))];
        (interval, searchesWidely) = (section["reestimate"]?.Integer(1, 100_000), section["search"]?.Flag() ?? false);
        followed = section["real_time"]?.SomeItems() ?? [];
        KeepsRecord = section["record"]?.Flag() ?? false;
    }

    /// <summary>The study's variable that is the outcome of each of the model's that is scored.</summary>
    public string[] Outcomes { get; }

    /// <summary>Whether bands are also made from past errors.</summary>
    public bool KeepsRecord { get; }

    /// <summary>The outcomes, by the model's names.</summary>
    public Dictionary<string, string> OutcomesByName => scored.Select(name => name.Text()).Zip(Outcomes).ToDictionary();

    public static void RequireNoHindsight(StudyModel model, Setting section)
    {
        model.RequireDataUnits(section);
        if (model.Requests.ModeFile is not null)
        {
            throw section.Error("a mode_file holds estimates that may have seen later data. Remove it for a backtest.");
        }
    }

    /// <summary>The model, once it is known to have the variables and to see nothing beyond an origin.</summary>
    public StudyModel Load(InputFiles inputs)
    {
        var model = new StudyModel(study, inputs);
        foreach (var name in scored.Concat(followed))
            name.Choice(model.Variables);
        RequireNoHindsight(model, section);
        var requests = model.Requests;
        if (
            section["window"] is { } window
            && (requests.Trends.Count + requests.Variances.Count > 0 || requests.FirstRow > 1)
        )
        {
            throw window.Error(
                "observation_trends, heteroskedastic_shocks and first_obs count from the sample's first row, which a window moves. Remove one or the other."
            );
        }

        return model;
    }

    /// <summary>Estimates the model at the first origin of each interval. The later ones keep those estimates.</summary>
    public (Origin[] Origins, IForecastSource Source) Estimate(BacktestPlan plan, StageContext context)
    {
        var (model, final) = (Load(context.Inputs), VariableTable.Read(context.Files));
        var (whole, random) = (model.Observe(final), context.Random);
        var origins = plan.Origins(final.Sample, whole.Sample!, context.Files);
        var data = context.Workers.Map("data", origins.Length, index =>
            origins[index].Explaining(() => ModelSource.DataAt(model, origins[index]))
        );
        context.Warn(
            origins
                .Zip(data, (origin, own) =>
                    own.Warnings.Except(whole.Warnings).Select(text => (origin.Period, Text: text))
                )
                .SelectMany(warnings => warnings)
                .DistinctBy(item => item.Text)
                .Select(item =>
                    Phrase.Of(
                        $"At the forecast origin {item.Period}: {item.Text}",
                        $"Na origem de previsão {item.Period}: {item.Text}"
                    )
                )
        );
        Origin[] firsts =
        [
            .. origins.DistinctBy(origin => (origin.Period - plan.First) / (interval ?? (int)plan.First.Frequency)),
        ];
        var modes = context.Workers.Map("modes", firsts.Length, index =>
            (
                firsts[index].Period,
                Point: firsts[index].Explaining(() => ModelSource.ModeAt(model, firsts[index], searchesWidely, random))
            )
        );
        context.Write(
            BacktestFiles.Modes,
            modes.Select(mode => new BacktestModeRow(mode.Period, mode.Point)),
            model.Estimated
        );
        var source = new ModelSource(model, [.. scored.Select(name => name.Text())], modes);
        if (followed.Count > 0)
            WriteRealTime(model, source, data, origins, context);
        return (origins, source);
    }

    private void WriteRealTime(
        StudyModel model,
        ModelSource source,
        ModelData[] data,
        Origin[] origins,
        StageContext context
    )
    {
        var smoothed = context.Workers.Map("real time", origins.Length, index =>
            origins[index].Explaining(() => source.Fitted(origins[index], data[index]).Solve().Smoothed)
        );
        var today = context
            .Files.Read(SmoothFiles.States)
            .ToDictionary(row => (row.Variable, row.Period), row => row.Smoothed);
        context.Write(
            BacktestFiles.RealTime,
            from name in followed.Select(item => item.Text()).Distinct()
            from own in data.Zip(smoothed).DistinctBy(pair => pair.First.Sample!.Last)
            let last = (Period: own.First.Sample!.Last, Row: own.First.Periods - 1, Entry: model.EntryOf(name))
            select new RealTimeRow(
                name,
                last.Period,
                own.Second.Variables[last.Row, last.Entry],
                own.Second.Deviations[last.Row, last.Entry],
                today[(name, $"{last.Period}")]
            )
        );
    }
}
