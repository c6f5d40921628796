namespace EstimationPipeline.Pipeline.Features;

/// <summary>One entry of [variants]: the study under other settings.</summary>
internal sealed class Variant(string name, Study study)
{
    public const string Baseline = "baseline";

    private static readonly string[] Sections =
    [
        "sample",
        "variables",
        "identities",
        "equations",
        "estimation",
        "policy",
        "calibration",
    ];

    private readonly Setting span = study.Required("sample", "[variants]");

    public string Name => name;

    public PreferenceModel Model { get; } = new(study, "[variants]");

    /// <summary>The study as it stands, then its variants.</summary>
    public static Variant[] ReadAll(Study study)
    {
        study.Required("calibration", "[variants]");
        return
        [
            new(Baseline, study),
            .. study.Entries("variants").Select(entry => Read(study, entry.Key, entry.Value)),
        ];
    }

    public PolicyModel Estimate(Dictionary<string, Series> series)
    {
        try
        {
            return Model.Estimate(series, VariableEvaluator.Resolve(span, Model.Definitions, series));
        }
        catch (InputException fault)
        {
            throw new InputException($"in the variant '{name}': {fault.Message}");
        }
    }

    private static Variant Read(Study study, string name, Setting variant)
    {
        variant.Only("title", "set")["title"]?.Phrase();
        if (name == Baseline)
            throw variant.Error($"the name '{Baseline}' is taken. Choose another.");
        var changes = variant.Required("set").SomeItems();
        return
            changes.FirstOrDefault(change => !Sections.Contains(change.Text().Split('.', '=')[0].Trim())) is { } other
            ? throw other.Error(
                $"a variant can set only {string.Join(", ", Sections)}, as in \"estimation.method=sur\"."
            )
            : new(name, study.With([.. changes.Select(change => change.Text())]));
    }
}
