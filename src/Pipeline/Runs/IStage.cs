namespace EstimationPipeline.Pipeline.Runs;

/// <summary>One step of a study. It reads through its context alone, which is how the runner knows what it depends on.</summary>
internal interface IStage
{
    /// <summary>Also the name of its folder.</summary>
    string Name { get; }

    /// <summary>The top-level keys that it owns. The first switches it on.</summary>
    IReadOnlyList<string> Sections { get; }

    bool IsOn(Study study) => study[Sections[0]] is not null;

    /// <summary>Checks the settings and returns the work. Every stage is prepared before any runs.</summary>
    Action<StageContext> Prepare(Study study);

    /// <summary>Its part of the report, from the finished files.</summary>
    Chapter? Describe(Study study, RunFiles files) => null;

    /// <summary>Its headline results for the console, from the finished files.</summary>
    IEnumerable<string> Summarise(RunFiles files) => [];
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
