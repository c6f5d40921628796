using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>A model file solved, for `estpipe solve`.</summary>
internal sealed class ModSolution
{
    private readonly ModelWorkspace model;
    private readonly Solved solved;

    public ModSolution(ModelSpec spec)
    {
        var calibrated = new CalibratedModel(spec);
        (Spec, Search) = (spec, spec.SimpleRule.Command is { } at ? new SimpleRuleSearch(calibrated, at) : null);
        model = Search?.Model
            ?? new ModelWorkspace(new CompiledModel(calibrated, ModelSolver.WithPlanner(spec, new()))).Require([]);
        var solver = new ModelSolver(model);
        solved = solver.Prepare()
            ? Determinacy.ofSolver(spec.Criterion, model.Model, solver.Solver)
            : throw spec.Planner!.At.Error(solver.Fault());
        Results = solved.Solution is Solution.Unique { rule: var rule } ? new SolveResults(model, rule) : null;
    }

    public ModelSpec Spec { get; }

    public SimpleRuleSearch? Search { get; }

    /// <summary>Null unless the solution is unique.</summary>
    public SolveResults? Results { get; }

    public bool IsUnique => Results is not null;

    public Phrase Verdict =>
        Spec.Planner switch
        {
            null => SolveVerdicts.OfModel(solved.Solution, Unstable),
            { IsCommitted: true } => SolveVerdicts.UnderCommitment(solved.Solution, Unstable),
            _ => SolveVerdicts.UnderDiscretion(solved.Solution),
        };

    public IEnumerable<Phrase> Warnings
    {
        get
        {
            if (solved.IsAtBoundary)
            {
                yield return Phrase.Of(
                    $"A root lies at the boundary of stability, so the outcome depends on qz_criterium ({Spec.Criterion}).",
                    $"Uma raiz está no limite da estabilidade, e por isso o resultado depende de qz_criterium ({Spec.Criterion})."
                );
            }

            if (IsUnique && Numerics.Dense.largest(model.Covariance) == 0)
            {
                yield return new Phrase(
                    "No shock has a variance, so all moments are zero. Add a shocks block.",
                    "Nenhum choque tem variância, e por isso todos os momentos são zero. Inclua um bloco shocks."
                );
            }

            if (Results?.Moments.Any(row => double.IsNaN(row.Variance)) == true)
            {
                yield return new Phrase(
                    "The moments are left blank, since they failed their check: a root is too near the unit circle, or beyond it.",
                    "Os momentos ficam em branco, pois falharam na verificação: uma raiz está perto demais do círculo unitário, ou além dele."
                );
            }

            foreach (var warning in Search?.Warnings ?? [])
                yield return warning;
        }
    }

    public IEnumerable<RootRow> Roots =>
        from root in solved.Roots
        select new RootRow(root.Magnitude, root.Real, root.Imaginary, root.Magnitude < Spec.Criterion);

    private int Unstable => Roots.Count(root => !root.Stable);

    /// <summary>The roots and, if the solution is unique, all the rest.</summary>
    public ResultTable[] Tables() =>
        [
            SolveFiles.Roots.Table("Roots", Roots),
            .. Results?.Tables() ?? [],
            .. Search is null ? [] : new[] { SolveFiles.SimpleRule.Table("Optimal simple rule", Search.Rows) },
        ];
}
