using System.Reflection;
using System.Text;

namespace EstimationPipeline.Pipeline.Studies;

/// <summary>The studies and data that the tool embeds, by their paths in a working folder.</summary>
internal sealed class Bundle(Assembly assembly)
{
    private const string Prefix = "bundle/";
    private const string DataFolder = "data/raw/";

    private readonly Dictionary<string, string> resources = assembly
        .GetManifestResourceNames()
        .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        .ToDictionary(name => name[Prefix.Length..].Replace('\\', '/'));

    public IEnumerable<string> Studies => resources.Keys.Where(IsStudy).Order(StringComparer.Ordinal);

    /// <summary>The path of the study that has this name.</summary>
    public string Study(string name) =>
        Studies.FirstOrDefault(path => NameOf(path) == NameOf(name))
        ?? throw new InputException(
            $"there is no bundled study '{name}'. Choose one of: {string.Join(", ", Studies.Select(NameOf))}."
        );

    /// <summary>Writes the absent files of one study, or of all, and returns those that exist with other contents.</summary>
    public IReadOnlyList<string> Unpack(string folder, string? study)
    {
        if (folder.Length == 0 || folder.StartsWith('-') || File.Exists(folder))
            throw new InputException($"'{folder}' cannot be the working folder. Name a folder, new or old.");

        var kept = new List<string>();
        foreach (var path in study is null ? [.. resources.Keys] : FilesOf(study))
        {
            var (file, content) = (Path.Combine(folder, path), Read(path));
            Directory.CreateDirectory(Path.GetDirectoryName(file)!);
            if (!File.Exists(file))
                File.WriteAllBytes(file, content);
            else if (!File.ReadAllBytes(file).AsSpan().SequenceEqual(content))
                kept.Add(file);
        }

        return kept;
    }

    private static bool IsStudy(string path) => path.EndsWith(".toml", StringComparison.Ordinal);

    private static bool IsData(string path) => path.StartsWith(DataFolder, StringComparison.Ordinal);

    private static string NameOf(string path) => Path.GetFileNameWithoutExtension(path);

    /// <summary>The study, each file that it, a study that it extends or one of their models names in quotes, and the data's credits.</summary>
    private List<string> FilesOf(string study)
    {
        List<string> files = [study];
        for (var index = 0; index < files.Count; index++)
        {
            if (IsData(files[index]))
                continue;
            var names = Encoding
                .UTF8.GetString(Read(files[index]))
                .Split('"', '\'')
                .Where(text => !text.Any(char.IsWhiteSpace))
                .Select(text => Path.GetFileName(text))
                .ToHashSet();
            files.AddRange([.. resources.Keys.Except(files).Where(path => names.Contains(Path.GetFileName(path)))]);
        }

        return files.Any(IsData) ? [.. files, $"{DataFolder}SOURCES.md"] : files;
    }

    private byte[] Read(string path)
    {
        using var resource = assembly.GetManifestResourceStream(resources[path])!;
        var content = new byte[resource.Length];
        resource.ReadExactly(content);
        return content;
    }
}
