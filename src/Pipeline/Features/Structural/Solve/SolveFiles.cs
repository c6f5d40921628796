using System.Diagnostics.CodeAnalysis;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed record RootRow(double Modulus, double Real, double Imaginary, bool Stable);

internal sealed record ByVariableRow(string Variable, double[] Values);

internal sealed record ModelMomentRow(
    string Variable,
    double Variance,
    double StdDeviation,
    double? Mean,
    double Autocorrelation,
    string LongName
);

internal sealed record ImpulseRow(string Shock, int Period, double[] Values);

/// <summary>The loss is that at the optimal values, and the same in every row.</summary>
internal sealed record SimpleRuleRow(string Parameter, double Initial, double Optimal, double Loss);

internal sealed record ResultTable(string File, string Title, byte[] Content);

/// <summary>The files of `estpipe solve`.</summary>
internal static class SolveFiles
{
    public static readonly StageFile<RootRow> Roots = new("roots.csv");
    public static readonly StageFile<ByVariableRow> DecisionRule = new("decision_rule.csv");
    public static readonly StageFile<ModelMomentRow> Moments = new("moments.csv");
    public static readonly StageFile<ByVariableRow> Correlations = new("correlations.csv");
    public static readonly StageFile<ByVariableRow> Decomposition = new("variance_decomposition.csv");
    public static readonly StageFile<ImpulseRow> Responses = new("impulse_responses.csv");
    public static readonly StageFile<SimpleRuleRow> SimpleRule = new("simple_rule.csv");

    public static ResultTable Table<[DynamicallyAccessedMembers(Columns.Members)] TRow>(
        this StageFile<TRow> file,
        string title,
        IEnumerable<TRow> rows,
        string[]? names = null
    ) => new(file.Path, title, file.Format(rows, [names ?? []]));
}
