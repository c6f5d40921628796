using System.Runtime.CompilerServices;

namespace EstimationPipeline.Pipeline.Variables;

internal sealed record Formula(Setting Setting, Expression Expression);

/// <summary>The study's variables and identities, checked for unknown names, circles and nonlinear identities.</summary>
internal sealed class Definitions
{
    public const string Intercept = Policy.StateSpace.Intercept;

    private readonly HashSet<string> series;
    private readonly Dictionary<string, LinearForm> forms = [];
    private readonly HashSet<string> checkedVariables = [];
    private readonly List<string> trail = [];

    public Definitions(Study study)
    {
        series = [.. study.Entries("series").Select(entry => entry.Key)];
        IsCut = study["as_of"] is not null;
        HasData = study["variables"] is not { IsList: true };
        Variables = HasData ? Read(study, "variables") : Declare(study["variables"]!);
        Identities = Read(study, "identities");
        foreach (var (name, identity) in Identities)
        {
            if (Variables.ContainsKey(name))
                throw identity.Setting.Error($"'{name}' is already a variable. Rename one of them.");
            Form(name);
        }

        foreach (var name in Variables.Keys)
            Check(name);
    }

    public OrderedDictionary<string, Formula> Variables { get; }

    public OrderedDictionary<string, Formula> Identities { get; }

    /// <summary>False if the variables are only a list of names, for a model of laws.</summary>
    public bool HasData { get; }

    /// <summary>The series end on a stated day, so a variable may have no value yet.</summary>
    public bool IsCut { get; }

    public IEnumerable<string> Names => Variables.Keys.Concat(Identities.Keys);

    public static void RequireName(string name, Setting setting)
    {
        if (!ExpressionParser.IsName(name) || name is Intercept or Policy.StateSpace.ImplicitTarget)
        {
            throw setting.Error(
                $"'{name}' cannot be a name. Use letters, digits and _, starting with a letter; const and implicit_target are taken."
            );
        }
    }

    /// <summary>Whether a name in the formula of <paramref name="variable"/> means a series. Its own name does.</summary>
    public bool MeansSeries(string name, string variable) =>
        series.Contains(name) && (name == variable || !Variables.ContainsKey(name));

    /// <summary>Whether a call is a lag or lead, as x(-1) is, rather than a function.</summary>
    public bool IsShift(Call call) =>
        call.Shift is not null
        && (
            call.Name is not { } name
            || series.Contains(name)
            || Variables.ContainsKey(name)
            || !Functions.All.ContainsKey(name)
        );

    /// <summary>The series and variables that a variable's formula names.</summary>
    public IEnumerable<string> NamesIn(string variable)
    {
        var nodes = Variables[variable].Expression.Descendants().ToArray();
        var functions = nodes
            .OfType<Call>()
            .Where(call => !IsShift(call))
            .Select(call => call.Target)
            .ToHashSet(ReferenceEqualityComparer.Instance);
        return nodes
            .OfType<Symbol>()
            .Where(symbol => !functions.Contains(symbol))
            .Select(symbol => symbol.Name)
            .Distinct();
    }

    /// <summary>The series that a variable or an identity is made from, through any others.</summary>
    public IEnumerable<string> SeriesBehind(string name) =>
        (
            Variables.ContainsKey(name)
                ? NamesIn(name).SelectMany(part => MeansSeries(part, name) ? [part] : SeriesBehind(part))
                : Form(name).Terms.SelectMany(term => SeriesBehind(term.Lagged.Variable))
        ).Distinct();

    /// <summary>The name of a variable or an identity.</summary>
    public string Known(string name, Setting setting) =>
        Names.Contains(name) ? name : throw setting.Error(Unknown(name));

    /// <summary>
    /// A name that a variant adds to the <paramref name="study"/>'s must be among those <paramref name="used"/>, or in a
    /// formula. Otherwise it is a mistyped one, and the variant would pass for one that changes nothing.
    /// </summary>
    public void RequireUsed(Variant variant, Definitions study, IEnumerable<string> used)
    {
        var named = Variables
            .Values.Concat(Identities.Values)
            .SelectMany(formula => formula.Expression.Descendants().OfType<Symbol>());
        HashSet<string> known = [.. study.Names, .. used, .. named.Select(symbol => symbol.Name)];
        foreach (var change in variant.Changes)
        {
            if (
                Variant.KeyOf(change) is ["variables" or "identities", var name]
                && Names.Contains(name)
                && !known.Contains(name)
            )
            {
                throw change.Error(
                    $"the study has no '{name}', and nothing uses it. {Spelling.Suggest(name, study.Names)}"
                );
            }
        }
    }

