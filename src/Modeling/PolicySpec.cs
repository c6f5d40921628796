namespace EstimationPipeline.Modeling;

/// <summary>Optimal policy, in place of the instruments' equations. They do not respond to the unseen shocks within the period.</summary>
internal sealed record Planner(SourcePosition At, bool IsCommitted, string[] Instruments, string[] Unseen)
{
    /// <summary>The parameter that planner_discount sets, by Dynare's name.</summary>
    public const string Discount = "optimal_policy_discount_factor";
}

/// <summary>What `osr` needs. Each weight multiplies one variance or covariance.</summary>
internal sealed class SimpleRuleSpec
{
    /// <summary>Null unless the file asks for the search.</summary>
    public SourcePosition? Command { get; set; }

    public List<string> Parameters { get; set; } = [];

    public Dictionary<(string Variable, string Other), double> Weights { get; } = [];

    public Dictionary<string, (double Lower, double Upper)> Bounds { get; } = [];
}

internal sealed partial class ModelSpec
{
    public Planner? Planner { get; set; }

    public ModEquation? PlannerObjective { get; set; }

    public SimpleRuleSpec SimpleRule { get; } = new();

    /// <summary>The λ of the Hodrick-Prescott filter, if moments are those of the cycles.</summary>
    public double? HpSmoothing { get; set; }

    /// <summary>The variables and shocks whose responses are charted; all, if empty.</summary>
    public (List<string> Variables, List<string> Shocks) Charted { get; } = ([], []);
}
