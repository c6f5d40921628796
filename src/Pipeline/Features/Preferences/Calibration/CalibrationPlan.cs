using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>All that the calibrate stage reads of a study. <paramref name="Names"/> are the loss terms' labels.</summary>
internal sealed record CalibrationPlan(
    Calibration.Search Search,
    NamedForm[]? Taylor,
    SideSearch[] Sides,
    Phrase[] Names
)
{
    public Phrase[] Warnings { get; private init; } = [];

    public static CalibrationPlan Read(Study study)
    {
        // The economy reaches this stage through the policy files, so named preferences can change without a rerun.
        var (whole, setting) = (study.Fresh(), study["calibration"]!);
        whole.Required("policy", "[calibration]");
        var policy = new PolicyPlan(whole);
        policy.RequireState("[calibration]");
        string[] terms = [.. policy.Problem.Loss.Select(term => term.Name)];
        var search = CalibrationSettings.Read(setting, terms.Length);
        return new(
            search,
            setting["taylor"] is { } stated ? NamedForm.ReadAll(stated.SomeItems(), new Definitions(study)) : null,
            SideSearch.ReadAll(setting, terms),
            [.. terms.Select(term => study["labels"] is null ? term : policy.Labels[term].Name)]
        )
        {
            Warnings = [.. MistypedLags.InTerms(setting["taylor"]), .. CalibrationSettings.Idle(setting, search)],
        };
    }
}
