namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The [weights] section. Names of the model's parameters and variables are checked once its file is read.</summary>
internal sealed class WeightsSettings
{
    public const string Section = "weights";

    public WeightsSettings(Study study)
    {
        Table = study[Section]!.Only("baseline", "periods", "also", "draws", "regimes", "priors", "tracking");
        study.Required(ModelSettings.Section, $"[{Section}]");
        Spans = [.. (Table["periods"]?.Entries ?? []).Select(entry => (entry.Key, entry.Value))];
        foreach (var (name, span) in Spans)
        {
            Sample.Bounds(span);
            if (name == WeightsFiles.WholeSample)
                throw span.Error($"'{name}' stands for the whole sample. Give this span another name.");
        }

        if (Spans.Length == 0 && (Table["also"] ?? Table["draws"]) is { } idle)
            throw idle.Error("this applies to the estimates by period. Add [weights.periods], or remove it.");
        Draws = Table["draws"]?.Integer(500, 10_000_000) ?? 4000;

        string Variant(Setting name) =>
            name.Choice([.. study.Required("sensitivity", name.Key).Required("variants").Entries.Keys]);
        Regimes = [.. (Table["regimes"]?.Items() ?? []).Select(Variant)];
        Priors = [.. (Table["priors"]?.Items() ?? []).Select(Variant)];
        Baseline = Table["baseline"]?.Phrase() ?? new Phrase("the study's model", "o modelo do estudo");
        Tracking = Table["tracking"]?.Only("variable", "economy", "runs");
        Tracking?.Required("variable").Text();
        Economy = Tracking?["economy"] is { } economy ? Variant(economy) : null;
        Runs = Tracking?["runs"]?.Integer(1, 1000) ?? 4;
    }

    public Setting Table { get; }

    public (string Name, Setting Span)[] Spans { get; }

    /// <summary>Of each chain in a span.</summary>
    public int Draws { get; }

    /// <summary>The variants that describe policy in another way, and so compete with the baseline.</summary>
    public string[] Regimes { get; }

    /// <summary>The variants that give the weights other priors.</summary>
    public string[] Priors { get; }

    /// <summary>What the comparisons call the study's own policy.</summary>
    public Phrase Baseline { get; }

    public Setting? Tracking { get; }

    /// <summary>The variant whose estimates the tracking holds; the baseline if null.</summary>
    public string? Economy { get; }

    public int Runs { get; }

    /// <summary>The places among the model's unknowns of those that are in its loss and in no equation.</summary>
    public int[] Weights(StudyModel model)
    {
        if (model.Spec is not { Planner: not null, PlannerObjective: { } loss })
        {
            throw Table.Error(
                "the model has no optimal policy. Give it planner_objective, with discretionary_policy or ramsey_model."
            );
        }

        HashSet<string> Names(IEnumerable<ModEquation> sources) =>
            [
                .. sources
                    .SelectMany(source => source.Expression.Descendants())
                    .OfType<Symbol>()
                    .Select(symbol => symbol.Name),
            ];
        var names = Names([loss])
            .Append(Planner.Discount)
            .Except(Names([.. model.Spec.Equations, .. model.Spec.Locals]));
        int[] places =
        [
            .. model.Unknowns.Index().Where(pair => names.Contains(pair.Item.Name)).Select(pair => pair.Index),
        ];
        return places.Length > 0
            ? places
            : throw Table.Error(
                "no estimated parameter belongs to planner_objective alone. Add a weight to estimated_params."
            );
    }

    /// <summary>The places of the other unknowns that each span estimates.</summary>
    public int[] Also(StudyModel model)
    {
        var names = model.Estimated;
        return [.. (Table["also"]?.Items() ?? []).Select(name => Array.IndexOf(names, name.Choice(names)))];
    }
}
