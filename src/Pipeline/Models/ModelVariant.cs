namespace EstimationPipeline.Pipeline.Models;

/// <summary>The study's model under other settings.</summary>
internal sealed record ModelVariant(string Name, Study Study, ModelSettings Settings, bool Searches, bool IsSampled)
{
    private static readonly string[] Sections = ["sample", "variables", "identities", ModelSettings.Section];

    private static readonly string[] ChainKeys = ["model.draws", "model.chains", "model.drop"];

    internal sealed record Problem(StudyModel Model, ModelData Data, VariableTable? Table);

    public static ModelVariant Of(Study study, string name, Setting variant)
    {
        variant.Only("title", "set", "search", "sampled")["title"]?.Phrase();
        var varied = study.Vary(name, variant, Sections);
        var isSampled = variant["sampled"]?.Flag() ?? false;
        if (
            !isSampled
            && variant["set"]!.Items().FirstOrDefault(item => ChainKeys.Contains(item.Text().Split('=')[0].Trim()))
                is { } idle
        )
        {
            throw idle.Error("a variant stops at the mode, so this has no effect. Add sampled = true, or remove it.");
        }

        return new ModelVariant(name, varied, new ModelSettings(varied), variant["search"]?.Flag() ?? false, isSampled);
    }

    public Problem Load(StageContext context)
    {
        var model = StudyModel.Load(Study, context);
        if (!Settings.ObservesStudy)
            return new Problem(model, model.ReadData(context.Files), null);
        var (definitions, series) = (new Definitions(Study), IngestFiles.ReadSeries(context.Files));
        var sample = VariableEvaluator.Resolve(Study.Required("sample", "[sensitivity]"), definitions, series);
        var table = new VariableEvaluator(definitions, series, sample).CheckedTable();
        return new Problem(model, model.Observe(table), table);
    }

    public T Explaining<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException fault)
        {
            throw new InputException($"in the variant '{Name}': {fault.Message}");
        }
    }
}
