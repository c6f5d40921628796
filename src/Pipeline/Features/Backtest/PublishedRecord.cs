using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>Repeats a scenario on each day on which someone published a forecast, with only what was public then.</summary>
internal sealed class PublishedRecord
{
    public const string Key = "published";

    private readonly Study study;
    private readonly Setting setting;
    private readonly ForecastSettings settings;
    private readonly Scenario? scenario;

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

        var name = setting.Choice([Scenario.Baseline, .. settings.Scenarios.Select(own => own.Name)]);
        scenario = Array.Find(settings.Scenarios, own => own.Name == name);
    }

    /// <summary>Null if the study does not ask for one.</summary>
    public static PublishedRecord? Of(Study study) =>
        study["backtest"]![Key] is { } setting ? new(study, setting) : null;

    public StudyModel Load(InputFiles inputs)
    {
        var model = new StudyModel(study, inputs);
        ModelBacktest.RequireNoHindsight(model, setting);
        return model;
    }

    public void Write(StageContext context)
    {
        var (model, now, random) = (Load(context.Inputs), Knowledge.Of(study, context.Files), context.Random);
        var (definitions, labels) = (new Definitions(study), new Labels(study));
        var said = settings.Published.ToDictionary(
            pair => pair.Key,
            pair => now.Series.GetValueOrDefault(pair.Value)?.Statements ?? []
        );
        DateOnly[] days = [.. said.Values.SelectMany(all => all).Select(figure => figure.Date).Distinct().Order()];
        IEnumerable<PublishedRow> On(DateOnly day)
        {
            var known = now with { Day = day, Series = now.Publication.KnownOn(day, now.Series) };
            var sample = VariableEvaluator.Resolve(study["sample"]!, definitions, known.Series);
            var paths = Forecast(model, new Origin(definitions, known, sample, sample.First, 0), random);
            return from pair in said
                from figure in pair.Value.Where(own => own.Date == day).OrderBy(own => own.Period)
                let path = (paths[model.EntryOf(pair.Key)] with { Variable = model.Settings.InStudy(pair.Key) }).In(
                    Units.Quoted,
                    labels
                )
                let own = Array.Find(path.Steps, step => step.Period == $"{figure.Period}")
                    ?? throw new InputException(
                        $"the published figure for {figure.Period} is outside our forecast of {pair.Key}, {path.Steps[0].Period} to {path.Steps[^1].Period}. Lengthen forecast.horizon."
                    )
                let ahead = figure.Period - Period.Containing(day, sample.Frequency)
                select new PublishedRow(
                    Period.Of(day),
                    pair.Key,
                    figure.Period,
                    ahead,
                    own.Value,
                    figure.Value,
                    Previous(pair.Value, figure),
                    Units.Quoted
                );
        }

        var rows = context.Workers.Map("published forecasts", days.Length, index =>
            InputException.Within($"in the record, on {days[index]:O}", () => On(days[index]).ToArray())
        );
        context.Write(BacktestFiles.Published, rows.SelectMany(day => day));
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

    private static double Previous(IReadOnlyList<Statement> all, Statement figure) =>
        all.Where(own => own.Date < figure.Date)
            .OrderByDescending(own => own.Date)
            .ThenBy(own => Math.Abs(own.Period - figure.Period))
            .ThenByDescending(own => own.Period)
            .Select(own => own.Value)
            .FirstOrDefault(double.NaN);

    private ForecastPath[] Forecast(StudyModel model, Origin origin, RandomStream random)
    {
        var data = ModelSource.DataAt(model, origin);
        var mode = model.Unknowns.Length == 0 ? [] : ModelSource.ModeAt(model, origin, searchesWidely: false, random);
        var solved = new SolvedDraws(
            FittedModel.At(model, data, mode),
            Workers.Serial,
            foresight: settings.Foresight(model, data)
        );
        var forecast = new ModelForecast(solved, settings, Workers.Serial, origin.Known)
        {
            Labels = settings.Units == Units.Quoted ? ModelNames.Labels(study, ModelNames.Of(model, data)) : null,
        };
        return forecast.Means(scenario?.Repeatable());
    }
}
