using System.Reflection;

namespace EstimationPipeline.Pipeline.Studies;

/// <summary>The studies and data that the tool embeds.</summary>
internal static class Bundle
{
    private const string Prefix = "bundle/";

    /// <summary>Writes the files that are absent, and returns those that exist with other contents.</summary>
    public static IReadOnlyList<string> Unpack(Assembly assembly, string folder)
    {
        if (folder.Length == 0 || folder.StartsWith('-') || File.Exists(folder))
            throw new InputException($"'{folder}' cannot be the working folder. Name a folder, new or old.");

        var kept = new List<string>();
        foreach (
            var name in assembly
                .GetManifestResourceNames()
                .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        )
        {
            using var content = new MemoryStream();
            using (var resource = assembly.GetManifestResourceStream(name)!)
                resource.CopyTo(content);

            var file = Path.Combine(folder, name[Prefix.Length..].Replace('\\', '/'));
            Directory.CreateDirectory(Path.GetDirectoryName(file)!);
            if (!File.Exists(file))
                File.WriteAllBytes(file, content.ToArray());
            else if (!File.ReadAllBytes(file).AsSpan().SequenceEqual(content.ToArray()))
                kept.Add(file);
        }

        return kept;
    }
}
