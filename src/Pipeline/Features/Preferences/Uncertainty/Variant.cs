namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>One entry of [variants]: the study under other settings.</summary>
internal sealed class Variant(string name, Study study)
{
    public const string Baseline = Study.Baseline;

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

    /// <summary>The search, which is all that matters beside the evidence.</summary>
    public string Search { get; } = study.Required("calibration", "[variants]").ToJson().ToJsonString();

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
        return new(name, study.Vary(name, variant, Sections));
    }
}
