using System.Text.Json.Nodes;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Studies;

/// <summary>A study file with its overrides. It notes which top-level keys were read, since a stage depends on those.</summary>
internal sealed class Study
{
    private readonly Setting root;
    private SortedSet<string> keysRead = new(StringComparer.Ordinal);

    private Study(
        string file,
        byte[] content,
        IReadOnlyList<string> overrides,
        IReadOnlyList<ParentStudy> parents,
        Setting root
    ) => (File, Content, Overrides, Parents, this.root) = (file, content, overrides, parents, root);

    public string File { get; }

    public byte[] Content { get; }

    public IReadOnlyList<string> Overrides { get; }

    /// <summary>The studies that it extends, from the nearest.</summary>
    public IReadOnlyList<ParentStudy> Parents { get; }

    public string Name => Path.GetFileNameWithoutExtension(File);

    public string Folder => Path.GetDirectoryName(Path.GetFullPath(File))!;

    public string DataFolder => Path.GetFullPath(this["data"]?.Text().Replace('\\', '/') ?? ".", Folder);

    public Phrase Title => this["title"]!.Phrase();

    public int Seed => this["seed"]?.Integer(0, int.MaxValue) ?? 1;

    /// <summary>The day by whose end a value must have been public; null to use all that the files hold.</summary>
    public DateOnly? AsOf => this["as_of"]?.Day();

    public Language Language =>
        this["language"]?.Choice("en", "pt-BR") == "pt-BR" ? Language.Portuguese : Language.English;

    public Setting? this[string key]
    {
        get
        {
            lock (keysRead)
                keysRead.Add(key);
            return Lookup(key);
        }
    }

    /// <summary><paramref name="parents"/> stand in for the files that it extends, as a run's copies do.</summary>
    public static Study Load(string file, IReadOnlyList<string> overrides, params IReadOnlyList<ParentStudy> parents) =>
        System.IO.File.Exists(file)
            ? Parse(file, Limits.ReadFile(file, Limits.StudyBytes), overrides, parents)
            : throw new InputException(
                $"{file}: there is no such study file. Check the path, or run `estpipe init DIR` for examples."
            );

    public static Study Parse(
        string file,
        byte[] content,
        IReadOnlyList<string> overrides,
        params IReadOnlyList<ParentStudy> parents
    )
    {
        List<ParentStudy> read = [.. parents];
        var root = Inheritance.Read(file, content, read);
        foreach (var assignment in overrides)
            TomlReader.Override(root, assignment);
        return new Study(file, content, overrides, read, root);
    }

    public Setting Required(string key, string purpose) =>
        this[key]
        ?? throw Error(
            $"'{key}' is missing, and {purpose} needs it. Add it to the study{(key == "sample" ? ", above the first [section]" : "")}."
        );

    /// <summary>The entries of a section; none if it is absent.</summary>
    public IEnumerable<KeyValuePair<string, Setting>> Entries(string section) => this[section]?.Entries ?? [];

    public InputException Error(string message) => root.Error(message);

    /// <summary>Checks the top-level keys, given those that the stages own.</summary>
    public void Validate(IEnumerable<string> sections)
    {
        root.Only(["title", "data", "sample", "seed", "language", .. sections]);
        _ = (Title, DataFolder, Seed, Language);
    }

    /// <summary>The same study, with no key read yet.</summary>
    public Study Fresh() => new(File, Content, Overrides, Parents, root);

    /// <summary>The study with further overrides. A key read from it counts as read from this one.</summary>
    public Study With(IReadOnlyList<string> overrides)
    {
        var varied = Parse(File, Content, [.. Overrides, .. overrides], Parents);
        varied.keysRead = keysRead;
        return varied;
    }

    /// <summary>The keys read so far, with null for one that is absent.</summary>
    public JsonObject SettingsRead() => new(keysRead.Select(key => KeyValuePair.Create(key, Lookup(key)?.ToJson())));

    /// <summary>The file's name stands in for a title, and is then a setting that stages depend on.</summary>
    private Setting? Lookup(string key) => root[key] ?? (key == "title" ? root.With(Name) : null);
}
