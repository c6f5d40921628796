using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>A linear expression, with the text that names it in every table.</summary>
internal sealed record NamedForm(string Name, LinearForm Form)
{
    public static NamedForm[] ReadAll(IReadOnlyList<Setting> items, Definitions definitions)
    {
        var forms = items.Select(item => new NamedForm(item.Text().Trim(), definitions.Expand(item))).ToArray();
        return Repeated(forms.Select(form => form.Name)) is { } twice
            ? throw items[0].Error($"'{twice}' is listed twice. Keep one.")
            : forms;
    }

    public static string? Repeated(IEnumerable<string> names) =>
        names.CountBy(name => name).FirstOrDefault(pair => pair.Value > 1).Key;

    public bool HasTermsOf(NamedForm other) => Form.Terms.SequenceEqual(other.Form.Terms);
}

/// <summary>One entry of [equations]. Its name is the variable or identity that it explains.</summary>
internal sealed record Equation(
    string Name,
    Setting Setting,
    LinearForm Dependent,
    NamedForm[] Terms,
    Indicator[] Dummies,
    LagSearchPlan? Search
)
{
    public Phrase Title => Setting["title"]?.Phrase() ?? Name;

    /// <summary>The expected sign, 1 or -1, of the sum of the coefficients on a variable's lags.</summary>
    public Dictionary<string, int> Signs { get; private init; } = [];

    /// <summary>The stated terms, and those that a search may adopt.</summary>
    public IEnumerable<NamedForm> Possible => Terms.UnionBy(Search?.Candidates ?? [], term => term.Name);

    /// <summary>The key of `signs` that covers a term: h for h(-2), and otherwise the term itself.</summary>
    public static string SignKey(string term) =>
        ExpressionParser.Parse(term) is Call { Name: { } name, Shift: not null } ? name : term;

    public static Equation[] ReadAll(Study study, Definitions definitions)
    {
        var section = study.Required("equations", "estimation");
        study.Required("variables", "estimation");
        var frequency = Sample.Bounds(study.Required("sample", "estimation")).First.Frequency;
        if (section.Entries.Count == 0)
            throw section.Error("there is no equation. Add one, as in [equations.pi].");
        return [.. section.Entries.Select(entry => Read(entry.Key, entry.Value, definitions, frequency))];
    }

    private static Equation Read(string name, Setting setting, Definitions definitions, Frequency frequency)
    {
        definitions.Known(name, setting);
        setting.Only("title", "terms", "dummies", "search", "signs");
        setting["title"]?.Phrase();
        var search = setting["search"] is { } entry
            ? LagSearchPlan.Read(entry, definitions, hasTerms: setting["terms"] is not null)
            : null;
        var stated = search is { Adopt: true }
            ? setting["terms"]?.Items() ?? []
            : setting.Required("terms").SomeItems();
        var terms = NamedForm.ReadAll(stated, definitions);
        var dependent = definitions.Expand(name);
        if (terms.FirstOrDefault(term => term.Form.Terms.SequenceEqual(dependent.Terms)) is { } itself)
        {
            throw setting.Error(
                $"the term '{itself.Name}' is the explained variable itself. Give it a lag, as in {name}(-1)."
            );
        }

        Indicator Dummy(Setting item) => item.Explaining(() => Indicator.Parse(item.Text(), frequency));
        var dummies = setting["dummies"]?.Items().Select(Dummy) ?? [];
        var signs = setting["signs"]?.Only([.. definitions.Names, .. terms.Select(term => SignKey(term.Name))]).Entries
            ?? [];
        return new Equation(name, setting, dependent, terms, [.. dummies], search)
        {
            Signs = signs.ToDictionary(entry => entry.Key, entry => entry.Value.Choice("+", "-") == "+" ? 1 : -1),
        };
    }
}

/// <summary>An equation's `search` table: the candidate terms, and whether the best subset replaces the stated terms.</summary>
internal sealed record LagSearchPlan(
    NamedForm[] Candidates,
    string CriterionName,
    LagSearch.Criterion Criterion,
    bool Adopt,
    int Keep
)
{
    public static LagSearchPlan Read(Setting setting, Definitions definitions, bool hasTerms)
    {
        setting.Only("variables", "lags", "criterion", "holdout", "adopt", "keep");
        var lags = setting["lags"]?.Integer(1, LagSearch.MaxCandidates) ?? 3;
        var items = setting.Required("variables").SomeItems();
        var names = items.Select(item => definitions.Known(item.Text(), item)).Distinct().ToArray();
        if (names.Length * lags > LagSearch.MaxCandidates)
        {
            throw setting.Error(
                $"{names.Length} variables with {lags} lags make 2^{names.Length * lags} subsets, and the limit is 2^{LagSearch.MaxCandidates}. Use fewer."
            );
        }

        var name = setting["criterion"]?.Choice("sic", "aic", "out_of_sample") ?? "sic";
        var holdout = setting["holdout"]?.Integer(1, 1000) ?? 8;
        var criterion =
            name == "sic" ? LagSearch.Criterion.Schwarz
            : name == "aic" ? LagSearch.Criterion.Akaike
            : LagSearch.Criterion.NewOutOfSample(holdout);
        var candidates =
            from variable in names
            from lag in Enumerable.Range(1, lags)
            let text = $"{new Lagged(variable, lag)}"
            select new NamedForm(text, setting.Explaining(() => definitions.Expand(text)));
        var (adopt, keep) = (setting["adopt"]?.Flag() ?? !hasTerms, setting["keep"]?.Integer(1, 1000) ?? 5);
        return new LagSearchPlan([.. candidates], name, criterion, adopt, keep);
    }
}
