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
        section = study["forecast"]?.Only("horizon", "variables", "draws", "units", "band", "scenarios");
        horizon = section?["horizon"]?.Integer(1, Scenario.LongestHorizon);
        Draws = SolvedDraws.Checked(section?["draws"]);
        Units = section?["units"]?.Choice("model", "quoted") == "quoted" ? Units.Quoted : Units.Model;
        Shown = section?["variables"]?.SomeItems();
        Scenarios = [.. (section?["scenarios"]?.Entries ?? []).Select(entry => new Scenario(entry.Key, entry.Value))];
        if (Array.Find(Scenarios, scenario => scenario.Name == ForecastFiles.Baseline) is { } clash)
            throw clash.Table.Error("'baseline' is the name of the forecast with no scenario. Choose another.");
        Band = section?["band"] is { } band ? new TargetBand(study, band, Units) : null;
    }

    /// <summary>False if only the model's file can ask for a forecast.</summary>
    public bool IsStated => section is not null;

    public Setting? Draws { get; }

    public IReadOnlyList<Setting>? Shown { get; }

    public Scenario[] Scenarios { get; }

    public TargetBand? Band { get; }

    /// <summary>Of the band, the scenarios' paths and the files.</summary>
    public Units Units { get; }

    public void CheckNames(StudyModel model)
    {
        foreach (var name in (Shown ?? []).Append(Band?.Setting["variable"]))
            name?.Choice(model.Variables);
        if (Band is not null)
            model.RequireDataUnits(Band.Setting);
        foreach (var scenario in Scenarios)
            scenario.CheckNames(model.Variables, model.Shocks);
    }

    /// <summary>0 if neither the study nor the model's file asks for a forecast.</summary>
    public int Horizon(StudyModel model) =>
        horizon ?? (model.Requests.Horizon > 0 || section is null ? model.Requests.Horizon : UsualHorizon);
}
