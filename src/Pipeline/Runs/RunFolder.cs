namespace EstimationPipeline.Pipeline.Runs;

/// <summary>
/// A study's output folder, locked for one run. New stages wait in a hidden folder until the whole run has succeeded,
/// so a failure leaves the previous results whole and the next run can resume. A <see cref="Changeover"/> that was
/// cut short is completed when the folder is next opened.
/// </summary>
internal sealed class RunFolder : IDisposable
{
    public const string Hidden = ".estpipe";

    private readonly FileStream lockFile;

    public RunFolder(string root)
    {
        Root = Path.GetFullPath(root);
        if (File.Exists(Root))
            throw new InputException($"{root} is a file. Give --out a folder.");
        Manifest.Read(ManifestFile);
        Directory.CreateDirectory(Path.Combine(Root, Hidden));
        lockFile = Lock(Path.Combine(Root, Hidden, "lock"));
        try
        {
            new Changeover(Root).Complete();
            Previous = Manifest.Read(ManifestFile);
            Unfinished = ReadUnfinished(Root);
        }
        catch
        {
            lockFile.Dispose();
            throw;
        }
    }

    public string Root { get; }

    public Manifest? Previous { get; }

    /// <summary>The stages that an earlier run finished before it was stopped.</summary>
    public Manifest? Unfinished { get; }

    private string ManifestFile => Path.Combine(Root, Manifest.FileName);

    private string Pending => PendingIn(Root);

    public static string PendingIn(string root) => Path.Combine(root, Hidden, "pending");

    public static string JournalIn(string root) => Path.Combine(root, Hidden, "commit.json");

    public static Manifest? ReadUnfinished(string root)
    {
        try
        {
            return Manifest.Read(Path.Combine(PendingIn(root), Manifest.FileName));
        }
        catch (InputException)
        {
            // Unfinished work is only a cache.
            return null;
        }
    }

    public void Dispose() => lockFile.Dispose();

    /// <summary>Lets <paramref name="write"/> fill a folder, which then becomes pending by one rename.</summary>
    public T Prepare<T>(string name, Func<string, T> write)
    {
        var scratch = Path.Combine(Root, Hidden, "scratch");
        Remove(scratch);
        Directory.CreateDirectory(scratch);
        Directory.CreateDirectory(Pending);
        try
        {
            var result = write(scratch);
            Remove(Path.Combine(Pending, name));
            Directory.Move(scratch, Path.Combine(Pending, name));
            return result;
        }
        finally
        {
            Remove(scratch);
        }
    }

    public void RecordProgress(Manifest manifest) =>
        WriteAtomically(Path.Combine(Pending, Manifest.FileName), manifest.ToBytes());

    /// <summary>Makes the pending folders in <paramref name="replaced"/> current, and removes stages that the manifest lacks.</summary>
    public void Commit(Manifest manifest, IReadOnlySet<string> replaced)
    {
        foreach (var folder in Directory.GetDirectories(Pending))
        {
            if (!replaced.Contains(Path.GetFileName(folder)))
                Remove(folder);
        }

        foreach (var name in replaced)
        {
            var ours = Previous?.Folders.GetValueOrDefault(name) ?? [];
            foreach (var path in manifest.Folders[name].Keys.Except(ours.Keys))
                RefuseToOverwrite(Path.Combine(Root, name, path));
        }

        var changeover = new Changeover(Root);
        changeover.Begin(manifest);
        changeover.Complete();
    }

    private static FileStream Lock(string file)
    {
        try
        {
            // The system frees this lock when the process ends, however it ends.
            return new FileStream(file, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(file))
        {
            throw new InputException(
                $"{Path.GetDirectoryName(Path.GetDirectoryName(file))} is in use by another run. Wait for it, or give --out another folder."
            );
        }
    }

    public static void WriteAtomically(string file, byte[] content)
    {
        File.WriteAllBytes(file + ".part", content);
        File.Move(file + ".part", file, overwrite: true);
    }

    private static void Remove(string folder)
    {
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
    }

    private void RefuseToOverwrite(string target)
    {
        for (var path = target; path.Length > Root.Length; path = Path.GetDirectoryName(path)!)
        {
            if (path == target ? Path.Exists(path) : File.Exists(path))
            {
                throw new InputException(
                    $"{path} was not written by estpipe, and the run would overwrite it. Move it, or give --out another folder."
                );
            }
        }
    }
}
