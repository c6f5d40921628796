using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Support;

/// <summary>A scratch folder with the reference models for estimation, and their data.</summary>
internal sealed class ModelFolder : IDisposable
{
    private readonly Workspace workspace = new();

    public ModelFolder()
    {
        foreach (var file in Directory.GetFiles(Workspace.ReferenceFile("estimation")))
            workspace.Write($"models/{Path.GetFileName(file)}", File.ReadAllBytes(file));
    }

    public string Output => workspace.Output;

    /// <summary>The last column of a reference file, under its other columns. `make dynare` puts fresh files in their place.</summary>
    public static OrderedDictionary<string, double> Expected(string name)
    {
        var fresh = Path.Combine(
            Environment.GetEnvironmentVariable("ESTPIPE_DYNARE") ?? Workspace.ReferenceFile(""),
            "estimation",
            name
        );
        return new(
            new Sheet(File.ReadAllBytes(fresh)).Rows.Select(row =>
                KeyValuePair.Create(string.Join(" ", row.Fields[..^1]), Sheet.ParseNumber(row.Fields[^1])!.Value)
            )
        );
    }

    public string PathOf(string relative) => workspace.PathOf(relative);

    public string Write(string relative, string text) => workspace.Write(relative, text);

    public string Text(string file) => workspace.Text(file);

    public Sheet Result(string file) => workspace.Result(file);

    /// <summary>A column of a result, under the first field of each row.</summary>
    public OrderedDictionary<string, double> Values(string file, string column) =>
        new(Result(file).Rows.Select(row => KeyValuePair.Create(row.Fields[0], row.Number(column))));

    public void Change(string model, string old, string replacement) =>
        workspace.Edit($"models/{model}.mod", old, replacement);

    public Outcome Estimate(string model, params string[] options) =>
        Workspace.Tool(["estimate", PathOf($"models/{model}.mod"), "--out", Output, .. options]);

    public void Dispose() => workspace.Dispose();
}
