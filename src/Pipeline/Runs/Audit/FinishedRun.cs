namespace EstimationPipeline.Pipeline.Runs;

/// <summary>A run's folder, read without changing it and without anything outside it.</summary>
internal sealed class FinishedRun
{
    public FinishedRun(string folder)
    {
        Root = Path.GetFullPath(folder.Length > 0 ? folder : ".");
        if (File.Exists(RunFolder.JournalIn(Root)))
        {
            throw new InputException(
                $"{folder}: a run was stopped while it stored its results. Run the study again to complete it."
            );
        }

        Manifest = Manifest.Read(Path.Combine(Root, Manifest.FileName))
            ?? throw new InputException(
                $"{folder} {(Directory.Exists(Root) ? $"has no {Manifest.FileName}" : "does not exist")}, so it is not a study's run. Name a folder such as data/processed/meirelles."
            );
        Files = FilesOf(Manifest.Stages.Length);
    }

    public string Root { get; }

    public Manifest Manifest { get; }

    public RunFiles Files { get; }

    public string StudyFile => $"{Manifest.StudyFolder}/{Manifest.Study.File}";

    /// <summary>The run's own copy of its study, with the overrides that it ran under.</summary>
    public Study Study =>
        field ??= Study.Load(
            Path.Combine(Root, StudyFile),
            Manifest.Study.Overrides,
            [.. Manifest.Study.Extends?.Keys.Select(Parent) ?? []]
        );

    /// <summary>The first file that is missing, or differs from the manifest; null if none does.</summary>
    public string? FirstAltered() =>
        (
            from folder in Manifest.Folders
            from file in folder.Value
            where Manifest.HashOf(Path.Combine(Root, folder.Key, file.Key)) != file.Value
            select $"{folder.Key}/{file.Key}"
        ).FirstOrDefault();

    /// <summary>The files of the first few stages.</summary>
    public RunFiles FilesOf(int stages) =>
        new(Manifest.Stages.Take(stages).ToDictionary(stage => stage.Name, stage => Path.Combine(Root, stage.Name)));

    /// <summary>The run's copies of the user's files that a stage read. Any other file is absent.</summary>
    public InputFiles InputsOf(StageRecord stage) =>
        new(input => Path.Combine(Root, CopyOf(stage, input) ?? $"{Manifest.FileName}/absent"));

    /// <summary>The path, within the run, of its copy of one of the user's files; null if it has none.</summary>
    public static string? CopyOf(StageRecord stage, string input) =>
        stage
            .Outputs.Where(output =>
                output.Key.StartsWith($"{StageContext.CopiesFolder}/", StringComparison.Ordinal)
                && output.Value == stage.Inputs.GetValueOrDefault(input)
            )
            .Select(output => $"{stage.Name}/{output.Key}")
            .FirstOrDefault();

    private ParentStudy Parent(string file) =>
        new(file, Data.Reading.Limits.ReadFile(Path.Combine(Root, Manifest.StudyFolder, file)));
}
