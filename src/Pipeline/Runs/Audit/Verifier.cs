using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>Checks every hash of a run, then recomputes each stage from the run's own files. It throws at the first failure.</summary>
internal sealed class Verifier(FinishedRun run, IReadOnlyList<IStage> stages)
{
    private readonly List<string> corrected = [];

    /// <summary>Returns a line for each stage, and one for each result that has since been corrected.</summary>
    public IReadOnlyList<string> Verify(IRunObserver observer, int threads)
    {
        CheckHashes();
        Dense.useOneThread();
        var lines = new List<string>
        {
            $"hashes: all {run.Manifest.Folders.Sum(folder => folder.Value.Count)} files match the manifest",
        };
        foreach (var (index, record) in run.Manifest.Stages.Index())
        {
            var scratch = Directory.CreateTempSubdirectory("estpipe-verify-").FullName;
            try
            {
                observer.Running(record.Name, "recomputing", progress =>
                    lines.Add($"{record.Name}: {Recompute(record, index, scratch, new Workers(threads, progress))}")
                );
            }
            finally
            {
                Directory.Delete(scratch, recursive: true);
            }
        }

        if (corrected.Count > 0)
        {
            corrected.Add(
                "The run is intact, but those results are out of date. Run the study again for the right ones."
            );
        }

        return [.. lines, .. corrected.Distinct()];
    }

    private static AnalysisException Failure(string file, string cause) => new($"{file} {cause}");

    private void CheckHashes()
    {
        if (!Manifest.IsSealed(File.ReadAllBytes(Path.Combine(run.Root, Manifest.FileName))))
            throw Failure(Manifest.FileName, "was changed after the run: it no longer matches its own checksum.");
        if (run.FirstAltered() is { } altered)
        {
            throw Failure(
                altered,
                File.Exists(Path.Combine(run.Root, altered))
                    ? "was changed after the run: its hash is not the one in the manifest."
                    : "is missing from the run."
            );
        }

        var folders = run.Manifest.Folders;
        foreach (var stage in run.Manifest.Stages)
        {
            foreach (var (input, hash) in stage.Inputs.Where(input => input.Value is not null))
            {
                if (
                    InputFiles.IsKey(input)
                        ? FinishedRun.CopyOf(stage, input) is null
                        : input.Split('/', 2) is not [var folder, var name]
                            || folders.GetValueOrDefault(folder)?.GetValueOrDefault(name) != hash
                )
                {
                    throw Failure(
                        input,
                        $"is not the file that the stage {stage.Name} read: it was changed, together with its entry in the manifest."
                    );
                }
            }

            if (
                stage
                    .Settings.FirstOrDefault(pair =>
                        pair.Value?.ToJsonString() != run.Study[pair.Key]?.ToJson().ToJsonString()
                    )
                    .Key is
                { } key
            )
            {
                throw Failure(
                    run.StudyFile,
                    $"does not have the '{key}' that the stage {stage.Name} ran with: it, or the manifest, was changed."
                );
            }
        }
    }

    private string Recompute(StageRecord record, int index, string scratch, Workers workers)
    {
        var stage = stages.FirstOrDefault(known => known.Name == record.Name)
            ?? throw Failure(
                Manifest.FileName,
                $"lists a stage '{record.Name}' that estpipe {Tool.Version} does not have. Update estpipe."
            );
        var isSameBuild = record.ToolBuild == Tool.Build;
        if (!isSameBuild && stage.IsLayout)
            return $"not recomputed, since another build (of estpipe {record.ToolVersion}) laid it out";

        var later = isSameBuild ? [] : CorrectionsSince(stage);
        var ofInput = Array.FindAll(later, known => known.TouchesStage is not null);
        if (Array.Find(ofInput, known => known.Columns.Length == 0) is { } whole)
            return Outdated(whole);

        var study = run.Study.Fresh();
        var context = new StageContext(record.Name, study, run.FilesOf(index), run.InputsOf(record), scratch, workers);
        stage.Prepare(study)(context);
        var fresh = context.Finish().Outputs;

        // Another build may word its warnings differently, and write further files.
        var names = isSameBuild
            ? record.Outputs.Keys.Union(fresh.Keys)
            : record.Outputs.Keys.Where(name =>
                name != StageContext.WarningsFile && name.EndsWith(".csv", StringComparison.Ordinal)
            );
        var (largest, earlier) = (0.0, corrected.Count);
        foreach (var name in names)
        {
            FileComparison Compare(Func<int, string, bool>? skips) =>
                record.Outputs.ContainsKey(name) && fresh.ContainsKey(name)
                    ? FileComparison.Of(
                        name,
                        Data.Reading.Limits.ReadFile(Path.Combine(run.Root, record.Name, name), Array.MaxLength),
                        File.ReadAllBytes(Path.Combine(scratch, name)),
                        skips
                    )
                    : new FileComparison(double.PositiveInfinity, "only one of the two has this file");

            var file = $"{record.Name}/{name}";
            var difference = Uncorrected(
                file,
                Array.FindAll(later, known => known.File == file || ofInput.Contains(known)),
                Compare,
                stage.Tolerance
            );
            if (difference.Size > stage.Tolerance)
            {
                throw Failure(
                    file,
                    $"does not recompute ({difference.Place}). That is more than processors differ by: "
                        + (
                            isSameBuild
                                ? "the file was changed, together with the manifest."
                                : $"it was changed, or another build (of estpipe {record.ToolVersion}) computed it differently."
                        )
                );
            }

            largest = Math.Max(largest, difference.Size);
        }

        var agreement =
            largest == 0
                ? "identical"
                : FormattableString.Invariant(
                    $"equal but for the last digits (at most {largest:0.0e0} of a value), as happens between processors"
                );
        return corrected.Count > earlier ? $"{agreement}, apart from what has since been corrected" : agreement;
    }

    /// <summary>What has been corrected since the run, in a stage or in input that it shares with those it builds on.</summary>
    private Correction[] CorrectionsSince(IStage stage) =>
        [
            .. from owner in stages.Where(own => own == stage || own.Name == stage.BuildsOn)
            from known in owner.Corrections
            where run.Manifest.Stage(owner.Name) is { } record && record.Corrections?.Contains(known.Name) != true
            where known.TouchesStage?.Invoke(run, stage.Name) ?? owner == stage
            select known,
        ];

    private string Outdated(Correction correction)
    {
        corrected.Add($"corrected since this run: {correction.Text}");
        return "not recomputed, since its input is now read differently";
    }

    /// <summary>Notes each correction that changes the file, and returns the difference that none of them explains.</summary>
    private FileComparison Uncorrected(
        string file,
        Correction[] corrections,
        Func<Func<int, string, bool>?, FileComparison> compare,
        double tolerance
    )
    {
        foreach (var correction in corrections)
        {
            var isWhole = correction.CoversFile(run);
            var moved = compare((row, column) => !isWhole && !correction.Covers(run, row, column));
            if (moved.Size > tolerance)
                corrected.Add($"corrected since this run: {correction.Text} ({file}, {moved.Place})");
            if (isWhole)
                return new FileComparison(0, "");
        }

        return compare((row, column) => corrections.Any(correction => correction.Covers(run, row, column)));
    }
}
