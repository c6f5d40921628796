using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>
/// What one stage read and wrote, by SHA-256. An input is an earlier stage's file, or "data:" or "study:" and a path
/// from that folder; its hash is null if the stage looked for it and it was absent. Outputs are relative to the stage.
/// </summary>
internal sealed record StageRecord(
    string Name,
    string ToolVersion,
    string ToolBuild,
    int Seed,
    JsonObject Settings,
    Dictionary<string, string?> Inputs,
    Dictionary<string, string> Outputs,
    string[] Warnings
)
{
    /// <summary>The names of the corrections that the build had. The first release wrote none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? Corrections { get; init; }
}

/// <summary>The run's copy of its study, kept in the folder "study".</summary>
internal sealed record StudyRecord(string File, string Sha256, string[] Overrides)
{
    /// <summary>The copies of the studies that it extends, from the nearest, with their hashes.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Dictionary<string, string>? Extends { get; init; }

    /// <summary>The files of the folder "study", the study's own first.</summary>
    public static (string File, byte[] Content)[] Copies(Study study) =>
        [
            (Path.GetFileName(study.File), study.Content),
            .. study.Parents.Select((parent, depth) => ($"extends-{depth + 1}-{parent.File}", parent.Content)),
        ];

    public static StudyRecord Of(Study study)
    {
        var hashes = Copies(study)
            .Select(copy => KeyValuePair.Create(copy.File, Manifest.Hash(copy.Content)))
            .ToArray();
        return new(hashes[0].Key, hashes[0].Value, [.. study.Overrides])
        {
            Extends = hashes.Length > 1 ? new(hashes[1..]) : null,
        };
    }
}

/// <summary>manifest.json. It holds no time and no path of the machine, so equal runs have equal manifests.</summary>
internal sealed record Manifest(int FormatVersion, StudyRecord Study, StageRecord[] Stages)
{
    public const int CurrentFormat = 1;
    public const string FileName = "manifest.json";
    public const string StudyFolder = "study";

    private const string ChecksumKey = ",\n  \"checksum\": ";

    /// <summary>The hash of every file that the run wrote, by folder.</summary>
    [JsonIgnore]
    public Dictionary<string, Dictionary<string, string>> Folders =>
        Stages
            .Select(stage => (stage.Name, stage.Outputs))
            .Prepend((StudyFolder, new(Study.Extends ?? []) { [Study.File] = Study.Sha256 }))
            .ToDictionary();

    public static string Hash(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));

    /// <summary>Null if there is no such file.</summary>
    public static string? HashOf(string file)
    {
        if (!File.Exists(file))
            return null;

        // Excel keeps a workbook open for writing, which on Windows shuts out a reader that does not allow it.
        using var stream = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }

    /// <summary>Null if there is no such file.</summary>
    public static Manifest? Read(string file) => File.Exists(file) ? Parse(File.ReadAllBytes(file), file) : null;

    public static Manifest Parse(byte[] content, string file) =>
        StoredJson.Read(content, file, "manifest", CurrentFormat, StoredTypes.Default.Manifest, manifest =>
            manifest.IsWellFormed()
        );

    public StageRecord? Stage(string name) => Stages.FirstOrDefault(stage => stage.Name == name);

    /// <summary>Whether a manifest's bytes still match the checksum in them.</summary>
    public static bool IsSealed(byte[] content) =>
        Encoding.UTF8.GetString(content) is var text
        && text.LastIndexOf(ChecksumKey, StringComparison.Ordinal) is >= 0 and var start
        && content.AsSpan().SequenceEqual(Seal(text[..start]));

    public byte[] ToBytes() =>
        Seal(Encoding.UTF8.GetString(StoredJson.Write(this, StoredTypes.Default.Manifest))[..^"\n}\n".Length]);

    /// <summary>Ends the JSON with the hash of all that comes before, so that an edit to any part of it shows.</summary>
    private static byte[] Seal(string body) =>
        Encoding.UTF8.GetBytes($"{body}{ChecksumKey}\"{Hash(Encoding.UTF8.GetBytes(body))}\"\n}}\n");

    /// <summary>Listed files get replaced and deleted, so none may lie outside the run.</summary>
    private bool IsWellFormed() =>
        Stages.All(stage => stage is not null)
        && Folders.All(folder =>
            ExpressionParser.IsName(folder.Key)
            && folder.Value.Keys.All(path =>
                !Path.IsPathRooted(path) && path.Split('/', '\\').All(part => part is not ("" or "." or ".."))
            )
        );
}
