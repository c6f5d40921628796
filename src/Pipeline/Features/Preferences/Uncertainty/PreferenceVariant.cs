using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>One entry of [variants]: the equations and the calibration under other settings.</summary>
internal sealed class PreferenceVariant(Variant variant)
{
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

    private readonly Setting span = variant.Study.Required("sample", "[variants]");

    public string Name => variant.Name;

    /// <summary>The search, which is all that matters beside the evidence.</summary>
    public string Search { get; } = variant.Study.Required("calibration", "[variants]").ToJson().ToJsonString();

    public PreferenceModel Model { get; } = new(variant.Study, "[variants]");

    /// <summary>The study as it stands, then its variants.</summary>
    public static PreferenceVariant[] ReadAll(Study study)
    {
        study.Required("calibration", "[variants]");
        return [.. Variant.ReadAll(study, study["variants"]!, Sections).Select(own => new PreferenceVariant(own))];
    }

    public void CheckNames(Study baseline)
    {
        var settings = $"{variant.Study["equations"]?.ToJson()} {variant.Study["policy"]!.ToJson()}";
        Model.Definitions.RequireUsed(variant, new(baseline), Regex.Split(Regex.Unescape(settings), @"\W+"));
    }

    public PolicyModel Estimate(Dictionary<string, Series> series) =>
        variant.Explaining(() => Model.Estimate(series, VariableEvaluator.Resolve(span, Model.Definitions, series)));
}
