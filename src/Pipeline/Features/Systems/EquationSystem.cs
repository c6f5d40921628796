namespace EstimationPipeline.Pipeline.Features;

/// <summary>One entry of [systems]: equations written out with named parameters, which they may share.</summary>
internal sealed class EquationSystem
{
    private readonly Definitions definitions;
    private readonly Expression[] errors;

    public EquationSystem(string name, Setting setting, Definitions definitions)
    {
        (Name, this.definitions) = (name, definitions);
        Setting = setting.Only("title", "note", "method", "equations", "parameters", "fixed", "instruments");
        (Title, Note) = (setting["title"]?.Phrase() ?? name, setting["note"]?.Phrase());
        Method = setting["method"]?.Choice("ols", "sur", "2sls", "3sls") ?? "3sls";
        if (Method is not ("ols" or "sur"))
            Instruments = NamedForm.ReadAll(setting.Required("instruments").SomeItems(), definitions);
        else if (setting["instruments"] is { } idle)
            throw idle.Error($"the method '{Method}' uses no instruments. Remove them, or use 2sls or 3sls.");

        var free = setting.Required("parameters");
        Parameters = free.IsTable ? [.. free.Entries.Keys] : [.. free.Items().Select(item => item.Text())];
        Start = [.. Parameters.Select(parameter => free.IsTable ? free.Required(parameter).Number() : 0.5)];
        Fixed = (setting["fixed"]?.Entries ?? []).ToDictionary(entry => entry.Key, entry => entry.Value.Number());
        if (NamedForm.Repeated([.. Parameters, .. Fixed.Keys, .. definitions.Names]) is { } twice)
            throw setting.Error($"'{twice}' names more than one parameter or variable. Rename one.");

        Equations = setting.Required("equations").Entries;
        if (Equations.Count == 0 || Parameters.Length == 0)
            throw setting.Error("a system needs at least one equation and one parameter.");
        errors = [.. Equations.Values.Select(Error)];
        var forms = Equations.Values.Select((entry, index) => entry.Explaining(() => Form(errors[index], Start)));
        Terms = [.. forms.Select(form => form.Terms.Select(term => term.Lagged).ToArray())];
    }

    public string Name { get; }
    public Setting Setting { get; }
    public Phrase Title { get; }
    public Phrase? Note { get; }
    public string Method { get; }
    public NamedForm[] Instruments { get; } = [];
    public string[] Parameters { get; }
    public double[] Start { get; }
    public Dictionary<string, double> Fixed { get; }
    public OrderedDictionary<string, Setting> Equations { get; }

    /// <summary>The dated variables in each equation.</summary>
    public Lagged[][] Terms { get; }

    public static EquationSystem[] ReadAll(Study study)
    {
        var definitions = new Definitions(study);
        return [.. study.Entries("systems").Select(entry => new EquationSystem(entry.Key, entry.Value, definitions))];
    }

    /// <summary>An equation's weights on its terms, then its constant. NaN where it is undefined, which turns the search back.</summary>
    public double[] Weights(int equation, double[] point)
    {
        try
        {
            var form = Form(errors[equation], point);
            return [.. form.Terms.Select(term => term.Weight), form.Constant];
        }
        catch (ExpressionException)
        {
            return [.. Enumerable.Repeat(double.NaN, Terms[equation].Length + 1)];
        }
    }

    private static Expression Error(Setting entry) =>
        entry.Text().Split('=') is [var left, var right]
            ? entry.Explaining(() => new Chain(ExpressionParser.Parse(left), [('-', ExpressionParser.Parse(right))]))
            : throw entry.Error("expected one equals sign, as in \"y = a + b*x\".");

    private LinearForm Form(Expression expression, double[] point)
    {
        LinearForm Resolve(string name) =>
            Array.IndexOf(Parameters, name) is >= 0 and var index ? LinearForm.Of(point[index])
            : Fixed.TryGetValue(name, out var value) ? LinearForm.Of(value)
            : definitions.Form(name);
        return LinearForm.From(expression, Resolve);
    }
}
