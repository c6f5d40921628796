using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>One entry of [policy.preferences]. With a horizon, the bank counts only that many periods.</summary>
internal sealed record PreferenceSet(string Name, Setting Setting, Preferences Preferences, int? Horizon)
{
    public const string Calibrated = "calibrated";
    public const string NoChange = "no_change";

    public static PreferenceSet[] ReadAll(PolicyProblem problem) =>
        [
            .. (problem.Setting["preferences"]?.Entries ?? []).Select(entry =>
            {
                var setting = entry.Value.Only("title", "discount", "weights", "horizon");
                setting["title"]?.Phrase();
                if (entry.Key is Calibrated or NoChange)
                    throw setting.Error($"the name '{entry.Key}' is taken. Choose another.");
                var preferences = new Preferences(
                    setting.Required("discount").Number(0, 1),
                    Weights(setting.Required("weights"), [.. problem.Loss.Select(term => term.Name)])
                );
                return new PreferenceSet(entry.Key, setting, preferences, setting["horizon"]?.Integer(1, 10_000));
            }),
        ];

    public static Phrase Title(Study study, string name) =>
        name switch
        {
            Calibrated => new Phrase("Calibrated", "Calibrada"),
            NoChange => new Phrase("No change", "Sem mudança"),
            _ => (study["policy"]?["preferences"]?[name] ?? study["projection"]?["scenarios"]?[name])?[
                "title"
            ]?.Phrase() ?? name,
        };

    private static double[] Weights(Setting setting, string[] terms)
    {
        double[] weights = setting.IsTable
            ? [.. terms.Select(term => setting.Only(terms)[term]?.Number(0, 1e100) ?? 0)]
            : [.. setting.Items().Select(item => item.Number(0, 1e100))];
        if (weights.Length != terms.Length)
        {
            throw setting.Error(
                $"there are {weights.Length} weights for the {terms.Length} loss terms {string.Join(", ", terms)}. Give one each."
            );
        }

        return weights.Sum() > 0 ? weights : throw setting.Error("every weight is zero. Make at least one positive.");
    }
}
