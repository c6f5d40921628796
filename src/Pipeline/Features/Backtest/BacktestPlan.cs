namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>The [backtest] section: whose forecasts are scored, against which rivals, and from which origins.</summary>
internal sealed class BacktestPlan
{
    public const string Var = "var";

    private static readonly string[] Keys =
    [
        "first",
        "horizon",
        "step",
        "window",
        "announced",
        "days_after",
        PublishedRecord.Key,
        AdjustedFigures.Key,
        "variables",
        "no_change",
        Var,
        "rivals",
    ];

    private readonly Definitions definitions;
    private readonly Study study;
    private readonly string[] announced;
    private readonly int wait;
    private readonly int horizon;
    private readonly int? window;

    public BacktestPlan(Study study)
    {
        (this.study, Setting, definitions) = (study, study["backtest"]!, new Definitions(study));

        // A study with both a model and calibrated preferences backtests the model if it names `variables`.
        if (
            (Setting["variables"] is not null || study["calibration"] is null)
            && study[ModelSettings.Section] is not null
        )
        {
            Model = new ModelBacktest(study, Setting.Only([.. Keys, .. ModelBacktest.Keys]));
        }
        else
        {
            Rule = new PreferenceModel(study, "[backtest]");
        }

        First = (Rule is null ? Setting : Setting.Only(Keys))
            .Required("first")
            .Period(Sample.Bounds(study.Required("sample", "[backtest]")).First.Frequency);
        (horizon, Step) = (Setting["horizon"]?.Integer(1, 400) ?? 4, Setting["step"]?.Integer(1, 1000) ?? 1);
        window = Setting["window"]?.Integer(2, 100_000);
        string[] series = [.. study.Entries("series").Select(entry => entry.Key)];
        announced = [.. Setting["announced"]?.Items().Select(item => item.Choice(series)) ?? []];
        wait = Setting["days_after"]?.Integer(0, 366) ?? 0;
        Labels = new Labels(study, definitions);
        Scored = Model?.Outcomes
            ??
            [
                .. Setting["variables"]?.SomeItems().Select(item => item.Choice(Rule!.Variables)).Distinct()
                    ?? Rule!.Variables,
            ];
        var stills = (Setting["no_change"]?.Entries ?? []).ToLookup(entry => entry.Value.Value is false);
        Unrivalled = [.. stills[true].Select(entry => entry.Value.With(entry.Key).Choice(Scored))];
        var lastKnown = Pairs(stills[false]).ToDictionary();
        NoChange = new KnownValueSource.NoChange(
            Scored.Select(name => (name, lastKnown.GetValueOrDefault(name, name)))
        );
        if (Setting[Var] is { } system)
            Rivals[Var] = new VarSource(system, definitions, Scored);
        foreach (var (name, table) in Setting["rivals"]?.Entries ?? [])
        {
            if (name == Var)
                throw table.Error("'var' is the name of the VAR. Choose another.");
            table["title"]?.Phrase();
            if (table["average"] is not null)
            {
                Averages[name] = table.Only("title", "average")["average"]!.Choice([.. Rivals.Keys]);
                continue;
            }

            table.Only("title", "horizon", "forecasts", "average");
            Rivals[name] = new KnownValueSource.Survey(
                Pairs(table.Required("forecasts").Entries),
                table.Required("horizon").Integer(1, horizon)
            );
        }
    }

    public Setting Setting { get; }

    public Period First { get; }

    /// <summary>Null if the calibrated <see cref="Rule"/> is tested.</summary>
    public ModelBacktest? Model { get; }

    public PreferenceModel? Rule { get; }

    /// <summary>The periods between origins.</summary>
    public int Step { get; }

    public Labels Labels { get; }

    /// <summary>Variables for which no change is no fair rival.</summary>
    public string[] Unrivalled { get; }

    /// <summary>Rivals that are the mean of the tested forecast and another rival's.</summary>
    public OrderedDictionary<string, string> Averages { get; } = [];

    /// <summary>The study's variables whose forecasts are scored.</summary>
    public string[] Scored { get; }

    public IForecastSource NoChange { get; }

    public OrderedDictionary<string, IForecastSource> Rivals { get; } = [];

    /// <summary>The origins within the <paramref name="tested"/> sample, whose estimates start no earlier than it does.</summary>
    public Origin[] Origins(Sample whole, Sample tested, RunFiles files)
    {
        var (series, calendar, publication) = (
            IngestFiles.ReadSeries(files),
            MeetingCalendar.Read(files),
            new Publication(study, announced)
        );
        var last = tested.Last < whole.Last ? tested.Last : whole.Last - 1;
        var origins =
            from origin in (whole with { Last = last }).Periods
            where origin >= First && (origin - First) % Step == 0
            let sample = new Sample(origin - whole.First >= window ? origin - window.Value + 1 : whole.First, origin)
            let start = sample.First > tested.First ? sample.First : tested.First
            select new Origin(
                definitions,
                new(
                    study,
                    publication.KnownOn(origin.LastDay.AddDays(wait), series),
                    origin.LastDay.AddDays(wait),
                    calendar,
                    origin
                ),
                sample,
                start,
                Math.Min(horizon, whole.Last - origin)
            );
        return origins.ToArray() is [_, ..] some
            ? some
            : throw Setting["first"]!.Error(
                $"no origin falls before the sample's end, {last + 1}. Choose an earlier one."
            );
    }

    /// <summary>A warning for each setting that changes nothing.</summary>
    public IEnumerable<Phrase> Idle(Sample whole, Dictionary<string, Series> series)
    {
        if (window >= whole.Count - 1)
        {
            yield return Words.NoEffect(
                Setting["window"]!,
                new("no origin has more periods", "nenhuma origem tem mais períodos")
            );
        }

        foreach (var name in announced.Where(name => series.GetValueOrDefault(name)?.Frequency >= whole.Frequency))
        {
            yield return Words.NoEffect(
                Setting["announced"]!,
                Phrase.Of(
                    $"no period of {name} runs past an origin",
                    $"nenhum período de {name} vai além de uma origem"
                )
            );
        }
    }

    /// <summary>A table of scored variables, each with the study's variable that forecasts it.</summary>
    private (string, string)[] Pairs(IEnumerable<KeyValuePair<string, Setting>> entries) =>
        [
            .. entries.Select(entry =>
                (entry.Value.With(entry.Key).Choice(Scored), definitions.Known(entry.Value.Text(), entry.Value))
            ),
        ];
}
