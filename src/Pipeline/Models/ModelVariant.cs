using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The study's model under one entry of [sensitivity.variants].</summary>
internal sealed class ModelVariant
{
    private static readonly string[] Sections = ["sample", "variables", "identities", ModelSettings.Section];

    private readonly bool searchesWidely;

    private ModelVariant(Variant variant)
    {
        (Variant, Settings) = (variant, new ModelSettings(variant.Study));
        (searchesWidely, IsSampled) = (
            variant.Entry?["search"]?.Flag() ?? false,
            variant.Entry?["sampled"]?.Flag() ?? false
        );
        if (
            !IsSampled
            && variant.Changes.FirstOrDefault(change =>
                Variant.KeyOf(change) is ["model", "draws" or "chains" or "drop"]
            )
                is { } idle
        )
        {
            throw idle.Error("a variant stops at the mode, so this has no effect. Add sampled = true, or remove it.");
        }
    }

    public Variant Variant { get; }

    public string Name => Variant.Name;

    public ModelSettings Settings { get; }

    public bool IsSampled { get; }

    /// <summary>The baseline comes first.</summary>
    public static ModelVariant[] ReadAll(Study study) =>
        [
            .. Variant
                .ReadAll(study, study["sensitivity"]!.Required("variants"), Sections, "search", "sampled")
                .Select(variant => new ModelVariant(variant)),
        ];

    /// <summary>The variant's model and data, at the mode that the run found for it.</summary>
    public FittedModel Fitted(InputFiles inputs, RunFiles files)
    {
        var (model, data) = Load(inputs, files);
        var rows = files.Read(SensitivityFiles.Parameters).Where(row => row.Variant == Name);
        return FittedModel.At(model, data, [.. rows.Select(row => row.Mode)]);
    }

    /// <summary>Its variables are computed afresh, since it may change their formulas or their sample.</summary>
    public (StudyModel Model, ModelData Data) Load(InputFiles inputs, RunFiles files) =>
        Variant.Explaining(() =>
        {
            var model = new StudyModel(Variant.Study, inputs);
            if (!Settings.ObservesStudy)
                return (model, model.ReadDataFile());
            var (definitions, series) = (new Definitions(Variant.Study), IngestFiles.ReadSeries(files));
            var sample = VariableEvaluator.Resolve(
                Variant.Study.Required("sample", "[sensitivity]"),
                definitions,
                series
            );
            return (model, model.Observe(new VariableEvaluator(definitions, series, sample).CheckedTable()));
        });

    /// <summary>The mode above the baseline's, or the best anywhere if the variant has no likelihood there.</summary>
    public ModelEstimate Estimate(StudyModel model, ModelData data, FittedModel baseline, RandomStream random)
    {
        var start = model.Borrow(baseline.Model, baseline.Mode, model.Initial);
        if (Name == Variant.Baseline)
            return new ModelEstimate(model, data, ModeSearch.given(model.Target(data), start).Value);
        double[] inside = [.. model.Unknowns.Zip(start, Unknowns.clamp)];
        var isWide = searchesWidely || !double.IsFinite(new LogPosterior(model.Target(data)).At(inside));
        return Variant.Explaining(() =>
            ModelEstimate.Seek(
                model,
                data,
                Workers.Serial,
                random.Child(Name),
                isWide ? ModelEstimate.Populations : 0,
                inside
            )
        );
    }
}
