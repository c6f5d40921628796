namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>
/// One entry of [projection.scenarios]. With `hold` or `rate`, the instrument is prescribed until the rule takes over.
/// Otherwise it is <paramref name="Stated"/> as a model's scenario is, by paths and shocks.
/// </summary>
internal sealed record RuleScenario(string Name, Setting Setting, int Hold, double[] Rates, Scenario? Stated)
{
    public Phrase Title { get; } = Setting["title"]?.Phrase() ?? Name;

    public static RuleScenario Read(string name, Setting setting, PolicyPlan policy, Labels labels)
    {
        var keys = setting
            .Only("title", "note", "hold", "rate", "paths", "shocks")
            .Entries.Keys.Except(["title", "note"])
            .ToArray();
        setting["note"]?.Phrase();
        if (name is PreferenceSet.Calibrated or PreferenceSet.NoChange || policy.Sets.Any(set => set.Name == name))
            throw setting.Error($"the name '{name}' is taken. Choose another.");
        if (keys.Length > 0 && !keys.Contains("hold") && !keys.Contains("rate"))
            return new(name, setting, 0, [], new Scenario(name, setting));
        if (keys.Length != 1)
        {
            throw setting.Error(
                "give either hold, a number of periods, or rate, a list of values in quoted units, or else paths."
            );
        }

        var instrument = labels[policy.Problem.Instrument];
        double[] rates = [.. setting["rate"]?.SomeItems().Select(item => instrument.InModel(item.Number())) ?? []];
        return rates.All(double.IsFinite)
            ? new(name, setting, setting["hold"]?.Integer(1, 400) ?? 0, rates, null)
            : throw setting.Error("a rate is outside the values that the instrument can take.");
    }

    /// <summary>The observed rate at the origin, then the scenario's.</summary>
    public double[] Prescribed(double observed, int horizon) =>
        [.. Enumerable.Repeat(observed, 1 + Hold).Concat(Rates).Take(1 + horizon)];
}
