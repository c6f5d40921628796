using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>Finds the user's files, which a manifest names as "data:PATH" or "study:PATH".</summary>
internal sealed class InputFiles(Func<string, string> locate)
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

    public byte[]? TryRead(string key) => File.Exists(locate(key)) ? Limits.ReadFile(locate(key)) : null;

    /// <summary><paramref name="setting"/> is where the study names the file.</summary>
    public InputException Missing(string key, Setting setting)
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
