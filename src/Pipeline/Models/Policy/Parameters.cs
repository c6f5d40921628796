using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The preferences in files and tables. A weight's key is its term, with ".1" where that names another row.</summary>
internal static class Parameters
{
    public const string Discount = "discount";
    public const string Msd = "msd";
    public const string Rows = "n";

    public static readonly Phrase Target = new("Implicit target", "Meta implícita");

    /// <summary>In the order of <see cref="CalibratedRule.Parameters"/>, beside rows whose names are <paramref name="taken"/>.</summary>
    public static string[] Keys(PolicyProblem problem, params string[] taken) =>
        [
            Discount,
            .. problem.Loss.Select(term => Key(term.Name, taken)),
            .. problem.HasImplicitTarget ? [StateSpace.ImplicitTarget] : Array.Empty<string>(),
        ];

    public static string Key(string term, params string[] taken) =>
        taken.Append(Discount).Contains(term) ? $"{term}.1" : term;

    public static bool IsWeight(string key) => key is not (Discount or StateSpace.ImplicitTarget);

    public static string Term(string key) => Columns.Unnumbered(key, [Discount, Msd, Rows]);

    /// <summary>Without labels it is short, for a column.</summary>
    public static Phrase Name(string key, Labels? labels) =>
        IsWeight(key) ? Words.WeightOn(labels?.Both(Term(key)) ?? Term(key))
        : key == Discount ? Words.Discount
        : Target;

    public static Phrase[] Headers(string[] terms) =>
        [Words.Discount, .. terms.Select(term => Words.WeightOn(term)), Words.Msd];

    public static Cell[] Cells(double discount, double[] weights, double msd) =>
        [.. weights.Prepend(discount).Append(msd).Select(value => Cell.Weight(value))];
}
