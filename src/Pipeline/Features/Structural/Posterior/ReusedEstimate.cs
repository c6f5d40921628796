using static EstimationPipeline.Pipeline.Models.PosteriorFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>An earlier run's estimate, taken in place of a new one. Its files are read as inputs, so the run keeps copies and verifies alone.</summary>
internal sealed class ReusedEstimate
{
    /// <summary>They estimate the model again, and would set that beside a fit on other data.</summary>
    private static readonly string[] Suspended = ["sensitivity", "weights"];

    private readonly Setting folder;
    private readonly InputFiles inputs;
    private readonly Manifest manifest;
    private readonly StageRecord stage;
    private readonly string hash;

    public ReusedEstimate(Setting folder, StudyModel model, InputFiles inputs)
    {
        (this.folder, this.inputs) = (folder, inputs);
        var content = inputs.TryRead(KeyOf(Manifest.FileName))
            ?? throw folder.Error(
                $"{folder.Text()} has no {Manifest.FileName}, so it is not a run. Name the folder of an earlier run of this model."
            );
        (manifest, hash) = (Manifest.Parse(content, $"{folder.Text()}/{Manifest.FileName}"), Manifest.Hash(content));
        stage = manifest.Stage("posterior")
            ?? throw folder.Error($"{folder.Text()} holds no estimated model. Name the run of a study with [model].");
        string[] theirs =
        [
            .. PosteriorFiles.Parameters.Parse(new(Read(PosteriorFiles.Parameters)!)).Select(row => row.Parameter),
        ];
        if (model.Estimated.Length == 0)
            throw folder.Error("this has no effect, since the model estimates nothing. Remove it.");
        if (!theirs.SequenceEqual(model.Estimated))
        {
            var odd = theirs.Except(model.Estimated).Concat(model.Estimated.Except(theirs)).FirstOrDefault();
            throw folder.Error(
                $"{(odd is null ? "the two models list their parameters in different orders" : $"only one of the two models estimates {odd}")}, so the estimate of {folder.Text()} cannot be reused. Estimate this model afresh."
            );
        }
    }

    /// <summary>Writes that run's results as this one's, and where they came from.</summary>
    public void Save(Study study, StudyModel model, StageContext context)
    {
        foreach (var file in new string[] { PosteriorFiles.Parameters, Fit, Modes, Draws, Densities })
        {
            if (Read(file) is { } content)
                context.Write(Path.GetFileName(file), content);
        }

        // A run that reused an estimate hands on that estimate's origin.
        var periods = PosteriorFiles.Data.Parse(new(Read(PosteriorFiles.Data)!));
        context.Write(
            Reused,
            Read(Reused) is { } earlier
                ? Reused.Parse(new(earlier))
                : [new ReusedRow(folder.Text(), hash, periods[0].Period, periods[^1].Period)]
        );

        var modelHash = Manifest.Hash(inputs.Read(model.Settings.File, InputFiles.BesideStudy));
        string[] changed =
        [
            .. stage.Inputs.ContainsValue(modelHash) ? [] : new[] { model.Settings.File.Text() },
            .. from key in new[] { "define", "parameters", "priors", "variances", "observed" }
            where
                model.Settings.Table[key]?.ToJson()?.ToJsonString()
                != stage.Settings[ModelSettings.Section]?[key]?.ToJsonString()
            select $"{ModelSettings.Section}.{key}",
        ];
        if (changed.Length > 0)
            context.Warn(
                Phrase.Of(
                    $"The reused estimate was made with another {Phrase.List(changed)}, so it may not suit this model.",
                    $"A estimativa reutilizada foi feita com outro {Phrase.List(changed)}, e pode não servir a este modelo."
                )
            );
        foreach (var section in Suspended.Where(name => study[name] is not null))
            context.Warn(
                Phrase.Of(
                    $"[{section}] is left out, since it needs a new estimate.",
                    $"[{section}] fica de fora, pois exige uma nova estimativa."
                )
            );
    }

    private string KeyOf(string file) =>
        InputFiles.KeyOf(InputFiles.BesideStudy, folder.With($"{folder.Text().TrimEnd('/', '\\')}/{file}"));

    /// <summary>Null if that run wrote no such file.</summary>
    private byte[]? Read(string file)
    {
        if (!stage.Outputs.TryGetValue(Path.GetFileName(file), out var stored))
            return null;
        return inputs.TryRead(KeyOf(file)) is { } content && Manifest.Hash(content) == stored
            ? content
            : throw folder.Error(
                $"{folder.Text()}/{file} was changed or removed after that run. Run it again, or estimate afresh."
            );
    }
}
