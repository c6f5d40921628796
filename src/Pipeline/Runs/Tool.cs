namespace EstimationPipeline.Pipeline.Runs;

internal static class Tool
{
    /// <summary>A type from each assembly that computes or writes results. A native build cannot list its assemblies.</summary>
    public static readonly Type[] Parts =
    [
        typeof(Agents.Network),
        typeof(Period),
        typeof(Estimation.Training),
        typeof(ModelSpec),
        typeof(Numerics.Workers),
        typeof(Tool),
        typeof(Policy.RuleFit),
        typeof(Chapter),
    ];

    public static string Version { get; } = typeof(Tool).Assembly.GetName().Version!.ToString(3);

    /// <summary>Changes with the code of any part.</summary>
    public static string Build { get; } =
        Manifest.Hash([.. Parts.SelectMany(part => part.Module.ModuleVersionId.ToByteArray())])[..16];
}
