namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The [forecast] section. The model's names are checked once its file has been read.</summary>
internal sealed class ForecastPlan
{
    private readonly Study study;

    public ForecastPlan(Study study)
    {
        (this.study = study).Required(ModelSettings.Section, "[forecast]");
        var section = study[ForecastSettings.Section]
            ?.Only([.. ForecastSettings.Keys, "draws", "band", "table", "lead", "decompose", "what_if"]);
        (Settings, Draws) = (new ForecastSettings(study), SolvedDraws.Checked(section?["draws"]));
        Band = section?["band"] is { } band ? new TargetBand(study, band, Settings.Units) : null;
        Tabled = section?["table"]?.SomeItems() ?? Settings.Leading;
        Lead = section?["lead"]?.Choice(Names) ?? Scenario.Baseline;
        Decomposed = section?["decompose"] is { IsTable: true } targets
            ? [.. targets.Entries.Select(entry => (entry.Value.With(entry.Key), (Setting?)entry.Value))]
            :
            [
                .. (section?["decompose"]?.SomeItems() ?? [])
                    .DistinctBy(name => name.Text())
                    .Select(name => (name, (Setting?)null)),
            ];
        string[] assumed =
        [
            .. this[Lead] is { } lead
                ? lead
                    .Series.Select(own => own.Name)
                    .Union(lead.Paths.Where(path => !path.IsAdjustment).Select(path => path.Name))
                : [],
        ];
        if (assumed.Length == 0 && section?["what_if"] is { } idle)
        {
            throw idle.Error(
                "it varies the assumptions of the lead scenario, and there are none. Name a scenario with `lead`."
            );
        }

        Varied = [.. (section?["what_if"]?.SomeItems() ?? []).DistinctBy(name => name.Choice(assumed))];
        Completes = new Completion(study).Series.Length > 0;
    }

    public ForecastSettings Settings { get; }

    public Setting? Draws { get; }

    public TargetBand? Band { get; }

    /// <summary>The variables of the short table; by default, the leading ones.</summary>
    public IReadOnlyList<Setting> Tabled { get; }

    /// <summary>The scenario that the report opens with.</summary>
    public string Lead { get; }

    /// <summary>Variables whose distance from a target is split. A target is a number or a variable; null is the steady state.</summary>
    public (Setting Variable, Setting? Target)[] Decomposed { get; }

    /// <summary>The lead scenario's series or paths that the what-if workbook takes.</summary>
    public Setting[] Varied { get; }

    public bool Completes { get; }

    public string[] Names => [Scenario.Baseline, .. Settings.Scenarios.Select(scenario => scenario.Name)];

    /// <summary>The lead, and then the others in the study's order.</summary>
    public string[] InOrder => [.. Names.OrderBy(name => name != Lead).ThenBy(name => name == Scenario.Baseline)];

    /// <summary>Null for the baseline.</summary>
    public Scenario? this[string name] => Array.Find(Settings.Scenarios, scenario => scenario.Name == name);

    public Phrase Title(string name) =>
        this[name]?.Title
        ?? (
            Lead == name ? new Phrase("Baseline", "Cenário básico") : new Phrase("The model alone", "O modelo sozinho")
        );

    public void CheckNames(StudyModel model)
    {
        Settings.CheckNames(model, study);
        foreach (var name in Tabled.Append(Band?.Setting["variable"]))
            name?.Choice(model.Variables);
        foreach (var (variable, target) in Decomposed)
        {
            var name = variable.Choice(model.Variables);
            if (target?.Value is string)
                target.Choice([.. model.Variables.Except([name])]);
            else
                target?.Number();
        }

        if (Band is not null)
            model.RequireDataUnits(Band.Setting);
    }
}
