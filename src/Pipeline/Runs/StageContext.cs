using System.Diagnostics.CodeAnalysis;
using System.Text;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>A running stage's only way to files, threads and random numbers.</summary>
internal sealed class StageContext(
    string stage,
    Study study,
    RunFiles files,
    InputFiles inputs,
    string folder,
    Workers workers
)
{
    public const string WarningsFile = "warnings.csv";
    public const string CopiesFolder = "inputs";

    private readonly Dictionary<string, string> outputs = [];
    private readonly List<Phrase> warnings = [];

    /// <summary>Warnings that depend on the day of the run. They reach the console, but no file.</summary>
    public List<string> Remarks { get; } = [];

    public RunFiles Files => files;

    /// <summary>The user's files. The run keeps a copy of each that is read, and depends on the absence of the others.</summary>
    public InputFiles Inputs => inputs.Noting(KeepCopy);

    public Workers Workers => workers;

    /// <summary>The stage's own stream, which depends on the seed and the stage's name.</summary>
    public RandomStream Random => new RandomStream((ulong)study.Seed).Child(stage);

    public static StageFile<PhraseRow> WarningsOf(string stage) => new($"{stage}/{WarningsFile}");

    /// <summary><paramref name="names"/> are those of each block of columns.</summary>
    public void Write<[DynamicallyAccessedMembers(Columns.Members)] TRow>(
        StageFile<TRow> file,
        IEnumerable<TRow> rows,
        params IReadOnlyList<IEnumerable<string>> names
    ) => Write(file.Path[(stage.Length + 1)..], file.Format(rows, names));

    public void Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public void Write(string name, byte[] content)
    {
        var file = Path.Combine(folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        try
        {
            File.WriteAllBytes(file, content);
        }
        catch (ArgumentOutOfRangeException)
        {
            // This is how .NET reports a quota on file size.
            throw new IOException($"{stage}/{name} is larger than the file system allows");
        }

        outputs[name] = Manifest.Hash(content);
    }

    /// <summary>Shown on the console, kept in the manifest, and printed at the top of the report.</summary>
    public void Warn(params IEnumerable<Phrase> phrases) => warnings.AddRange([.. phrases.Except(warnings)]);

    public StageRecord Finish(IReadOnlyList<Correction>? corrections = null)
    {
        if (warnings.Count > 0)
            Write(WarningsOf(stage), warnings.Select(PhraseRow.Of));

        return new StageRecord(
            stage,
            Tool.Version,
            Tool.Build,
            study.Fresh().Seed,
            study.SettingsRead(),
            files.HashesRead,
            outputs,
            [.. warnings.Select(warning => warning.English)]
        )
        {
            Corrections = corrections is [_, ..] ? [.. corrections.Select(known => known.Name).Distinct()] : null,
        };
    }

    private void KeepCopy(string key, byte[]? content)
    {
        var hash = files.HashesRead[key] = content is null ? null : Manifest.Hash(content);
        if (content is null)
            return;
        var name = Path.GetFileName(key.Split(':', 2)[1]);
        var isTaken = outputs.Any(output =>
            output.Value != hash && output.Key.Equals($"{CopiesFolder}/{name}", StringComparison.OrdinalIgnoreCase)
        );
        Write(isTaken ? $"{CopiesFolder}/{hash![..12]}-{name}" : $"{CopiesFolder}/{name}", content);
    }
}
