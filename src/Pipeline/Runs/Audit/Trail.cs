namespace EstimationPipeline.Pipeline.Runs;

/// <summary>Something that `explain` can trace, and the lines that trace it.</summary>
internal sealed record Subject(string Name, Func<IEnumerable<string>> Lines);

/// <summary>One explanation in the making, to which each feature adds its own lines.</summary>
internal sealed record Trail(FinishedRun Run)
{
    /// <summary>The names traced so far, which are not traced twice.</summary>
    public HashSet<string> Told { get; } = [];

    public static IEnumerable<string> Node(string head, IEnumerable<string> children) =>
        children.Select(line => $"  {line}").Prepend(head);

    public string Stamp(string file) => $"[{file}, sha256 {Manifest.HashOf(Path.Combine(Run.Root, file))?[..12]}]";

    /// <summary>A parameter without a standard error is fixed.</summary>
    public Subject Estimate(string name, double value, double error, string file, Func<IEnumerable<string>> origin)
    {
        var precision = double.IsNaN(error) ? "fixed" : FormattableString.Invariant($"standard error {error:G4}");
        return new(name, () => Node($"{name} = {Sheet.Format(value)}, {precision}  {Stamp(file)}", origin()));
    }
}
