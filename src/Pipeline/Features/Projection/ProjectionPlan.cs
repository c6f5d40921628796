namespace EstimationPipeline.Pipeline.Features;

/// <summary>The instrument is held for some periods, or set to rates in the model's units. The rule then takes over.</summary>
internal sealed record RateScenario(string Name, Phrase Title, int Hold, double[] Rates)
{
    public static RateScenario Read(string name, Setting setting, Setting policy, Labels labels)
    {
        var title = setting.Only("title", "hold", "rate")["title"]?.Phrase() ?? name;
        if (name is PreferenceSet.Calibrated or PreferenceSet.NoChange || policy["preferences"]?[name] is not null)
            throw setting.Error($"the name '{name}' is taken. Choose another.");
        if (setting["hold"] is null == setting["rate"] is null)
            throw setting.Error("give either hold, a number of periods, or rate, a list of values in natural units.");
        var instrument = labels[policy.Required("instrument").Text()];
        double[] rates = [.. setting["rate"]?.SomeItems().Select(item => instrument.Stored(item.Number())) ?? []];
        return rates.All(double.IsFinite)
            ? new(name, title, setting["hold"]?.Integer(1, 400) ?? 0, rates)
            : throw setting.Error("a rate is outside the values that the instrument can take.");
    }

    /// <summary>The observed rate at the origin, then the scenario's.</summary>
    public double[] Path(double observed, int horizon) =>
        [.. Enumerable.Repeat(observed, 1 + Hold).Concat(Rates).Take(1 + horizon)];
}

/// <summary>The [projection] section.</summary>
internal sealed class ProjectionPlan
{
    public ProjectionPlan(Study study)
    {
        var setting = study["projection"]!.Only("horizon", "origin_rate", "paths", "scenarios");
        Horizon = setting["horizon"]?.Integer(1, 400) ?? 8;
        KeepsOriginRate = setting["origin_rate"]?.Choice("rule", "observed") == "observed";
        FanPaths = setting["paths"]?.Integer(20, 200_000) ?? 1000;
        Definitions = new Definitions(study);
        Labels = new Labels(study, Definitions);

        // The rules reach this stage through their files.
        var policy = study.Fresh().Required("policy", "[projection]");
        if (policy["preferences"] is not { Entries.Count: > 0 } && study.Fresh()["calibration"] is null)
            throw setting.Error(
                "there is no rule to project with. Add [calibration], or a set under [policy.preferences]."
            );
        Scenarios =
        [
            .. setting["scenarios"]?.Entries.Select(entry => RateScenario.Read(entry.Key, entry.Value, policy, Labels))
                ?? [],
        ];
    }

    public int Horizon { get; }

    public bool KeepsOriginRate { get; }

    public int FanPaths { get; }

    public Definitions Definitions { get; }

    public Labels Labels { get; }

    public RateScenario[] Scenarios { get; }
}
