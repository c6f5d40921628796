namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The [forecast] section. The model's names are checked once its file has been read.</summary>
internal sealed class ForecastPlan
{
    private const int UsualHorizon = 8;

    private readonly Setting? section;
    private readonly int? horizon;

    public ForecastPlan(Study study)
    {
        study.Required(ModelSettings.Section, "[forecast]");
        section = study["forecast"]?.Only("horizon", "variables", "draws", "band", "scenarios");
        horizon = section?["horizon"]?.Integer(1, SmoothPlan.LongestHorizon);
        Draws = SolvedDraws.Checked(section?["draws"]);
        Shown = section?["variables"]?.SomeItems();
        Scenarios =
        [
            .. (section?["scenarios"]?.Entries ?? []).Select(entry => new StatedScenario(entry.Key, entry.Value)),
        ];
        if (Array.Find(Scenarios, scenario => scenario.Name == ForecastFiles.Baseline) is { } clash)
            throw clash.Table.Error("'baseline' is the name of the forecast with no scenario. Choose another.");
        Band = section?["band"]?.Only("variable", "lower", "upper");
        Band?.Required("variable").Text();
        foreach (var bound in Band is null ? [] : new[] { Band.Required("lower"), Band.Required("upper") })
        {
            if (bound.Value is string name)
                new Definitions(study).Known(name, bound);
            else
                bound.Number();
        }
    }

    /// <summary>False if only the model's file can ask for a forecast.</summary>
    public bool IsStated => section is not null;

    public Setting? Draws { get; }

    public IReadOnlyList<Setting>? Shown { get; }

    public StatedScenario[] Scenarios { get; }

    public Setting? Band { get; }

    public void CheckNames(StudyModel model)
    {
        foreach (var name in (Shown ?? []).Append(Band?["variable"]))
            name?.Choice(model.Variables);
        foreach (var scenario in Scenarios)
            scenario.CheckNames(model.Variables, model.Shocks);
    }

    /// <summary>0 if neither the study nor the model's file asks for a forecast.</summary>
    public int Horizon(StudyModel model) =>
        horizon ?? (model.Requests.Horizon > 0 || section is null ? model.Requests.Horizon : UsualHorizon);

    /// <summary>The band in a period. A variable of the study keeps its last value.</summary>
    public (double Floor, double Ceiling) BandIn(Period period, RunFiles files)
    {
        double Bound(Setting bound) =>
            bound.Value is string name
                ? VariableTable
                    .Read(files)
                    .Series(name)
                    .Where(item => item.When.Time <= period.Time)
                    .Select(item => item.Value)
                    .LastOrDefault(double.IsFinite, double.NaN)
                : bound.Number();
        return (Bound(Band!["lower"]!), Bound(Band["upper"]!));
    }
}
