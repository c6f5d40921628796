using MathNet.Numerics.Statistics;
using static EstimationPipeline.Pipeline.Models.PosteriorFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>An earlier run's estimate, taken in place of a new one. Its files are read as inputs, so the run keeps copies and verifies alone.</summary>
internal sealed class ReusedEstimate
{
    /// <summary>Past values whose median move is more than this share of their standard deviation were not just revised.</summary>
    private const double LargeChange = 0.5;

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
    public void Save(Study study, StudyModel model, ModelData data, StageContext context)
    {
        foreach (var file in new string[] { PosteriorFiles.Parameters, Fit, Modes, Draws, Densities })
        {
            if (Read(file) is { } content)
                context.Write(Path.GetFileName(file), content);
        }

        // A run that reused an estimate hands on that estimate's origin.
        var periods = PosteriorFiles.Data.Parse(new(Read(PosteriorFiles.Data)!));
        var origin = Read(Reused) is { } earlier
            ? Reused.Parse(new(earlier))[0]
            : new(folder.Text(), hash, periods[0].Period, periods[^1].Period);
        context.Write(Reused, [origin]);
        context.Warn(DataWarnings(periods, origin, model, data));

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
        {
            context.Warn(
                Phrase.Of(
                    $"The reused estimate was made with another {Phrase.List(changed)}, so it may not suit this model.",
                    $"A estimativa reutilizada foi feita com outro {Phrase.List(changed)}, e pode não servir a este modelo."
                )
            );
        }

        foreach (var section in Suspended.Where(name => study[name] is not null))
        {
            context.Warn(
                Phrase.Of(
                    $"[{section}] is left out, since it needs a new estimate.",
                    $"[{section}] fica de fora, pois exige uma nova estimativa."
                )
            );
        }
    }

    /// <summary>For an estimate that saw later data than this run has, or quite other values of the same periods.</summary>
    private static IEnumerable<Phrase> DataWarnings(
        Rows<DataRow> theirs,
        ReusedRow origin,
        StudyModel model,
        ModelData data
    )
    {
        if (Period.TryParse(origin.Last) > data.Sample?.Last)
        {
            yield return Phrase.Of(
                $"The reused estimate saw data up to {origin.Last}, after this run's end in {data.Sample!.Last}, so the results have some hindsight.",
                $"A estimativa reutilizada viu dados até {origin.Last}, após o fim desta execução em {data.Sample.Last}; os resultados usam informação posterior."
            );
        }

        var rows = Enumerable.Range(0, data.Periods).ToDictionary(data.Label, data.Row);
        string[] changed =
        [
            .. from name in model.Requests.Observed.Index()
            let column = Array.IndexOf(theirs.Names, name.Item)
            let pairs = theirs
                .Where(row => column >= 0 && rows.ContainsKey(row.Period))
                .Select(row => (Old: row.Values[column], New: rows[row.Period][name.Index]))
                .Where(pair => double.IsFinite(pair.Old + pair.New))
                .ToArray()
            where
                column < 0
                || pairs.Select(pair => Math.Abs(pair.New - pair.Old)).Median()
                    > LargeChange * pairs.Select(pair => pair.Old).StandardDeviation()
            select name.Item,
        ];
        if (changed.Length > 0)
        {
            yield return Phrase.Of(
                $"The reused estimate was made on quite other values of {Phrase.List(changed)}. If a formula or a unit has changed, estimate afresh.",
                $"A estimativa reutilizada foi feita com valores bem diferentes de {Phrase.List(changed)}. Se uma fórmula ou unidade mudou, estime de novo."
            );
        }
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
