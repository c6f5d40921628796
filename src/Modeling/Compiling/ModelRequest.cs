namespace EstimationPipeline.Modeling;

/// <summary>An entry of the parameter vector: a parameter, or the standard error or correlation of shocks or measurement errors.</summary>
internal sealed record FreeParameter(
    string Name,
    AssignmentKind Kind = AssignmentKind.Parameter,
    string? OtherName = null
);

/// <summary>What to compile of a model.</summary>
internal sealed record ModelRequest
{
    /// <summary>As in Dynare's estimation, # variables follow these, and the parameters that were assigned from them do not.</summary>
    public IReadOnlyList<FreeParameter> Free { get; init; } = [];

    /// <summary>In place of the model's own. They need not be as many as the variables, and terms that are always zero are dropped.</summary>
    public IReadOnlyList<ModEquation>? Equations { get; init; }

    /// <summary>The variables whose measurement errors are wanted.</summary>
    public IReadOnlyList<string> Observed { get; init; } = [];

    /// <summary>Further expressions of the parameters.</summary>
    public IReadOnlyList<ModEquation> Extras { get; init; } = [];

    /// <summary>A planner's loss, quadratic in the current variables. The model then lacks its instruments' equations.</summary>
    public ModEquation? Objective { get; init; }

    /// <summary>An open model must be linear, and its steady state is neither sought nor checked.</summary>
    public bool IsOpen => Equations is not null || Objective is not null;
}
