namespace EstimationPipeline.Pipeline.Runs;

/// <summary>Finds the user's files, which a manifest names as "data:PATH" or "study:PATH".</summary>
internal sealed class InputFiles(Func<string, string> locate)
{
    public const string Data = "data:";
    public const string BesideStudy = "study:";

    public static InputFiles Of(Study study, string? dataFolder)
    {
        var data = dataFolder is null ? study.Fresh().DataFolder : Path.GetFullPath(dataFolder);
        return new InputFiles(key => Path.GetFullPath(key.Split(':', 2)[1], key.StartsWith(Data, StringComparison.Ordinal) ? data : study.Folder));
    }

    public static bool IsKey(string input) => input.StartsWith(Data, StringComparison.Ordinal) || input.StartsWith(BesideStudy, StringComparison.Ordinal);

    public string Locate(string key) => locate(key);

    /// <summary><paramref name="setting"/> is where the study names the file.</summary>
    public byte[] Read(string key, Setting setting)
    {
        var file = locate(key);
        if (File.Exists(file))
            return File.ReadAllBytes(file);
        var folder = Path.GetDirectoryName(file);
        throw setting.Error($"the file {file} is missing. " + (Directory.Exists(folder)
            ? Spelling.Suggest(Path.GetFileName(file), Directory.GetFiles(folder).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal))
            : "So is its folder. Paths start from the study file; set 'data' in the study, or pass --data DIR."));
    }
}
