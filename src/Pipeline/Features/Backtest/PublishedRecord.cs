namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>Repeats a scenario on each day on which someone published a forecast, with only what was public then.</summary>
internal sealed class PublishedRecord
{
    public const string Key = "published";

    private readonly Study study;
    private readonly Setting setting;
    private readonly ForecastSettings settings;
    private readonly Scenario? scenario;
    private readonly double? share;

    private PublishedRecord(Study study, Setting setting)
    {
        (this.study, this.setting, settings) = (study, setting, new(study));
        new ModelSettings(study).RequireStudyData(setting);
        if (settings.Published.Count == 0)
            throw setting.Error("no published forecasts are named. List their series under forecast.published.");
        if (
            new[] { study.Required("sample", "[backtest]"), study[ModelSettings.Section]!["sample"] }
                .OfType<Setting>()
                .FirstOrDefault(span => Sample.Bounds(span).Last is not null) is
            { } closed
        )
        {
            throw closed.Error($"{setting.Key} needs a sample that ends with each day's data. Leave its end open.");
        }

        share = study["backtest"]![AdjustedFigures.Key]?.Number(0, 1);
        var name = setting.Choice([Scenario.Baseline, .. settings.Scenarios.Select(own => own.Name)]);
        scenario = Array.Find(settings.Scenarios, own => own.Name == name);
    }

    /// <summary>Null if the study does not ask for one.</summary>
    public static PublishedRecord? Of(Study study) =>
        study["backtest"]![Key] is { } setting ? new(study, setting)
        : study["backtest"]![AdjustedFigures.Key] is { } idle
            ? throw idle.Error($"this has no effect without `{Key}`. Remove it.")
        : null;

    public StudyModel Load(InputFiles inputs)
    {
        var model = new StudyModel(study, inputs);
        ModelBacktest.RequireNoHindsight(model, setting);
        return model;
    }

    public void Write(StageContext context)
    {
        var (model, now, random) = (Load(context.Inputs), Knowledge.Of(study, context.Files), context.Random);
        var definitions = new Definitions(study);
        var said = settings.Published.ToDictionary(
            pair => pair.Key,
            pair => now.Series.GetValueOrDefault(pair.Value)?.Statements ?? []
        );
        DateOnly[] days = [.. said.Values.SelectMany(all => all).Select(figure => figure.Date).Distinct().Order()];
        Outlook On(DateOnly day)
        {
            var known = now with { Day = day, Series = now.Publication.KnownOn(day, now.Series) };
            var sample = VariableEvaluator.Resolve(study["sample"]!, definitions, known.Series);
            var origin = new Origin(definitions, known, sample, sample.First, 0);
            var mode =
                model.Unknowns.Length == 0 ? [] : ModelSource.ModeAt(model, origin, searchesWidely: false, random);
            return new(
                new(study, settings, FittedModel.At(model, ModelSource.DataAt(model, origin), mode), known),
                scenario?.Repeatable()
            );
        }

        var past = days.Zip(
                context.Workers.Map("published forecasts", days.Length, index =>
                    InputException.Within($"in the record, on {days[index]:O}", () => On(days[index]))
                )
            )
            .ToDictionary();
        Guess GuessOf(Outlook own, DateOnly day, string variable, Period period)
        {
            var previous = said[variable]
                .Where(figure => figure.Date < day)
                .OrderByDescending(figure => figure.Date)
                .ThenBy(figure => Math.Abs(figure.Period - period))
                .ThenByDescending(figure => figure.Period)
                .Take(1)
                .ToArray();
            var forecast = own.Value(variable, period);
            return previous is [var last]
                ? new(
                    day,
                    variable,
                    period,
                    forecast,
                    last.Value,
                    forecast - past[last.Date].Value(variable, last.Period)
                )
                : new(day, variable, period, forecast, double.NaN, double.NaN);
        }

        Guess[] record =
        [
            .. from day in days
            from pair in said
            from figure in pair.Value.Where(own => own.Date == day).OrderBy(own => own.Period)
            select GuessOf(past[day], day, pair.Key, figure.Period) with
            {
                Published = figure.Value,
            },
        ];
        var adjusted = new AdjustedFigures(record, share);
        context.Write(
            BacktestFiles.Published,
            record.Select(own => new PublishedRow(
                Period.Of(own.Day),
                own.Variable,
                own.Period,
                own.Period - Period.Containing(own.Day, own.Period.Frequency),
                own.Forecast,
                own.Published,
                own.Previous,
                Units.Quoted,
                adjusted.Of(own),
                adjusted.Share(own)
            ))
        );
        if (days is [.., var latest])
        {
            var today = new Outlook(
                new(study, settings, FittedModel.Load(study, context.Inputs, context.Files), now),
                scenario
            );

            // The next figures come after all that are public today.
            Guess[] guesses =
            [
                .. from pair in said
                where pair.Value.Count > 0
                from period in pair
                    .Value.Where(own => own.Date == latest)
                    .Select(own => own.Period)
                    .Union(today.Horizon)
                    .Order()
                where today.Has(pair.Key, period)
                select GuessOf(today, DateOnly.MaxValue, pair.Key, period),
            ];
            context.Write(
                BacktestFiles.Preview,
                guesses.Select(own => new PreviewRow(
                    own.Variable,
                    own.Period,
                    own.Forecast,
                    own.Previous,
                    adjusted.Of(own),
                    adjusted.Share(own),
                    Period.Of(latest),
                    Units.Quoted
                ))
            );
            WriteNews(past[latest], today, guesses, context);
        }

        if (scenario is { IsDated: true })
        {
            context.Warn(
                Phrase.Of(
                    $"The record leaves out the values that the scenario {scenario.Name} states for particular periods, since they were not known on earlier days.",
                    $"O histórico omite os valores que o cenário {scenario.Name} declara para períodos específicos, pois não eram conhecidos nos dias anteriores."
                )
            );
        }
    }

