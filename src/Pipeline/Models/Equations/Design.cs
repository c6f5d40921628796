namespace EstimationPipeline.Pipeline.Models;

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
    /// <summary>The equation's instruments, then its dummies; none for least squares.</summary>
    public double[][] Instruments { get; private init; } = [];

    public string[] Names => NamesOf(Terms);

    public string[] InstrumentNames => NamesOf(Equation.Instruments);

    public static Design Of(Equation equation, NamedForm[] terms, VariableTable table, Func<Period, bool>? keeps = null)
    {
        var forms = terms.Concat(equation.Instruments).Select(term => term.Form);
        var (periods, values) = table.Complete([equation.Dependent, .. forms], keeps);
        var hasIntercept = terms.Any(term => term.Form.IsConstant);
        var dummies = equation.Dummies.Where(own => periods.Any(own.IsOn) && !(hasIntercept && periods.All(own.IsOn)));
        var (switches, end) = (dummies.Select(dummy => Column(dummy, periods)), terms.Length + 1);
        return new Design(equation, terms, [.. dummies], periods, [.. values[1..end], .. switches], values[0])
        {
            Instruments = equation.Instruments.Length > 0 ? [.. values[end..], .. switches] : [],
        };
    }

    public static double[] Column(Indicator dummy, Period[] periods) =>
        Array.ConvertAll(periods, period => dummy.IsOn(period) ? 1.0 : 0);

    /// <summary>The names in these places, as "a, b and c".</summary>
    public static Phrase List(int[] places, IEnumerable<string> names) => Phrase.List(places.Select(names.ElementAt));

    private string[] NamesOf(NamedForm[] forms) =>
        [.. forms.Select(form => form.Name), .. Dummies.Select(dummy => dummy.Term)];
}
