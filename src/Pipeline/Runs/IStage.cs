using System.Diagnostics.CodeAnalysis;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>One step of a study. It reads through its context alone, which is how the runner knows what it depends on.</summary>
internal interface IStage
{
    /// <summary>Also the name of its folder.</summary>
    string Name { get; }

    /// <summary>The top-level keys that it owns, by default its name. The first switches it on.</summary>
    IReadOnlyList<string> Sections => [Name];

    /// <summary>The relative difference that another processor may cause. A search magnifies the last digits.</summary>
    double Tolerance => 1e-9;

    /// <summary>The numbers whose moves `diff` lists.</summary>
    IReadOnlyList<KeyResult> Results => [];

    /// <summary>Its results that an earlier release got wrong.</summary>
    IReadOnlyList<Correction> Corrections => [];

    /// <summary>It only lays out results, which another build may do differently.</summary>
    bool IsLayout => false;

    /// <summary>The source that its tables name, if they do not come from the study's data.</summary>
    Phrase? Credit => null;

    /// <summary>The names or formulas behind its tables; null for those that its settings mention.</summary>
    IEnumerable<string>? Uses(Study study, RunFiles files) => null;

    /// <summary>The earlier stage whose data it uses through its files. Its tables credit those data too.</summary>
    string? BuildsOn => null;

    /// <summary>What `explain` can trace in its files.</summary>
    IEnumerable<Subject> Subjects(Trail trail) => [];

    /// <summary>The series that it read from the user's files, whose revisions `diff` lists.</summary>
    IEnumerable<Series> Data(RunFiles files) => [];

    bool IsOn(Study study) => study[Sections[0]] is not null;

    /// <summary>Checks the settings and returns the work. Every stage is prepared before any runs.</summary>
    Action<StageContext> Prepare(Study study);

    /// <summary>Checks the settings against the user's files before any stage runs, so that a typo costs no wait.</summary>
    void Check(Study study, InputFiles inputs) { }

    /// <summary>What a dry run checks besides, since a real one would find it out at once.</summary>
    void Rehearse(Study study, InputFiles inputs) { }

    /// <summary>Its part of the report, from the finished files.</summary>
    Chapter? Describe(Study study, RunFiles files) => null;

    /// <summary>What must be said before any result, on the page and in the terminal.</summary>
    IEnumerable<Verdict> Verdicts(Study study, RunFiles files) => [];

    /// <summary>The higher it is, the earlier its summary and chapter come. Equals keep their running order.</summary>
    int Precedence(Study study) => 0;

    /// <summary>Its headline results for the console, from the finished files.</summary>
    IEnumerable<string> Summarise(Study study, RunFiles files) => [];
}

/// <summary>A number that `diff` follows. Its moves are measured in <paramref name="Scale"/>, a standard error.</summary>
internal readonly record struct Figure(string Key, double Value, double Scale = double.NaN)
{
    public (double Lower, double Upper)? Band { get; init; }

    /// <summary>Lower ranks are listed first, whatever the size of their moves.</summary>
    public int Rank { get; init; }
}

/// <summary>The figures in one of a stage's files.</summary>
internal sealed record KeyResult(string Title, string File, Func<RunFiles, IEnumerable<Figure>> Figures)
{
    /// <summary>It is what a study with this stage shows first.</summary>
    public bool IsLeading { get; init; }

    public static KeyResult Of<[DynamicallyAccessedMembers(Columns.Members)] TRow>(
        string title,
        StageFile<TRow> file,
        Func<TRow, Figure> figure
    ) => new(title, file, files => files.Read(file).Select(figure));

    /// <summary>Every value of a file of names and values.</summary>
    public static KeyResult OfAll(string title, string file) =>
        new(title, file, files =>
            files.Read(new StageFile<NamedValue>(file)).Select(row => new Figure(row.Name, row.Value))
        );
}

internal sealed record NamedValue(string Name, double Value);

internal static class Tolerances
{
    /// <summary>A minimum is located to about the square root of the precision of its value.</summary>
    public const double Search = 1e-4;
}

/// <summary>The input was sound, but the analysis has no answer.</summary>
internal sealed class AnalysisException(string message) : Exception(message);

/// <summary>What a run tells its user while it works.</summary>
internal interface IRunObserver
{
    /// <summary>Must call <paramref name="work"/> once, with a receiver of (job, done, total) that any thread may call.</summary>
    void Running(string stage, string reason, Action<Action<string, int, int>> work);

    void Skipped(string stage, string note);

    void Warn(string message);
}
