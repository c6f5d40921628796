using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>Why a point gives no model to filter: it was rejected, it has no unique solution, or else no steady state.</summary>
internal readonly record struct ModelFailure(Rejection? Rejection = null, SolveStatus? Status = null);

/// <summary>From a point to the model's matrices, its solution and its likelihood. It serves one thread, and allocates nothing.</summary>
internal sealed class ModelEvaluator
{
    private readonly ModelWorkspace workspace;
    private readonly ModelSolver solver;
    private readonly ModelData data;
    private readonly MeansAndTrends levels;

    public ModelEvaluator(StudyModel model, ModelData data)
    {
        int[] Entries(IEnumerable<string> names) =>
            [.. names.Select(name => Array.IndexOf(model.Compiled.Variables, name))];

        (this.data, workspace) = (data, new ModelWorkspace(model.Compiled));
        solver = new ModelSolver(workspace);
        var (rule, size) = (Solver.Rule, Solver.Rule.Meanings.Length);
        Space = new StateSpaceModel(
            rule.Transition,
            rule.Impact,
            rule.States,
            workspace.Covariance,
            Entries(model.Requests.Observed),
            workspace.ErrorCovariance,
            new double[size],
            new double[size]
        );
        var trended = Entries(model.Requests.Trends.Select(trend => trend.Name!));
        levels = new MeansAndTrends(Space, data.Observations, trended, data.FirstRow, model.Requests.Demeans);
    }

    public IRuleSolver Solver => solver.Solver;

    /// <summary>Why the planner has no steady state at the last point.</summary>
    public string PlannerFault => solver.Fault();

    /// <summary>Overwritten by each evaluation.</summary>
    public StateSpaceModel Space { get; }

    public KalmanFilter Filter => field ??= new KalmanFilter(Space, data.Observations);

    public ModelFailure? Solve(double[] point)
    {
        if (workspace.Set(point) is { } rejection)
            return new ModelFailure(rejection);
        if (!solver.Prepare())
            return new ModelFailure();
        if (Solver.Solve() is { IsUnique: false } status)
            return new ModelFailure(Status: status);
        if (double.IsNaN(workspace.AnySteadyState[0]))
            return new ModelFailure();
        levels.Set(workspace.AnySteadyState, workspace.Extras);
        return null;
    }

    /// <summary>Minus infinity where the model has none.</summary>
    public double LogLikelihood(double[] point) =>
        Solve(point) is null && Filter.Run() is { IsEvaluated: true } found
            ? found.logLikelihood
            : double.NegativeInfinity;

    /// <summary>Each observation's share of the log likelihood; none where the model has no likelihood.</summary>
    public double[] Terms(double[] point) =>
        new double[data.Observations.Values.Length] is var terms
        && Solve(point) is null
        && Filter.Run(terms).IsEvaluated
            ? terms
            : [];
}
