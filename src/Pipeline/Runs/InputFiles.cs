using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>Finds the user's files, which a manifest names as "data:PATH" or "study:PATH".</summary>
internal sealed class InputFiles(Func<string, string> locate, Action<string, byte[]?>? onRead = null)
{
    public const string Data = "data:";
    public const string BesideStudy = "study:";

    public static InputFiles Of(Study study, string? dataFolder)
    {
        var data = dataFolder is null ? study.Fresh().DataFolder : Path.GetFullPath(dataFolder);
        return new InputFiles(key =>
            Path.GetFullPath(key.Split(':', 2)[1], key.StartsWith(Data, StringComparison.Ordinal) ? data : study.Folder)
        );
    }

    public static string KeyOf(string place, Setting path) =>
        path.Text().Length == 0 || path.Text().Any(char.IsControl)
            ? throw path.Error("this is not a file name. In a path, write / rather than \\.")
            : place + path.Text().Replace('\\', '/');

    public static bool IsKey(string input) =>
        input.StartsWith(Data, StringComparison.Ordinal) || input.StartsWith(BesideStudy, StringComparison.Ordinal);

    public string Locate(string key) => locate(key);

    /// <summary>The same files. <paramref name="note"/> is told of each that is read, or is found absent.</summary>
    public InputFiles Noting(Action<string, byte[]?> note) => new(locate, note);

    /// <summary>Null if the file is absent.</summary>
    public byte[]? TryRead(string key)
    {
        var content = File.Exists(locate(key)) ? Limits.ReadFile(locate(key)) : null;
        onRead?.Invoke(key, content);
        return content;
    }

    /// <summary>The file that a setting names.</summary>
    public byte[] Read(Setting path, string place = Data) =>
        TryRead(KeyOf(place, path)) ?? throw Missing(KeyOf(place, path), path);

    private InputException Missing(string key, Setting setting)
    {
        var file = locate(key);
        var folder = Path.GetDirectoryName(file);
        return setting.Error(
            $"the file {file} is missing. "
                + (
                    Directory.Exists(folder)
                        ? Spelling.Suggest(
                            Path.GetFileName(file),
                            Directory
                                .GetFiles(folder)
                                .Select(path => Path.GetFileName(path))
                                .Order(StringComparer.Ordinal)
                        )
                        : "So is its folder. Paths start from the study file; set 'data' in the study, or pass --data DIR."
                )
        );
    }
}