    /// <summary>A linear expression with its identities substituted.</summary>
    public LinearForm Expand(Setting setting) => setting.Explaining(() => Expand(setting.Text()));

    public LinearForm Expand(string text) => Expand(ExpressionParser.Parse(text));

    private static OrderedDictionary<string, Formula> Read(Study study, string section) =>
        new(
            study
                .Entries(section)
                .Select(entry =>
                {
                    RequireName(entry.Key, entry.Value);
                    return KeyValuePair.Create(entry.Key, new Formula(entry.Value, entry.Value.Expression()));
                })
        );

    private static OrderedDictionary<string, Formula> Declare(Setting list)
    {
        OrderedDictionary<string, Formula> names = [];
        foreach (var item in list.SomeItems())
        {
            RequireName(item.Text(), item);
            if (!names.TryAdd(item.Text(), new Formula(item, item.With("0").Expression())))
                throw item.Error($"'{item.Text()}' is listed twice. Keep one.");
        }

        return names;
    }

    private string Unknown(string name) =>
        series.Contains(name)
            ? $"'{name}' is a series, not a variable. Define a variable from it under [variables]."
            : $"unknown variable '{name}'. {Spelling.Suggest(name, Names)}";

    private LinearForm Expand(Expression expression)
    {
        var form = LinearForm.From(expression, Form);
        return form.Terms.FirstOrDefault(term => term.Lagged.Lag < 0) is { Lagged.Variable: not null } lead
            ? throw new ExpressionException(
                $"{lead.Lagged} is a lead. Lags are written with a minus, as in {lead.Lagged.Variable}(-1)."
            )
            : form;
    }

    /// <summary>A variable, an identity or `const`, in terms of the variables.</summary>
    public LinearForm Form(string name)
    {
        if (name == Intercept)
            return LinearForm.Of(1);
        if (Variables.ContainsKey(name))
            return LinearForm.Of(name);
        if (!Identities.TryGetValue(name, out var identity))
            throw new ExpressionException(Unknown(name));
        if (!forms.ContainsKey(name))
            Visit(name, identity, () => forms[name] = identity.Setting.Explaining(() => Expand(identity.Expression)));
        return forms[name];
    }

    private void Check(string variable)
    {
        if (checkedVariables.Contains(variable))
            return;
        var formula = Variables[variable];
        foreach (var call in formula.Expression.Descendants().OfType<Call>().Where(call => !IsShift(call)))
        {
            if (call.Name is null || series.Contains(call.Name) && !Functions.All.ContainsKey(call.Name))
                throw formula.Setting.Error("a lag must be a whole number, as in x(-1).");
            if (!Functions.All.TryGetValue(call.Name, out var function))
            {
                throw formula.Setting.Error(
                    $"unknown function '{call.Name}'. {Spelling.Suggest(call.Name, Functions.All.Keys)}"
                );
            }

            if (!function.Accepts(call.Arguments.Count))
            {
                throw formula.Setting.Error(
                    $"{call.Name} has {call.Arguments.Count} argument(s). Write {function.Usage}."
                );
            }
        }

        foreach (var name in NamesIn(variable).Where(name => !MeansSeries(name, variable)))
        {
            if (Identities.ContainsKey(name))
            {
                throw formula.Setting.Error(
                    $"'{name}' is an identity, and those are computed after the variables. Write out its formula here."
                );
            }

            if (!Variables.TryGetValue(name, out var other))
            {
                throw formula.Setting.Error(
                    $"unknown series or variable '{name}'. {Spelling.Suggest(name, series.Concat(Variables.Keys.Except([variable])))}"
                );
            }

            if (series.Contains(name) && other.Expression != new Symbol(name))
            {
                throw formula.Setting.Error(
                    $"'{name}' is both a series and a variable, so it is ambiguous here. Rename one of them."
                );
            }

            Visit(variable, formula, () => Check(name));
        }

        checkedVariables.Add(variable);
    }

    private void Visit(string name, Formula formula, Action action)
    {
        if (trail.Contains(name))
        {
            throw formula.Setting.Error(
                $"the definition is circular: {string.Join(" -> ", trail.SkipWhile(item => item != name))} -> {name}. Define one of them without the others."
            );
        }

        if (trail.Count >= ExpressionParser.MaxDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw formula.Setting.Error("definitions are built on one another too deeply. Shorten the chain.");
        trail.Add(name);
        action();
        trail.RemoveAt(trail.Count - 1);
    }
}
