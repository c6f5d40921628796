using System.CommandLine;
using EstimationPipeline.Data;

namespace EstimationPipeline.Cli;

/// <summary>The arguments that say which studies to read, and how.</summary>
internal sealed class StudyOptions
{
    private const string DefaultFolder = "studies";

    public Argument<string[]> Studies { get; } =
        Application.Paths("STUDY", "Study files, or folders of them. Default: every study in ./studies.");

    public Option<string> Data { get; } =
        new("--data") { Description = "The folder of data files, in place of the study's `data`.", HelpName = "DIR" };

    public Option<string[]> Set { get; } =
        new("--set")
        {
            Description = "Override a setting with a TOML value or bare text. May be repeated.",
            HelpName = "key.path=value",
        };

    public string[] Files(ParseResult parsed) =>
        [
            .. (parsed.GetValue(Studies) is { Length: > 0 } named ? named : [DefaultFolder])
                .SelectMany(Expand)
                .DistinctBy(Path.GetFullPath),
        ];

    private static string[] Expand(string path)
    {
        if (Directory.Exists(path) && Directory.GetFiles(path, "*.toml") is { Length: > 0 } files)
            return [.. files.Order(StringComparer.Ordinal)];
        if (Directory.Exists(path) || path == DefaultFolder)
        {
            throw new InputException(
                $"there is no study in {Path.GetFullPath(path)}. Name a study file, or run `estpipe init DIR` for examples."
            );
        }

        if (Path.GetExtension(path).Equals(".mod", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"{path} is a model, not a study. Use `estpipe solve` or `estpipe estimate` on it."
            );
        }

        string[] guesses = [$"{path}.toml", $"{DefaultFolder}/{path}.toml"];
        if (!File.Exists(path) && Array.Find(guesses, File.Exists) is { } meant)
            throw new InputException($"{path}: there is no such study file. Did you mean {meant}?");

        return path.Length > 0 ? [path] : throw new InputException("the name of a study is empty.");
    }
}
