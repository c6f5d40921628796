namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The [sensitivity] section.</summary>
internal sealed class SensitivityPlan
{
    private readonly Study study;
    private readonly Setting section;

    public SensitivityPlan(Study study)
    {
        (this.study, section) = (study, study["sensitivity"]!.Only("parameters", "variables", "compare", "variants"));
        study.Required(ModelSettings.Section, "[sensitivity]");
        Variants = ModelVariant.ReadAll(study);
        var pairs = section["compare"]?.Entries ?? [];
        Compared = pairs.ToDictionary(
            entry => entry.Key,
            entry => new Definitions(study).Known(entry.Value.Text(), entry.Value)
        );
        Shown = [.. section["variables"]?.Items() ?? [], .. pairs.Select(entry => entry.Value.With(entry.Key))];
    }

    public ModelVariant[] Variants { get; }

    /// <summary>For a variable of the model, the study's variable that is set beside it.</summary>
    public Dictionary<string, string> Compared { get; }

    public Setting[] Shown { get; }

    /// <summary>A model with a data file sees none of the study's variables.</summary>
    public IEnumerable<Phrase> Idle =>
        from variant in Variants
        where !variant.Settings.ObservesStudy
        from setting in variant
            .Variant.Changes.Where(change => Variant.KeyOf(change)[0] != ModelSettings.Section)
            .Append(section["compare"])
        where setting is not null
        select Words.NoEffect(
            setting,
            new(
                "the model reads a datafile, and not the study's variables or sample",
                "o modelo lê um datafile, e não as variáveis ou a amostra do estudo"
            )
        );

    public void CheckNames(InputFiles inputs)
    {
        var models = Array.ConvertAll(Variants, own => own.Variant.Explaining(() => Checked(own, inputs)));
        foreach (var name in Shown)
            name.Choice(models[0].Variables);
        foreach (var name in section["parameters"]?.Items() ?? [])
            name.Choice([.. models.SelectMany(model => model.Estimated).Distinct()]);
    }

    private StudyModel Checked(ModelVariant own, InputFiles inputs)
    {
        var (model, variant) = (new StudyModel(own.Variant.Study, inputs), own.Variant);
        model.CheckData(variant.Study);
        new Definitions(variant.Study).RequireUsed(
            variant,
            new Definitions(study),
            own.Settings.VariablesBehind(model.Requests.Observed)
        );
        return model;
    }
}
