using System.Reflection;

namespace EstimationPipeline.Pipeline.Runs;

internal static class Tool
{
    public static string Version { get; } = typeof(Tool).Assembly.GetName().Version!.ToString(3);

    /// <summary>Changes with the code of any assembly that computes or writes results.</summary>
    public static string Build { get; } = Manifest.Hash([.. typeof(Tool).Assembly.GetReferencedAssemblies()
        .Where(name => name.Name!.StartsWith("EstimationPipeline.", StringComparison.Ordinal))
        .OrderBy(name => name.Name, StringComparer.Ordinal)
        .Select(Assembly.Load)
        .Append(typeof(Tool).Assembly)
        .SelectMany(assembly => assembly.ManifestModule.ModuleVersionId.ToByteArray())])[..16];
}
