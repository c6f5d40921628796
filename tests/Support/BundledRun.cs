using System.Collections.Concurrent;

namespace EstimationPipeline.Tests.Support;

/// <summary>One finished run of each study, for the tests that only read it.</summary>
internal static class BundledRun
{
    private static readonly ConcurrentDictionary<string, Lazy<Workspace>> Finished = [];

    /// <summary>A bundled study; with an empty name, the main study in its smallest form.</summary>
    public static Workspace Of(string study) =>
        Finished
            .GetOrAdd(study, _ => new(() =>
                {
                    var workspace = study.Length > 0 ? new Workspace().Using(study) : new Workspace();
                    AppDomain.CurrentDomain.ProcessExit += (_, _) => workspace.Dispose();
                    workspace.Run().Succeeds();
                    return workspace;
                }))
            .Value;
}
