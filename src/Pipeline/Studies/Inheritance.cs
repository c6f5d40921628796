using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Studies;

/// <summary>A study that another one extends, as it was read.</summary>
internal sealed record ParentStudy(string File, byte[] Content);

/// <summary>`extends`: a study starts from another's settings, and its own replace them key by key.</summary>
internal static class Inheritance
{
    private const string Key = "extends";
    private const int MostParents = 20;

    /// <summary>The settings that are paths from the study's folder.</summary>
    private static readonly string[][] Paths =
    [
        ["data"],
        ["model", "file"],
        ["model", "estimates"],
        ["rules", "model"],
    ];

    /// <summary>
    /// The settings of a file, with all that it inherits. <paramref name="parents"/> gets each study that it extends, from
    /// the nearest. One that is there already is used in place of the file.
    /// </summary>
    public static Setting Read(string file, byte[] content, List<ParentStudy> parents, params string[] children)
    {
        var own = TomlReader.Read(TextDecoding.Decode(content, file).Text.ReplaceLineEndings("\n"), file);
        if (!own.Entries.Remove(Key, out var stated))
            return own;
        var named = stated.IsTable ? stated.Only("file", "only").Required("file") : stated;
        var (relative, depth) = (named.Text().Replace('\\', '/'), children.Length);
        var path = relative.Any(char.IsControl)
            ? throw named.Error("this is not a file name. In a path, write / rather than \\.")
            : Path.Combine(Path.GetDirectoryName(file)!, relative);
        string[] chain = [.. children, file];
        if (depth == parents.Count)
        {
            if (depth == MostParents || chain.Any(child => Path.GetFullPath(child) == Path.GetFullPath(path)))
            {
                throw named.Error(
                    $"the studies extend one another in a circle: {string.Join(" -> ", chain)} -> {path}. Remove one link."
                );
            }

            parents.Add(
                File.Exists(path)
                    ? new(Path.GetFileName(path), Limits.ReadFile(path, Limits.StudyBytes))
                    : throw named.Error($"there is no study {path}. Paths start from this study's folder.")
            );
        }

        var inherited = Read(path, parents[depth].Content, parents, chain);
        Rebase(inherited, Path.GetDirectoryName(relative)!.Replace('\\', '/'), named);
        if (stated.IsTable && stated["only"] is { } only)
        {
            string[] kept = [.. only.SomeItems().Select(item => item.Choice([.. inherited.Entries.Keys]))];
            foreach (var key in inherited.Entries.Keys.Except(kept).ToArray())
                inherited.Entries.Remove(key);
        }

        return Merge(inherited, own);
    }

    /// <summary>Tables are merged. `false` removes a setting that is not itself true or false, and any other value replaces it.</summary>
    private static Setting Merge(Setting inherited, Setting own)
    {
        var merged = own.With(new OrderedDictionary<string, Setting>(inherited.Entries));
        foreach (var (key, value) in own.Entries)
        {
            if (value.Value is false && merged[key] is { Value: not bool })
            {
                merged.Entries.Remove(key);
            }
            else
            {
                merged.Entries[key] =
                    value.IsTable && merged[key] is { IsTable: true } earlier ? Merge(earlier, value) : value;
            }
        }

        return merged;
    }

    private static void Rebase(Setting parent, string folder, Setting named)
    {
        if (folder.Length == 0)
            return;
        parent.Entries.TryAdd("data", named.With("."));
        foreach (var path in Paths)
        {
            if (
                (path is [_] ? parent : parent[path[0]]) is { IsTable: true } table
                && table[path[^1]] is { } file
                && !Path.IsPathRooted(file.Text())
            )
            {
                table.Entries[path[^1]] = file.With($"{folder}/{file.Text()}");
            }
        }
    }
}
