using System.Text;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>A running stage's only way to files, threads and random numbers.</summary>
internal sealed class StageContext(string stage, Study study, RunFiles files, InputFiles inputs, string folder, Workers workers)
{
    public const string WarningsFile = "warnings.csv";
    public const string CopiesFolder = "inputs";

    private readonly Dictionary<string, string> outputs = [];
    private readonly List<Phrase> warnings = [];

    public RunFiles Files => files;

    public Workers Workers => workers;

    /// <summary>The stage's own stream, which depends on the seed and the stage's name.</summary>
    public RandomStream Random => new RandomStream((ulong)study.Seed).Child(stage);

    /// <summary>A file of the user's, named by a setting. The run keeps a copy.</summary>
    public byte[] ReadInput(Setting path, string place = InputFiles.Data)
    {
        if (path.Text().Length == 0 || path.Text().Any(char.IsControl))
            throw path.Error("this is not a file name. In a path, write / rather than \\.");
        var key = place + path.Text().Replace('\\', '/');
        var content = inputs.Read(key, path);
        var hash = files.HashesRead[key] = Manifest.Hash(content);
        var name = Path.GetFileName(key[place.Length..]);
        var isTaken = outputs.Any(output => output.Value != hash && output.Key.Equals($"{CopiesFolder}/{name}", StringComparison.OrdinalIgnoreCase));
        Write(isTaken ? $"{CopiesFolder}/{hash[..12]}-{name}" : $"{CopiesFolder}/{name}", content);
        return content;
    }

    public void Write(string name, IEnumerable<string> columns, IEnumerable<object?[]> rows) => Write(name, Sheet.Format(columns, rows));

    public void Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public void Write(string name, byte[] content)
    {
        var file = Path.Combine(folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        File.WriteAllBytes(file, content);
        outputs[name] = Manifest.Hash(content);
    }

    /// <summary>Shown on the console, kept in the manifest, and printed at the top of the report.</summary>
    public void Warn(Phrase warning)
    {
        if (!warnings.Contains(warning))
            warnings.Add(warning);
    }

    public StageRecord Finish()
    {
        if (warnings.Count > 0)
            Write(WarningsFile, ["en", "pt"], warnings.Select(warning => new object?[] { warning.English, warning.Portuguese }));
        return new StageRecord(stage, Tool.Version, Tool.Build, study.Fresh().Seed, study.SettingsRead(), files.HashesRead, outputs, [.. warnings.Select(warning => warning.English)]);
    }
}
