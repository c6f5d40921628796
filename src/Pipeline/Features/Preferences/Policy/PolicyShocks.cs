using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>The equations' errors, and the covariance that the policy stage takes them to have.</summary>
internal static class PolicyShocks
{
    public static double[,] Write(
        StageContext context,
        PolicyPlan plan,
        EstimatedEquation[] constraints,
        VariableTable? table
    )
    {
        string[] names = [.. constraints.Select(equation => equation.Name)];
        var covariance = new double[names.Length, names.Length];
        if (table is not null)
        {
            var errors = Array.ConvertAll(constraints, equation => Error(context.Files, plan, equation, table));
            if (plan.Lead is not null)
                errors = [.. constraints.Zip(errors, (own, error) => WithoutSurprises(own, error, constraints, table))];
            var rows = table.CompleteRows(errors);
            VariableRow At(int row) => new(table.Sample.First + row, [.. errors.Select(error => error[row])]);
            context.Write(PolicyFiles.Shocks, rows.Select(At), names);
            covariance = Systems.errorCovariance([.. errors.Select(own => Array.ConvertAll(rows, row => own[row]))]);
        }

        // A stated shock is independent of the others.
        foreach (var (own, name) in names.Index().Where(shock => plan.Deviations.ContainsKey(shock.Item)))
        {
            for (var other = 0; other < names.Length; other++)
                covariance[own, other] = covariance[other, own] = 0;
            covariance[own, own] = plan.Deviations[name] * plan.Deviations[name];
        }

        var matrix = Numerics.Dense.toMatrix(covariance).ToRowArrays();
        context.Write(PolicyFiles.Covariance, names.Zip(matrix, (name, row) => new ShockRow(name, row)), names);
        return covariance;
    }

    /// <summary>An estimated equation's residuals leave out what its dummies absorb.</summary>
    private static double[] Error(RunFiles files, PolicyPlan plan, EstimatedEquation equation, VariableTable table)
    {
        if (plan.Stated.All(stated => stated.Name != equation.Name))
            return table.Evaluate(equation.Name == StateSpace.ImplicitTarget ? LinearForm.Of(0) : equation.Error);
        var rows = files.Read(EstimateFiles.Fitted).Where(row => row.Equation == equation.Name);
        var residuals = rows.ToDictionary(row => row.Period, row => row.Residual);
        return [.. table.Sample.Periods.Select(period => residuals.GetValueOrDefault(period, double.NaN))];
    }

    /// <summary>
    /// With a lead, a residual is the shock plus an error of expectation. Only the shock is known at the time, so it is
    /// the residual's projection on the model's current and lagged variables.
    /// </summary>
    private static double[] WithoutSurprises(
        EstimatedEquation equation,
        double[] residuals,
        EstimatedEquation[] all,
        VariableTable table
    )
    {
        if (PolicyProblem.LeadIn([equation]) is null)
            return residuals;
        var known =
            from term in all.SelectMany(own => own.Error.Terms)
            from lag in Enumerable.Range(0, 1 + Math.Max(0, term.Lagged.Lag))
            select new Lagged(term.Lagged.Variable, lag);
        var forms = known.Distinct().Select(own => LinearForm.Of(own.Variable).Lag(own.Lag)).Prepend(LinearForm.Of(1));
        return Expectation.given([.. forms.Select(table.Evaluate)], residuals);
    }
}
