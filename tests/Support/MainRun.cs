using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Support;

/// <summary>One finished run of the main study, for the tests that only read it.</summary>
internal static class MainRun
{
    private static readonly Lazy<Workspace> Finished = new(() =>
    {
        var workspace = new Workspace();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => workspace.Dispose();
        workspace.Run().Succeeds();
        return workspace;
    });

    public static Workspace Workspace => Finished.Value;

    public static PolicyFiles Policy => PolicyFiles.Read(new RunFiles(new Dictionary<string, string> { ["policy"] = Workspace.PathOf("out/policy") }));

    public static Sheet Result(string file) => Workspace.Result(file);
}
