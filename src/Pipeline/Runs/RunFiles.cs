using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>Finished stages' files, by paths such as estimate/coefficients.csv. It notes the hash of each one read.</summary>
internal sealed class RunFiles(IReadOnlyDictionary<string, string> stageFolders)
{
    private readonly Dictionary<string, Sheet> sheets = [];
    private readonly Dictionary<string, object> parsed = [];

    public Dictionary<string, string?> HashesRead { get; } = [];

    public bool HasRun(string stage) => stageFolders.ContainsKey(stage);

    /// <summary>Where a file would be; null if its stage has not run.</summary>
    public string? Locate(string path) =>
        path.Split('/', 2) is [var stage, var rest] && stageFolders.TryGetValue(stage, out var folder)
            ? Path.Combine(folder, rest)
            : null;

    public string Text(string path) => Encoding.UTF8.GetString(Bytes(path) ?? throw Absent(path));

    public Rows<TRow> Read<[DynamicallyAccessedMembers(Columns.Members)] TRow>(StageFile<TRow> file) =>
        TryRead(file) ?? throw Absent(file);

    public Rows<TRow>? TryRead<[DynamicallyAccessedMembers(Columns.Members)] TRow>(StageFile<TRow> file) =>
        (Rows<TRow>?)(
            parsed.GetValueOrDefault(file) ?? (Optional(file) is { } sheet ? parsed[file] = file.Parse(sheet) : null)
        );

    /// <summary>Untyped, for a file that the user names.</summary>
    public Sheet? Optional(string path) =>
        sheets.TryGetValue(path, out var known) ? known
        : Bytes(path) is { } content ? sheets[path] = new Sheet(content)
        : null;

    private static InputException Absent(string path) => new($"{path} is missing from the run. Run the study again.");

    private byte[]? Bytes(string path)
    {
        var content = Locate(path) is { } file && File.Exists(file) ? File.ReadAllBytes(file) : null;
        HashesRead[path] = content is null ? null : Manifest.Hash(content);
        return content;
    }
}
