using EstimationPipeline.Policy;

namespace EstimationPipeline.Modeling;

/// <summary>Solves a workspace's model under its own equations or under its planner. It serves one thread.</summary>
internal sealed class ModelSolver
{
    /// <summary>Residuals and slopes up to this size are zero but for rounding.</summary>
    private const double Negligible = 1e-9;

    private readonly ModelWorkspace workspace;
    private readonly Objective? objective;

    /// <summary>The model must have been compiled for <see cref="WithPlanner"/>'s request.</summary>
    public ModelSolver(ModelWorkspace workspace)
    {
        var (compiled, model) = (workspace.Compiled, workspace.Model);
        this.workspace = workspace;
        if (compiled.Spec.Planner is not { } planner)
        {
            Solver = new RationalSolver(model, compiled.Spec.Criterion);
            return;
        }

        int[] Places(string[] names, string[] all) => [.. names.Select(name => Array.IndexOf(all, name))];
        objective = new Objective(
            workspace.Weights,
            1,
            Places(NeedsInstruments(planner) ? planner.Instruments : [], compiled.Variables),
            Places(planner.Unseen, compiled.Shocks)
        );
        Solver = planner.IsCommitted
            ? new CommitmentSolver(model, Pattern(compiled.Layout), objective, compiled.Spec.Criterion)
            : new DiscretionSolver(model, objective, compiled.Spec.Criterion, 0);
    }

    public IRuleSolver Solver { get; }

    /// <summary>Adds the planner's loss, and its discount factor as the last extra, if the model has a planner.</summary>
    public static ModelRequest WithPlanner(ModelSpec spec, ModelRequest request)
    {
        if (spec.Planner is not { } planner)
            return request;
        var free = spec.Variables.Count - spec.Equations.Count;
        var fault =
            spec.PlannerObjective is null ? "there is no loss to minimise. Add planner_objective."
            : spec.IsLogLinear || spec.StaticEquations.Count > 0
                ? "optimal policy takes neither loglinear nor [static] equations. Remove them."
            : free < 1
                ? $"there are {spec.Equations.Count} equations for {spec.Variables.Count} variables, which leaves policy nothing to choose. Remove the instrument's equation."
            : NeedsInstruments(planner) && planner.Instruments.Length != free
                ? $"the equations leave {free} variable(s) free. Name that many, as in instruments=(i)."
            : null;
        if (fault is not null)
            throw planner.At.Error(fault);
        var discount = new ModEquation(planner.At, null, new Symbol(Planner.Discount));
        return request with { Objective = spec.PlannerObjective, Extras = [.. request.Extras, discount] };
    }

    /// <summary>Call after the workspace's <c>Set</c>. It moves the steady state to the planner's, and is false if there is none.</summary>
    public bool Prepare()
    {
        if (objective is null)
            return true;
        objective.Discount = workspace.Extras[^1];
        if (objective.Discount is not (> 0 and <= 1))
            return false;
        if (IsAtRest(workspace.Residuals) && IsAtRest(workspace.ObjectiveSlopes))
            return true;
        if (Solver is not CommitmentSolver planner)
            return false;
        if (!planner.MoveSteadyState(workspace.Residuals, workspace.ObjectiveSlopes, workspace.SteadyState))
            return false;
        workspace.SteadyState.CopyTo(workspace.AnySteadyState, 0);
        return true;
    }

    /// <summary>Why <see cref="Prepare"/> was false.</summary>
    public string Fault() =>
        objective!.Discount is not (> 0 and <= 1) ? "planner_discount must be above 0, and at most 1."
        : Solver is CommitmentSolver
            ? "the planner's conditions have no steady state. Look for a constant that makes a level drift."
        : !IsAtRest(workspace.Residuals)
            ? "under discretion the equations must hold at the steady state, which is zero unless steady_state_model gives one. Add that block, or remove the constants."
        : "under discretion the objective must be at its best in the steady state. Write it in deviations from there.";

    private static bool NeedsInstruments(Planner planner) => !planner.IsCommitted || planner.Unseen.Length > 0;

    private static bool IsAtRest(double[] values) =>
        Array.TrueForAll(values, static value => Math.Abs(value) <= Negligible);

    /// <summary>A model with a 1 in each lead and lag that the equations hold.</summary>
    private static FirstOrderModel Pattern(FirstOrderLayout layout)
    {
        var pattern = layout.NewModel();
        double[][,] matrices = [pattern.Future, pattern.Present, pattern.Past, pattern.Impact];
        foreach (var ((matrix, column), row, _) in layout.Cells)
            matrices[matrix][row, column] = 1;
        return pattern;
    }
}
