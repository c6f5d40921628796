namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The [smooth] and [experiments] sections. The model's names are checked once its file has been read.</summary>
internal sealed class SmoothPlan
{
    public const int UsualHorizon = 20;

    /// <summary>Where nothing is named, the report shows this many of the observed variables, and of the others.</summary>
    private const int UsualShown = 4;

    private readonly Setting section;

    public SmoothPlan(Study study)
    {
        study.Required(ModelSettings.Section, "[smooth] or [experiments]");
        section = (study["smooth"] ?? Setting.EmptyTable("smooth", study.File)).Only(
            "variables",
            "compare",
            "decompose",
            "groups",
            "responses",
            "draws"
        );
        Draws = SolvedDraws.Checked(section["draws"]);
        ResponseHorizon = section["responses"]
            ?.Only("variables", "shocks", "horizon")["horizon"]
            ?.Integer(1, Scenario.LongestHorizon);
        Experiments = [.. study.Entries("experiments").Select(entry => new Experiment(entry.Key, entry.Value))];
        foreach (var (name, entry) in section["compare"]?.Entries ?? [])
        {
            new ModelSettings(study).RequireStudyData(entry);
            Compared[name] = new Definitions(study).Known(entry.Text(), entry);
        }

        Groups = new(study);
    }

    public Setting? Draws { get; }

    public int? ResponseHorizon { get; }

    public bool StatesResponses => section["responses"] is not null;

    public Experiment[] Experiments { get; }

    /// <summary>For a variable of the model, the study's variable that is set beside it.</summary>
    public OrderedDictionary<string, string> Compared { get; } = [];

    public ShockGroups Groups { get; }

    /// <summary>Whether the study asks for these results, which otherwise just follow the estimates.</summary>
    public static bool IsStated(Study study) => (study["smooth"] ?? study["experiments"]) is not null;

    public void CheckNames(StudyModel model)
    {
        _ = (Shown(model), Decomposed(model), Responding(model), Impulses(model, []), Groups.Stated(model));
        foreach (var experiment in Experiments)
            experiment.CheckNames(model);
    }

    public string[] Shown(StudyModel model)
    {
        var (observed, listed) = (model.Requests.Observed, model.Requests.Listed);
        var compared = (section["compare"]?.Entries ?? []).Select(entry =>
            entry.Value.With(entry.Key).Choice(model.Variables)
        );
        string[] usual =
        [
            .. listed.Count > 0
                ? listed
                : model.Variables.Except(observed).Take(UsualShown).Concat(observed.Take(UsualShown)),
        ];
        return [.. Chosen(section["variables"], model.Variables, usual).Union(compared)];
    }

    public string[] Decomposed(StudyModel model) =>
        Chosen(section["decompose"], model.Variables, model.Requests.Decomposed ?? Shown(model).Take(1));

    public string[] Responding(StudyModel model) =>
        Chosen(section["responses"]?["variables"], model.Variables, Shown(model));

    public string[] Impulses(StudyModel model, IEnumerable<string> usual) =>
        Chosen(
            section["responses"]?["shocks"],
            model.Shocks,
            model.Requests.ResponseShocks is [_, ..] stated ? stated : usual
        );

    private static string[] Chosen(Setting? stated, string[] names, IEnumerable<string> usual) =>
        [.. (stated?.SomeItems().Select(item => item.Choice(names)) ?? usual).Distinct()];
}
