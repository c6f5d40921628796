using System.Diagnostics.CodeAnalysis;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>
/// Cells of a file that an earlier release got wrong, which `verify` reports in an older run instead of failing.
/// A run records the <paramref name="Name"/> of each correction that its build had, so a name never changes.
/// <paramref name="Text"/> says what was wrong, as a clause. No <paramref name="Columns"/> means the whole file.
/// </summary>
internal sealed record Correction(
    string Name,
    string Text,
    string File,
    string[] Columns,
    Func<FinishedRun, int, bool> Touches
)
{
    /// <summary>Only for a correction of a stage's input: whether it reached the stage of this name.</summary>
    public Func<FinishedRun, string, bool>? TouchesStage { get; private init; }

    /// <summary>
    /// For input that a stage misread, and that those which build on it read too. In each stage that it touches it
    /// covers these <paramref name="columns"/> of every file or, with none, all results.
    /// </summary>
    public static Correction OfStages(
        string name,
        string text,
        string[] columns,
        Func<FinishedRun, string, bool> touches
    ) => new(name, text, "", columns, (_, _) => true) { TouchesStage = touches };

    /// <summary>Some <paramref name="fields"/>, by nameof, of the stored rows that were affected.</summary>
    public static Correction Of<[DynamicallyAccessedMembers(Runs.Columns.Members)] TRow>(
        string name,
        string text,
        StageFile<TRow> file,
        string[] fields,
        Func<FinishedRun, TRow, bool> touches
    ) =>
        new(name, text, file, Array.ConvertAll(fields, Runs.Columns.SnakeCase), (run, row) =>
            touches(run, run.Files.Read(file)[row])
        );

    /// <summary>A whole file of the runs that were affected, for a correction that changes which rows it has.</summary>
    public static Correction OfFile(string name, string text, string file, Func<FinishedRun, bool> touches) =>
        new(name, text, file, [], (run, _) => touches(run));

    public bool CoversFile(FinishedRun run) => Columns.Length == 0 && Touches(run, 0);

    public bool Covers(FinishedRun run, int row, string column) => Columns.Contains(column) && Touches(run, row);
}
