namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The keys of [forecast] that decide the numbers, as against those that only choose what to show.</summary>
internal sealed record ForecastSettings
{
    public const string Section = "forecast";

    public static readonly string[] Keys =
    [
        "horizon",
        "variables",
        "units",
        "scenarios",
        "policy_horizon",
        "published",
    ];

    private const int UsualHorizon = 8;

    /// <summary>With no study, it is a plain forecast.</summary>
    public ForecastSettings(Study? study = null)
    {
        Table = study?[Section];
        StatedHorizon = Table?["horizon"]?.Integer(1, Scenario.LongestHorizon);
        PolicyHorizon = Table?["policy_horizon"]?.Integer(0, Scenario.LongestHorizon);
        Units = Table?["units"]?.Choice("model", "quoted") == "quoted" ? Units.Quoted : Units.Model;
        Leading = Table?["variables"]?.SomeItems() ?? [];
        Scenarios = study is null ? [] : Scenario.ReadAll(Table?["scenarios"], study);
        foreach (var (variable, entry) in Table?["published"]?.Entries ?? [])
        {
            var name = Published[variable] = entry.Choice([.. study!.Entries("series").Select(series => series.Key)]);
            if (study["series"]![name] is { } own && own["reference"] is null && own["file"] is not null)
            {
                throw entry.Error(
                    $"'{name}' is not a series of dated forecasts. Name its `reference` column in [series]."
                );
            }
        }
    }

    /// <summary>Null if only the model's file can ask for a forecast.</summary>
    public Setting? Table { get; }

    public int? StatedHorizon { get; init; }

    /// <summary>In periods after the current one.</summary>
    public int? PolicyHorizon { get; }

    /// <summary>Of the band, the scenarios' paths and the files.</summary>
    public Units Units { get; }

    /// <summary>The variables that the study asks for.</summary>
    public IReadOnlyList<Setting> Leading { get; }

    public Scenario[] Scenarios { get; }

    /// <summary>For a variable of the model, the dated series of someone's published forecasts of it.</summary>
    public OrderedDictionary<string, string> Published { get; } = [];

    /// <summary>0 if neither the study nor the model's file asks for a forecast.</summary>
    public int Horizon(StudyModel model) =>
        StatedHorizon ?? (model.Requests.Horizon > 0 || Table is null ? model.Requests.Horizon : UsualHorizon);

    /// <summary>The longest span over which shocks are anticipated.</summary>
    public int Foresight(StudyModel model, ModelData data) =>
        Scenarios.Any(scenario => scenario.IsAnticipated) ? Horizon(model) + ForecastFrame.MostRewound(data) : 0;

    public void CheckNames(StudyModel model, Study study)
    {
        foreach (
            var name in Leading.Concat(
                Published.Keys.Select(variable => Table!["published"]![variable]!.With(variable))
            )
        )
        {
            name.Choice(model.Variables);
        }

        var continued = Scenarios
            .SelectMany(scenario => scenario.Series)
            .Concat(new Completion(study).Series)
            .ToArray();
        foreach (var setting in continued.Select(own => own.Setting).Append(Table?["published"]).OfType<Setting>())
        {
            model.Settings.RequireStudyData(setting);
            model.RequireDataUnits(setting);
        }

        foreach (var scenario in Scenarios)
            scenario.CheckNames(model.Variables, model.Shocks);
        var implied = Scenarios.SelectMany(scenario => scenario.Paths).Where(path => path.Values.Length == 0).ToArray();
        if (continued.Length == 0)
        {
            implied.FirstOrDefault()?.Setting.Required("values");
            return;
        }

        var definitions = new Definitions(study);
        var variables = implied
            .Select(path => definitions.Known(model.Settings.InStudy(path.Name), path.Setting))
            .Concat(model.ObservedAmong(definitions.Names));
        if (
            continued.ExceptBy(variables.SelectMany(definitions.SeriesBehind), own => own.Name).FirstOrDefault() is
            { } idle
        )
        {
            throw idle.Setting.Error(
                $"this has no effect, since no variable that the model observes is made from '{idle.Name}'. Remove it."
            );
        }
    }
}
