using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>A model file solved, for `estpipe solve`.</summary>
internal sealed class ModSolution
{
    private readonly ModelSpec spec;
    private readonly ModelWorkspace model;
    private readonly Solved solved;

    public ModSolution(ModelSpec spec)
    {
        (this.spec, model) = (spec, ModelWorkspace.Of(new CalibratedModel(spec)));
        solved = Klein.solve(spec.Criterion, model.Model);
    }

    public bool IsUnique => solved.Solution.IsUnique;

    public string Verdict =>
        solved.Solution switch
        {
            Solution.Unique => $"The model has a unique stable solution: {Counts(Unstable, Unstable)}.",
            Solution.Indeterminate many =>
                $"The model is indeterminate: {Counts(many.unstableRoots, many.required)}. Many stable solutions exist; a stronger policy response may single one out.",
            Solution.Explosive none =>
                $"The model is explosive: {Counts(none.unstableRoots, none.required)}. No stable solution exists; check the parameters and the timing.",
            Solution.RankFailure failure =>
                $"The rank condition fails: {Counts(failure.unstableRoots, failure.unstableRoots)}, but the unstable roots belong to predetermined variables. Check the timing.",
            { IsSingular: true } =>
                "The rank condition fails: the equations are not independent, so they do not determine the variables. Look for a repeated or redundant equation.",
            _ => "No solution passed the residual check. The model is too close to singular; rescale its variables.",
        };

    public IEnumerable<string> Warnings
    {
        get
        {
            if (solved.IsAtBoundary)
            {
                yield return FormattableString.Invariant(
                    $"A root lies at the boundary of stability, so the outcome depends on qz_criterium ({spec.Criterion})."
                );
            }

            if (IsUnique && Numerics.Dense.largest(model.Covariance) == 0)
                yield return "No shock has a variance, so all moments are zero. Add a shocks block.";
        }
    }

    private int Unstable => solved.Roots.Count(root => !(root.Magnitude < spec.Criterion));

    public static string Status(Solution solution) =>
        solution switch
        {
            { IsUnique: true } => "unique",
            { IsIndeterminate: true } => "indeterminate",
            { IsExplosive: true } => "explosive",
            { IsInaccurate: true } => "inaccurate",
            _ => "rank_failure",
        };

    /// <summary>The roots and, if the solution is unique, all the rest.</summary>
    public IEnumerable<ResultTable> Tables()
    {
        yield return SolveFiles.Roots.Table(
            "Roots",
            solved.Roots.Select(root => new RootRow(
                root.Magnitude,
                root.Real,
                root.Imaginary,
                root.Magnitude < spec.Criterion
            ))
        );
        if (solved.Solution is not Solution.Unique { rule: var rule })
            yield break;

        var (names, shocks) = (spec.Variables.Select(item => item.Name).ToArray(), model.Compiled.Shocks);
        IEnumerable<ByVariableRow> Rows(Func<int, IEnumerable<double>> values) =>
            names.Select((name, index) => new ByVariableRow(name, [.. values(index)]));

        var both = Dense.toMatrix(rule.Transition).Append(Dense.toMatrix(rule.Impact));
        yield return SolveFiles.DecisionRule.Table(
            "Decision rule, in deviations from the steady state",
            Rows(both.Row),
            [
                .. rule.States.Select(state =>
                    $"{new Lagged(rule.Meanings[state].Variable, rule.Meanings[state].Lag + 1)}"
                ),
                .. shocks,
            ]
        );

        var (current, lagged) = Moments.covariances(rule, model.Covariance);
        var means =
            model.Compiled.IsLinear && !spec.IsLogLinear && model.SteadyState.All(double.IsNaN)
                ? BalancedPath.means(model.Model, model.Constants)?.Value
                : model.SteadyState;
        double Variance(int index) => Math.Max(0, current[index, index]);
        yield return SolveFiles.Moments.Table(
            "Moments",
            spec.Variables.Select(
                (item, index) =>
                    new ModelMomentRow(
                        item.Name,
                        Variance(index),
                        Math.Sqrt(Variance(index)),
                        means?[index],
                        lagged[index, index] / Variance(index),
                        item.LongName
                    )
            )
        );
        yield return SolveFiles.Correlations.Table(
            "Correlations",
            Rows(row =>
                names.Select((_, column) => current[row, column] / Math.Sqrt(Variance(row) * Variance(column)))
            ),
            names
        );

        var shares = Moments.decomposition(rule, model.ShockFactor);
        yield return SolveFiles.Decomposition.Table(
            "Variance decomposition, in percent",
            Rows(index => shares.Select(share => 100 * share[index])),
            shocks
        );

        var impulses = Dense.toMatrix(model.ShockFactor);
        yield return SolveFiles.Responses.Table(
            "Responses to a shock of one standard deviation",
            from shock in shocks.Index()
            where model.Covariance[shock.Index, shock.Index] > 0
            from period in Responses.impulse(rule, [.. impulses.Column(shock.Index)], spec.ResponsePeriods).Index()
            select new ImpulseRow(shock.Item, period.Index + 1, period.Item[..names.Length]),
            names
        );
    }

    private static string Counts(int unstable, int required) =>
        $"{unstable} unstable root(s) for {required} forward-looking variable(s)";
}
