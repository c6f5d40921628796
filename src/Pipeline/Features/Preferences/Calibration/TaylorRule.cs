using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>The calibrated rule's rival: by default, OLS on a constant, the lagged instrument and the variables in the loss.</summary>
internal static class TaylorRule
{
    /// <summary>Returns its msd, or NaN if it cannot be fitted.</summary>
    public static double Write(StageContext context, PolicyModel model, VariableTable table, NamedForm[]? terms)
    {
        bool IsGoal(Lagged state, int place) =>
            !StateSpace.isConstant(state) && model.Economy.Loss.Any(term => term.States[place] != 0);
        var goals = model.Economy.States.Where(IsGoal).Prepend(new Lagged(model.Instrument, 1)).Distinct();
        var named = goals.Select(goal => new NamedForm($"{goal}", LinearForm.Of(goal.Variable).Lag(goal.Lag)));
        terms ??= [new(Definitions.Intercept, LinearForm.Of(1)), .. named];

        var columns = Array.ConvertAll(terms, term => model.Observe(table, term.Form));
        double[] Complete(double[] values) =>
            [.. values.Where((_, row) => columns.All(column => double.IsFinite(column[row])))];
        var outcome = LeastSquares.fit([.. columns.Select(Complete)], Complete(model.Evidence.Instrument));
        var fit = (outcome as RegressionOutcome.Fitted)?.fit;
        var rows = terms.Select((term, k) => new TaylorTermRow(term.Name, fit?.Coefficients[k], fit?.StandardError(k)));
        context.Write(CalibrationFiles.Taylor, rows);
        return fit is null ? double.NaN : model.Evidence.MsdOf(fit.ResidualSquares, fit.Rows);
    }
}
