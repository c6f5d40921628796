using EstimationPipeline.Pipeline.Features.PreferencesFamily;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Support;

/// <summary>The finished run of the main study.</summary>
internal static class MainRun
{
    public static Workspace Workspace => BundledRun.Of("");

    public static RunFiles Files =>
        new(Directory.GetDirectories(Workspace.Output).ToDictionary(folder => Path.GetFileName(folder)));

    public static PolicyModel Policy => PolicyFiles.Read(Files);

    public static Sheet Result(string file) => Workspace.Result(file);
}