    /// <summary>What has moved our forecast since the last published one. The first variable's furthest period leads.</summary>
    private static void WriteNews(Outlook then, Outlook today, Guess[] guesses, StageContext context)
    {
        ForecastCell[] cells =
        [
            .. guesses
                .Where(own => then.Has(own.Variable, own.Period))
                .GroupBy(own => own.Variable)
                .SelectMany(own => own.Reverse())
                .Select(own => new ForecastCell(own.Variable, $"{own.Period}")),
        ];
        if (cells.Length == 0)
            return;
        foreach (
            var (file, content) in News.Between(then.Basis, today.Basis, (then.Scenario, today.Scenario), cells)
                .Format(BacktestFiles.News)
        )
        {
            context.Write(Path.GetFileName(file), content);
        }
    }

    /// <summary>One day's mean forecasts, in quoted units.</summary>
    private sealed class Outlook
    {
        private readonly Dictionary<string, ForecastStep[]> paths;

        public Outlook(ForecastBasis basis, Scenario? scenario)
        {
            var (model, labels) = (basis.Fitted.Model, basis.Labels);
            var forecast = basis.Forecast(basis.Settings.Foresight(model, basis.Fitted.Data));
            (Basis, Scenario) = (basis, scenario);
            paths = forecast
                .Means(scenario)
                .ToDictionary(path => path.Variable, path => path.In(Units.Quoted, labels).Steps);
            Horizon = basis.Settings.PolicyHorizon is { } ahead
                ? [Period.Parse(forecast.Frame.Label(forecast.Now + ahead))]
                : [];
        }

        public ForecastBasis Basis { get; }

        public Scenario? Scenario { get; }

        /// <summary>The policy horizon, if the study has one.</summary>
        public Period[] Horizon { get; }

        public bool Has(string variable, Period period) => paths[variable].Any(step => step.Period == $"{period}");

        public double Value(string variable, Period period) =>
            Array.Find(paths[variable], step => step.Period == $"{period}")?.Value
            ?? throw new InputException(
                $"in the record, on {Basis.Known!.Day:O}: the published figure for {period} is outside our forecast of {variable}, {paths[variable][0].Period} to {paths[variable][^1].Period}. Lengthen forecast.horizon."
            );
    }
}
