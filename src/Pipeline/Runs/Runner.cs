using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Runs;

internal sealed record RunOptions(string Output, InputFiles Inputs)
{
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>The last stage to run.</summary>
    public string? Until { get; init; }

    public bool Force { get; init; }
}

/// <summary>Runs the stages that a study switches on, skipping those whose inputs, settings and outputs are unchanged.</summary>
internal sealed class Runner
{
    private readonly Study study;
    private readonly RunOptions options;
    private readonly (IStage Stage, Study View, Action<StageContext> Work)[] plan;
    private readonly int lastStage;
    private readonly Dictionary<string, string> folders = [];

    static Runner() => Dense.useOneThread();

    /// <summary>Checks the whole study, and touches no file.</summary>
    public Runner(IReadOnlyList<IStage> stages, Study study, RunOptions options)
    {
        (this.study, this.options) = (study, options);
        study.Validate(stages.SelectMany(stage => stage.Sections));
        plan =
        [
            .. stages
                .Where(stage => stage.IsOn(study))
                .Select(stage => (Stage: stage, View: study.Fresh()))
                .Select(step => (step.Stage, step.View, step.Stage.Prepare(step.View))),
        ];
        lastStage = options.Until is null
            ? plan.Length - 1
            : Array.FindIndex(plan, step => step.Stage.Name == options.Until);
        if (lastStage < 0)
        {
            throw study.Error(
                $"--until: this study has no stage '{options.Until}'. {Spelling.Suggest(options.Until!, plan.Select(step => step.Stage.Name))}"
            );
        }
    }

    /// <summary>Says what a run would do to each stage, and writes nothing.</summary>
    public IEnumerable<string> Preview()
    {
        CheckAgainstInputs();
        foreach (var (stage, _, _) in plan.Take(lastStage + 1))
            stage.Rehearse(study.Fresh(), options.Inputs);
        var previous = Manifest.Read(Path.Combine(options.Output, Manifest.FileName));
        var changing = new HashSet<string>();
        foreach (var (index, name) in plan.Select(step => step.Stage.Name).Index())
        {
            var record = previous?.Stage(name);
            if (index > lastStage && record is null)
                continue;
            var verb = index > lastStage ? "would be removed" : "would run";
            var reason = options.Force && index <= lastStage ? "forced" : Reason(record, options.Output);
            var upstream = changing.Intersect(record?.Inputs.Keys.Select(input => input.Split('/')[0]) ?? []).ToArray();
            folders[name] = Path.Combine(options.Output, name);
            if (reason is not null || upstream.Length > 0)
                changing.Add(name);
            yield return $"{name}: {(reason is not null ? $"{verb} ({reason})" : upstream.Length > 0 ? $"{verb} if the files of {string.Join(", ", upstream)} change" : "up to date")}";
        }

        foreach (var stage in (previous?.Stages ?? []).Where(stage => plan.All(step => step.Stage.Name != stage.Name)))
            yield return $"{stage.Name}: would be removed, as the study no longer has it";
    }

    /// <summary>Returns the lines that sum up the results.</summary>
    public IReadOnlyList<string> Run(IRunObserver observer)
    {
        foreach (var doubt in TomlMistakes.Doubts(study.Content, study.File))
            observer.Warn(doubt);
        CheckAgainstInputs();
        using var folder = new RunFolder(options.Output);
        var pending = RunFolder.PendingIn(folder.Root);
        var manifest = new Manifest(Manifest.CurrentFormat, StudyRecord.Of(study), []);
        var replaced = new HashSet<string> { Manifest.StudyFolder };
        foreach (var (index, (stage, view, work)) in plan.Index())
        {
            var record = folder.Previous?.Stage(stage.Name);
            List<string> remarks = [];
            var reason = options.Force && index <= lastStage ? "forced" : Reason(record, folder.Root);
            if (index > lastStage && reason is not null)
            {
                if (record is not null)
                    observer.Skipped(stage.Name, $"removed, as it is out of date ({reason})");
                continue;
            }

            if (reason is null)
            {
                observer.Skipped(stage.Name, "up to date");
            }
            else if (
                !options.Force
                && folder.Unfinished?.Stage(stage.Name) is { } finished
                && Reason(finished, pending) is null
            )
            {
                record = finished;
                observer.Skipped(stage.Name, "kept from an unfinished run");
            }
            else
            {
                observer.Running(stage.Name, reason, progress => record = folder.Prepare(stage.Name, scratch =>
                    {
                        var context = new StageContext(
                            stage.Name,
                            view,
                            new RunFiles(folders),
                            options.Inputs,
                            scratch,
                            new Workers(options.Threads, progress)
                        );
                        work(context);
                        remarks = context.Remarks;
                        return context.Finish(stage.Corrections);
                    }));
            }

            folders[stage.Name] = Path.Combine(reason is null ? folder.Root : pending, stage.Name);

            // A stage that draws no random numbers holds for any seed.
            manifest = manifest with { Stages = [.. manifest.Stages, record! with { Seed = study.Seed }] };
            if (reason is not null && replaced.Add(stage.Name))
            {
                folder.RecordProgress(
                    manifest with
                    {
                        Stages =
                        [
                            .. manifest.Stages.Concat(folder.Unfinished?.Stages ?? []).DistinctBy(item => item.Name),
                        ],
                    }
                );
            }

            Array.ForEach([.. record!.Warnings, .. remarks], observer.Warn);
        }

        folder.Prepare(Manifest.StudyFolder, scratch =>
        {
            foreach (var (file, content) in StudyRecord.Copies(study))
                File.WriteAllBytes(Path.Combine(scratch, file), content);
            return scratch;
        });
        folder.Commit(manifest, replaced);

        var files = new RunFiles(folders.Keys.ToDictionary(name => name, name => Path.Combine(folder.Root, name)));
        IStage[] done = [.. plan.Select(step => step.Stage).Where(stage => folders.ContainsKey(stage.Name))];
        var verdicts = Verdict.Of(done, study.Fresh(), files).Select(verdict => verdict.English);
        var ordered = done.OrderByDescending(stage => stage.Precedence(study.Fresh()));
        return [.. verdicts, .. ordered.SelectMany(stage => stage.Summarise(study.Fresh(), files))];
    }

    private void CheckAgainstInputs()
    {
        foreach (var (stage, _, _) in plan.Take(lastStage + 1))
            stage.Check(study.Fresh(), options.Inputs);
    }

    private string? Reason(StageRecord? record, string parent) =>
        Staleness.Reason(record, Path.Combine(parent, record?.Name ?? ""), study, input =>
            (InputFiles.IsKey(input) ? options.Inputs.Locate(input) : new RunFiles(folders).Locate(input)) is { } file
                ? Manifest.HashOf(file)
                : null
        );
}
