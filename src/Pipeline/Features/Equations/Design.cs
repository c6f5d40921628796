using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>An equation's data on its complete rows: a column for each term, then one for each dummy that adds to them.</summary>
internal sealed record Design(
    Equation Equation,
    NamedForm[] Terms,
    Indicator[] Dummies,
    Period[] Periods,
    double[][] Columns,
    double[] Response
)
{
    public string[] Names => [.. Terms.Select(term => term.Name), .. Dummies.Select(dummy => dummy.Term)];

    public static Design Of(Equation equation, NamedForm[] terms, VariableTable table, Func<Period, bool>? keeps = null)
    {
        var values = terms.Select(term => term.Form).Prepend(equation.Dependent).Select(table.Evaluate).ToArray();
        var rows = Array.FindAll(table.CompleteRows(values), row => keeps?.Invoke(table.Sample.First + row) ?? true);
        var periods = rows.Select(row => table.Sample.First + row).ToArray();
        var hasIntercept = terms.Any(term => term.Form.IsConstant);
        var dummies = equation
            .Dummies.Where(dummy => periods.Any(dummy.IsOn) && !(hasIntercept && periods.All(dummy.IsOn)))
            .ToArray();
        var columns = values.Select(column => rows.Select(row => column[row]).ToArray()).ToArray();
        return new Design(
            equation,
            terms,
            dummies,
            periods,
            [
                .. columns[1..],
                .. dummies.Select(dummy => periods.Select(period => dummy.IsOn(period) ? 1.0 : 0).ToArray()),
            ],
            columns[0]
        );
    }

    /// <summary>Ordinary least squares, or an error that names the cause.</summary>
    public Regression Fit() =>
        LeastSquares.fit(Columns, Response) switch
        {
            RegressionOutcome.Fitted fitted => fitted.fit,
            RegressionOutcome.Collinear { columns: [var only] } => throw Equation.Setting.Error(
                $"the term {Names[only]} is zero in every row from {Periods[0]} to {Periods[^1]}. Drop it."
            ),
            RegressionOutcome.Collinear collinear => throw Equation.Setting.Error(
                $"the terms {Phrase.List(collinear.columns.Select(column => (Phrase)Names[column]))} are collinear: one is a combination of the others. Drop one of them."
            ),
            _ => throw Equation.Setting.Error(
                $"too few rows: the sample leaves {Periods.Length} complete row(s) for {Columns.Length} coefficient(s). Lengthen the sample, or use fewer terms or shorter lags."
            ),
        };
}
