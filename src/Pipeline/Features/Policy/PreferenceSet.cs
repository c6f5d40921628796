using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>One entry of [policy.preferences]. With a horizon, the bank counts only that many periods.</summary>
internal sealed record PreferenceSet(string Name, Preferences Preferences, int? Horizon)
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
                return new PreferenceSet(entry.Key, preferences, setting["horizon"]?.Integer(1, 10_000));
            }),
        ];

    public static Phrase Title(Study study, string name) =>
        name switch
        {
            Calibrated => new Phrase("Calibrated", "Calibrada"),
            NoChange => new Phrase("No change", "Sem mudança"),
            _ => study["policy"]?["preferences"]?[name]?["title"]?.Phrase() ?? name,
        };

    /// <summary>Stops if the two Riccati solvers disagree, and warns of an explosive closed loop.</summary>
    public static IEnumerable<Phrase> Check(string name, Rule rule)
    {
        if (rule.CheckDifference > 1e-5 * (1 + rule.Coefficients.Max(Math.Abs)))
        {
            throw new AnalysisException(
                $"Doubling and value iteration give different rules for the preferences '{name}': the problem is too close to singular. Give the instrument's change some weight."
            );
        }

        if (rule.LargestRoot > 1 + 1e-8)
        {
            yield return Phrase.Of(
                $"Under the preferences '{name}' the closed loop is explosive (largest root {rule.LargestRoot:F4}). Discounting keeps the loss finite, but long projections drift without limit.",
                $"Com as preferências '{name}', a malha fechada é explosiva (maior raiz {rule.LargestRoot:F4}). O desconto mantém a perda finita, mas projeções longas divergem."
            );
        }
    }

    public Rule Solve(Economy economy) =>
        Horizon is { } horizon
            ? OptimalRule.solveFinite(economy, Preferences, horizon)
            : OptimalRule.solve(economy, Preferences)?.Value
                ?? throw new AnalysisException(
                    $"The preferences '{Name}' have no stabilising rule in the estimated economy. Lower their discount factor, or weigh the instrument's change."
                );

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
