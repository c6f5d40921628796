using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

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

    /// <summary>"Equation pi", or "Phillips curve (pi)".</summary>
    public Phrase Heading => Title.English == Name ? Words.Equation + $" {Name}" : Title + $" ({Name})";

    /// <summary>The expected sign, 1 or -1, of the sum of the coefficients on a variable's lags.</summary>
    public Dictionary<string, int> Signs { get; private init; } = [];

    /// <summary>Empty for least squares. The dummies serve as instruments too.</summary>
    public NamedForm[] Instruments { get; private init; } = [];

    public Restrictions.Restriction[] Restrictions { get; init; } = [];

    /// <summary>The restrictions as they were written, to be tested on the equation without them.</summary>
    public Hypothesis? Imposed { get; private init; }

    public Hypothesis[] Tests { get; private init; } = [];

    /// <summary>The first period of each new regime to test. A null period is searched for.</summary>
    public (Setting Setting, Period? First)[] Breaks { get; private init; } = [];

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

    public static Indicator[] ReadDummies(Setting? list, Frequency frequency) =>
        [.. list?.Items().Select(item => item.Explaining(() => Indicator.Parse(item.Text(), frequency))) ?? []];

    private static Equation Read(string name, Setting setting, Definitions definitions, Frequency frequency)
    {
        definitions.Known(name, setting);
        string[] ofStatedTerms = ["instruments", "restrictions", "tests"];
        string[] others = ["title", "terms", "dummies", "search", "signs", "method", "breaks"];
        setting.Only([.. others, .. ofStatedTerms, .. ErrorSettings.Keys]);
        setting["title"]?.Phrase();
        var search = setting["search"] is { } entry
            ? LagSearchPlan.Read(entry, definitions, hasTerms: setting["terms"] is not null)
            : null;
        if (search is { Adopt: true } && ofStatedTerms.FirstOrDefault(setting.Entries.ContainsKey) is { } key)
        {
            throw setting.Error(
                $"{key} need stated terms, and the search would replace them. State the terms, and set adopt = false."
            );
        }

        var stated = search is { Adopt: true }
            ? setting["terms"]?.Items() ?? []
            : setting.Required("terms").SomeItems();
        var terms = NamedForm.ReadAll(stated, definitions, allowsLeads: true);
        var dependent = definitions.Expand(name);
        if (terms.FirstOrDefault(term => term.Form.Terms.SequenceEqual(dependent.Terms)) is { } itself)
        {
            throw setting.Error(
                $"the term '{itself.Name}' is the explained variable itself. Give it a lag, as in {name}(-1)."
            );
        }

        var dummies = ReadDummies(setting["dummies"], frequency);
        var signs = setting["signs"]?.Only([.. definitions.Names, .. terms.Select(term => SignKey(term.Name))]).Entries
            ?? [];
        var imposed = setting["restrictions"] is { } list
            ? Hypothesis.Read(list, new CoefficientNames(terms, [], definitions).Bind)
            : null;
        return new Equation(name, setting, dependent, terms, dummies, search)
        {
            Signs = signs.ToDictionary(entry => entry.Key, entry => entry.Value.Choice("+", "-") == "+" ? 1 : -1),
            Instruments = ReadInstruments(setting, terms, definitions),
            Imposed = imposed,
            Restrictions = imposed?.AsRestrictions([.. terms.Select(term => term.Name)]) ?? [],
            Tests = Hypothesis.ReadAll(setting["tests"], new CoefficientNames(terms, dummies, definitions).Bind),
            Breaks = [.. setting["breaks"]?.SomeItems().Select(item => (item, ReadBreak(item, frequency))) ?? []],
        };
    }

    private static Period? ReadBreak(Setting item, Frequency frequency) =>
        item.Text() == "unknown" ? null
        : Period.TryParse(item.Text()) is { } first && first.Frequency == frequency ? first
        : throw item.Error(
            $"expected the first period of the new regime, such as {Period.Of(frequency, 2010, 1)}, or \"unknown\"."
        );

    /// <summary>An intercept is its own instrument.</summary>
    private static NamedForm[] ReadInstruments(Setting setting, NamedForm[] terms, Definitions definitions)
    {
        if (setting["instruments"] is { } list)
        {
            var stated = NamedForm.ReadAll(list.SomeItems(), definitions);
            return stated.Any(item => item.Form.IsConstant)
                ? stated
                : [.. terms.Where(term => term.Form.IsConstant), .. stated];
        }

        var leads = terms.SelectMany(term => term.Form.Terms).Select(term => term.Lagged).Where(term => term.Lag < 0);
        return leads.ToArray() is [var lead, ..]
            ? throw setting
                .Required("terms")
                .Error(
                    $"{lead} is a lead. Lags are written with a minus, as in {lead.Variable}(-1). An equation with a lead needs instruments."
                )
            : [];
    }
}
