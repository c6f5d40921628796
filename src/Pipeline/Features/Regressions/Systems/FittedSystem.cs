using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Models.HypothesisRow;

namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

internal sealed record FittedSystem(
    EquationSystem System,
    Systems.Estimate Estimate,
    Period[] Periods,
    FirstStageRow[] Stages,
    HypothesisRow[] Tests
)
{
    /// <summary>The parameters whose Newey-West errors are invalid.</summary>
    public IEnumerable<string> FallBacks => System.Parameters.Where((_, index) => Estimate.Precision.FallsBack[index]);

    /// <summary>A lead is replaced by its realised value.</summary>
    public static FittedSystem Of(EquationSystem system, VariableTable table)
    {
        static LinearForm Form(Lagged term) => LinearForm.Of(term.Variable).Lag(term.Lag);
        var forms = system.Terms.Select(terms => terms.Select(Form).Append(LinearForm.Of(1)));
        var tools = system.Instruments.Select(instrument => instrument.Form);
        var periods = table.Complete([.. forms.SelectMany(own => own), .. tools]).Periods;
        var problem = new Systems.Problem(
            [.. forms.Select(own => table.Complete(own, periods.ToHashSet().Contains).Values)],
            point => [.. system.Terms.Select((_, equation) => system.Weights(equation, point))],
            system.Start,
            table.Complete(tools, periods.ToHashSet().Contains).Values,
            system.Method switch
            {
                "sur" or "3sls" => Systems.Weighting.ByEquation,
                "gmm" => Systems.Weighting.ByMoment,
                _ => Systems.Weighting.Unweighted,
            },
            system.Errors.LagsFor(periods.Length)
        );
        var estimate = Accept(system, Systems.estimate(problem), periods.Length);
        var stages =
            from stage in FirstStages.test(problem, estimate.Parameters)
            let name = Describe(system.Terms[stage.Equation], stage.Weights)
                ?? $"∂/∂{system.Parameters[stage.Parameter]}"
            where name.Length > 0
            let equation = system.Equations.GetAt(stage.Equation).Key
            select new FirstStageRow(system.Name, equation, name, stage.Test.Statistic, stage.Test.PValue);
        var distinct = stages.DistinctBy(row => (row.Equation, row.Regressor));
        return new(system, estimate, periods, [.. distinct], [.. Test(system, problem, estimate)]);
    }

    private static IEnumerable<HypothesisRow> Test(
        EquationSystem system,
        Systems.Problem problem,
        Systems.Estimate estimate
    )
    {
        foreach (var hypothesis in system.Tests)
        {
            var wald = SystemTesting.wald(estimate, hypothesis.Claims(system.Parameters))?.Value
                ?? throw hypothesis.Untestable();
            yield return HypothesisRow.Of(system.Name, HypothesisTest.Wald, hypothesis.Text, wald);
        }

        if (estimate.Surplus <= 0)
            yield break;
        var (name, isGmm) = (system.Name, problem.Weighting.IsByMoment);
        yield return Overidentification(name, isGmm, estimate.Surplus, estimate.Overidentification);
        if (system.Errors.IsNeweyWest && !isGmm)
            yield return Overidentification(name, true, estimate.Surplus, SystemTesting.hansen(problem, estimate));
        foreach (var (place, surplus, test) in SystemTesting.separateSargans(problem, estimate))
        {
            var equation = system.Equations.GetAt(place).Key;
            yield return Overidentification(name, false, surplus, test) with
            {
                Hypothesis = equation,
            };
        }
    }

    /// <summary>"i - i(-1)": a sum of terms, scaled so that the first has weight 1. Null if it is too long to read.</summary>
    private static string? Describe(Lagged[] terms, double[] weights)
    {
        var parts = terms.Zip(weights).Where(part => Math.Abs(part.Second) > 1e-9 * weights.Max(Math.Abs)).ToArray();
        if (parts is not [var first, var second])
            return parts.Length > 2 ? null : string.Concat(parts.Select(part => part.First));
        var size = FormattableString.Invariant($"{Math.Abs(second.Second / first.Second):G3}*");
        return $"{first.First} {(first.Second * second.Second > 0 ? '+' : '-')} {(size == "1*" ? "" : size)}{second.First}";
    }

    private static Systems.Estimate Accept(EquationSystem system, Systems.Outcome outcome, int rows) =>
        outcome is Systems.Outcome.Estimated done
            ? done.estimate
            : throw system.Setting.Error(
                outcome switch
                {
                    Systems.Outcome.CollinearInstruments collinear =>
                        $"the instruments {Design.List(collinear.instruments, system.Instruments.Select(item => item.Name))} are collinear. Drop one of them.",
                    Systems.Outcome.DependentEquations { equations: [var only] } =>
                        $"the equation {system.Equations.GetAt(only).Key} fits exactly, so it is an identity. Remove it from the system.",
                    Systems.Outcome.DependentEquations dependent =>
                        $"the equations {Design.List(dependent.equations, system.Equations.Keys)} have linearly dependent errors: one duplicates the others. Drop it.",
                    Systems.Outcome.Unidentified weak =>
                        $"the parameters {Design.List(weak.parameters, system.Parameters)} are not identified: their terms are collinear or absent, or the instruments are too few. Fix one, add instruments, or change the starting values.",
                    { IsSingularWeights: true } =>
                        $"GMM cannot weigh {system.Equations.Count * system.Instruments.Length} moments with {rows} rows: their covariance is singular. Use fewer instruments, or 3sls.",
                    { IsTooFewObservations: true } =>
                        $"too few rows: {rows} are complete, for {system.Parameters.Length} parameters and {system.Instruments.Length} instruments. Lengthen the sample.",
                    _ => throw new AnalysisException(
                        $"The system '{system.Name}' did not converge. Try other starting values under its parameters, or fix a weakly identified one."
                    ),
                }
            );
}
