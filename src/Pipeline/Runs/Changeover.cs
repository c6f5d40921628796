namespace EstimationPipeline.Pipeline.Runs;

/// <summary>
/// Puts pending results in the place of the current ones, all or none. Old files are moved aside, never deleted, until
/// the new manifest is in place; so if one will not move, the others are put back. A journal holds the new manifest
/// meanwhile, and every step can be repeated, so a changeover that is cut short is completed by the next.
/// </summary>
/// <param name="move">Renames a file, over any other.</param>
internal sealed class Changeover(string root, Action<string, string> move)
{
    private readonly string pending = RunFolder.PendingIn(root);
    private readonly string retired = Path.Combine(root, RunFolder.Hidden, "retired");
    private readonly string journal = RunFolder.JournalIn(root);
    private readonly string manifestFile = Path.Combine(root, Manifest.FileName);

    public Changeover(string root)
        : this(root, (from, to) => File.Move(from, to, overwrite: true)) { }

    public void Begin(Manifest next)
    {
        Discard(retired);
        Directory.CreateDirectory(retired);
        RunFolder.WriteAtomically(journal, next.ToBytes());
    }

    /// <summary>Carries out the journal, if there is one.</summary>
    public void Complete()
    {
        if (Manifest.Read(journal) is not { } next)
            return;
        var (before, after) = (Manifest.Read(manifestFile)?.Folders ?? [], next.Folders);
        var arriving = Paths(after, name => Directory.Exists(Path.Combine(pending, name)));
        var leaving = Paths(before, name => Directory.Exists(Path.Combine(pending, name)) || !after.ContainsKey(name));

        // A journal of 0.1.0 has no folder beside it: its old files were deleted, so there is no way back.
        var canReturn = Directory.Exists(retired) && !File.Exists(Path.Combine(retired, "partial"));
        if (!canReturn)
        {
            Directory.CreateDirectory(retired);
            File.WriteAllBytes(Path.Combine(retired, "partial"), []);
        }

        var current = Manifest.FileName;
        try
        {
            foreach (var path in leaving.Except(Arrived(arriving)).Where(path => Holds(root, path)))
                Move(current = path, root, retired);
            Prune(leaving);
            foreach (var path in arriving.Where(path => Holds(pending, path)))
                Move(current = path, pending, root);
            current = Manifest.FileName;
            move(journal, manifestFile);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var state =
                canReturn && TryReturn(arriving, leaving)
                    ? "The earlier results are whole, and the next run finishes this one without repeating its work."
                    : "The next run finishes this one.";
            throw new BlockedFileException(
                $"{Path.GetFullPath(current, root)} cannot be replaced ({error.Message.TrimEnd('.')}). Close any program that has it open, such as Excel, and check that its folder is not read-only. {state}",
                isDenied: error is UnauthorizedAccessException
            );
        }

        Discard(pending);
        Discard(retired);
    }

    private static string[] Paths(
        Dictionary<string, Dictionary<string, string>> folders,
        Func<string, bool> isChanged
    ) =>
        [
            .. folders
                .Where(folder => isChanged(folder.Key))
                .SelectMany(folder => folder.Value.Keys.Select(path => $"{folder.Key}/{path}")),
        ];

    private static bool Holds(string folder, string path) => File.Exists(Path.Combine(folder, path));

    /// <summary>What cannot be deleted now is of no account, and is tried again by the next run.</summary>
    private static void Discard(string folder) =>
        Attempt(() =>
        {
            // Windows does not delete a file that is marked read-only.
            var files = OperatingSystem.IsWindows() ? Directory.GetFiles(folder, "*", SearchOption.AllDirectories) : [];
            foreach (var file in files)
                File.SetAttributes(file, FileAttributes.Normal);
            Directory.Delete(folder, recursive: true);
        });

    private static bool Attempt(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private string[] Arrived(string[] arriving) =>
        Array.FindAll(arriving, path => !Holds(pending, path) && Holds(root, path));

    private void Move(string path, string from, string to)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(to, path))!);
        move(Path.Combine(from, path), Path.Combine(to, path));
    }

    private bool TryReturn(string[] arriving, string[] leaving) =>
        Attempt(() =>
        {
            var arrived = Arrived(arriving);
            Array.ForEach(arrived, path => Move(path, root, pending));
            Prune(arrived);
            foreach (var path in leaving.Where(path => Holds(retired, path) && !Holds(root, path)))
                Move(path, retired, root);
            File.Delete(journal);
            Discard(retired);
        });

    /// <summary>Removes these files' folders where they are empty. The user may keep files there, or have linked them.</summary>
    private void Prune(string[] paths)
    {
        static string[] Parents(string path) =>
            Path.GetDirectoryName(path) is { Length: > 0 } parent ? [parent, .. Parents(parent)] : [];

        foreach (var name in paths.SelectMany(Parents).Distinct().OrderByDescending(name => name.Length))
        {
            var folder = new DirectoryInfo(Path.Combine(root, name));
            if (folder is { Exists: true, LinkTarget: null })
                Attempt(() => DeleteIfEmpty(folder));
        }
    }

    private static void DeleteIfEmpty(DirectoryInfo folder)
    {
        if (!folder.EnumerateFileSystemInfos().Any())
            folder.Delete();
    }
}

/// <summary>A result is open in another program, or may not be changed.</summary>
internal sealed class BlockedFileException(string message, bool isDenied) : Exception(message)
{
    public bool IsDenied => isDenied;
}
