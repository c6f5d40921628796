namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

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
        var whole = study.Fresh();
        whole.Required("policy", "[projection]");
        Policy = new PolicyPlan(whole);
        Policy.RequireState("[projection]");
        if (Policy.Sets.Length == 0 && whole["calibration"] is null)
        {
            throw setting.Error(
                "there is no rule to project with. Add [calibration], or a set under [policy.preferences]."
            );
        }

        var scenarios = setting["scenarios"]?.Entries ?? [];
        Scenarios = [.. scenarios.Select(entry => RuleScenario.Read(entry.Key, entry.Value, Policy, Labels))];
        foreach (var scenario in Scenarios)
            scenario.Stated?.CheckNames([.. Definitions.Names], Shocks);
    }

    public PolicyPlan Policy { get; }

    /// <summary>Each equation's, then the bank's departure from its rule.</summary>
    public string[] Shocks => [.. Policy.Shocks, Policy.Problem.Instrument];

    public int Horizon { get; }

    public bool KeepsOriginRate { get; }

    public int FanPaths { get; }

    public Definitions Definitions { get; }

    public Labels Labels { get; }

    public RuleScenario[] Scenarios { get; }
}
