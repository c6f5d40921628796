using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal enum Regime
{
    Discretion,
    Commitment,
}

/// <summary>One entry of [policy.preferences]. With a horizon, the bank counts only that many periods.</summary>
internal sealed record PreferenceSet(string Name, Preferences Preferences, int? Horizon, Regime Regime)
{
    public const string Calibrated = "calibrated";
    public const string NoChange = "no_change";

    public static PreferenceSet[] ReadAll(PolicyProblem problem, bool isForward) =>
        [
            .. problem.Setting["preferences"]?.Entries.Select(entry => Read(entry.Key, entry.Value, problem, isForward))
                ?? [],
        ];

    public static Preferences ReadPreferences(Setting setting, string[] terms) =>
        new(setting.Required("discount").Number(0, 1), Weights(setting.Required("weights"), terms));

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

    public NamedSetRow Row(double msd, double largestRoot, double difference) =>
        new(Name, Preferences.Discount, PreferenceSpace.normalise(Preferences).Weights, msd, largestRoot, difference);

    private static PreferenceSet Read(string name, Setting setting, PolicyProblem problem, bool isForward)
    {
        setting.Only("title", "discount", "weights", "horizon", "regime")["title"]?.Phrase();
        if (name is Calibrated or NoChange)
            throw setting.Error($"the name '{name}' is taken. Choose another.");
        if (isForward && setting["horizon"] is { } horizon)
            throw horizon.Error("a finite horizon is only for equations without leads. Remove it.");
        if (!isForward && setting["regime"] is { } idle)
            throw idle.Error("no equation has a lead, so discretion and commitment are the same. Remove this key.");
        var preferences = ReadPreferences(setting, problem.LossNames);
        var isCommitted = setting["regime"]?.Choice("discretion", "commitment") == "commitment";
        var regime = isCommitted ? Regime.Commitment : Regime.Discretion;
        return isCommitted && preferences.Discount == 0
            ? throw setting.Error("commitment needs a discount factor above zero.")
            : new(name, preferences, setting["horizon"]?.Integer(1, 10_000), regime);
    }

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
