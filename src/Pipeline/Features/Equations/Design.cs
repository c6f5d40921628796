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
        var (periods, values) = table.Complete([equation.Dependent, .. terms.Select(term => term.Form)], keeps);
        var hasIntercept = terms.Any(term => term.Form.IsConstant);
        var dummies = equation.Dummies.Where(own => periods.Any(own.IsOn) && !(hasIntercept && periods.All(own.IsOn)));
        var switches = dummies.Select(dummy => Array.ConvertAll(periods, period => dummy.IsOn(period) ? 1.0 : 0));
        return new Design(equation, terms, [.. dummies], periods, [.. values[1..], .. switches], values[0]);
    }

    /// <summary>The names in these places, as "a, b and c".</summary>
    public static Phrase List(int[] places, IEnumerable<string> names) =>
        Phrase.List(places.Select(place => (Phrase)names.ElementAt(place)));

    /// <summary>Ordinary least squares, or an error that names the cause.</summary>
    public Regression Fit() =>
        LeastSquares.fit(Columns, Response) switch
        {
            RegressionOutcome.Fitted fitted => fitted.fit,
            RegressionOutcome.Collinear { columns: [var only] } => throw Equation.Setting.Error(
                $"the term {Names[only]} is zero in every row from {Periods[0]} to {Periods[^1]}. Drop it."
            ),
            RegressionOutcome.Collinear collinear => throw Equation.Setting.Error(
                $"the terms {List(collinear.columns, Names)} are collinear: one is a combination of the others. Drop one of them."
            ),
            _ => throw Equation.Setting.Error(
                $"too few rows: the sample leaves {Periods.Length} complete row(s) for {Columns.Length} coefficient(s). Lengthen the sample, or use fewer terms or shorter lags."
            ),
        };
}
