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

internal sealed record WrittenRow(string File, string Sha256);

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
    private static readonly StageFile<WrittenRow> Written = new(".estpipe-solve.csv");

    private static readonly string[] Subfolders = ["", "report/", "report/charts/", "report/tables/"];

    public static ResultTable Table<[DynamicallyAccessedMembers(Columns.Members)] TRow>(
        this StageFile<TRow> file,
        string title,
        IEnumerable<TRow> rows,
        string[]? names = null
    ) => new(file.Path, title, file.Format(rows, [names ?? []]));

    /// <summary>Writes the files in place of an earlier solution's. A list of hashes tells those from the user's own files.</summary>
    public static void Write(string folder, (string File, byte[] Content)[] files)
    {
        var list = Path.Combine(folder, Written);
        var earlier = (
            File.Exists(list) ? Written.Parse(new Sheet(File.ReadAllBytes(list))) : Enumerable.Empty<WrittenRow>()
        )
            .Where(row => Subfolders.Contains(row.File[..^Path.GetFileName(row.File).Length]))
            .Select(row => row with { File = Path.Combine(folder, row.File) })
            .Where(own => Manifest.HashOf(own.File) == own.Sha256)
            .Select(own => own.File)
            .ToArray();
        if (
            Subfolders.Any(own => File.Exists(Path.Combine(folder, own.TrimEnd('/'))))
            || files.Select(file => Path.Combine(folder, file.File)).Except(earlier).Any(Path.Exists)
        )
        {
            throw new InputException(
                $"{folder} holds a file that estpipe did not write, or that was edited, and the solution would overwrite it. Move it, or give --out another folder."
            );
        }

        Array.ForEach(Subfolders, own => Directory.CreateDirectory(Path.Combine(folder, own)));
        Array.ForEach(earlier, File.Delete);
        File.WriteAllBytes(
            list,
            Written.Format(files.Select(file => new WrittenRow(file.File, Manifest.Hash(file.Content))))
        );
        foreach (var file in files)
            File.WriteAllBytes(Path.Combine(folder, file.File), file.Content);
    }
}
