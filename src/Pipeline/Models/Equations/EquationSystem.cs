namespace EstimationPipeline.Pipeline.Models;

/// <summary>One entry of [systems]: equations written out with named parameters, which they may share.</summary>
internal sealed class EquationSystem
{
    private readonly Definitions definitions;
    private readonly Expression[] errors;

    public EquationSystem(string name, Setting setting, Definitions definitions, Setting? estimation)
    {
        (Name, this.definitions) = (name, definitions);
        string[] keys = ["title", "note", "method", "equations", "parameters", "fixed", "instruments", "tests"];
        Setting = setting.Only([.. keys, .. ErrorSettings.Keys]);
        (Title, Note) = (setting["title"]?.Phrase() ?? name, setting["note"]?.Phrase());
        Method = setting["method"]?.Choice("ols", "sur", "2sls", "3sls", "gmm") ?? "3sls";
        Errors = ErrorSettings.Read(setting, estimation, isGmm: Method == "gmm");
        if (Method is not ("ols" or "sur"))
            Instruments = NamedForm.ReadAll(setting.Required("instruments").SomeItems(), definitions);
        else if (setting["instruments"] is { } idle)
            throw idle.Error($"the method '{Method}' uses no instruments. Remove them, or use 2sls, 3sls or gmm.");

        var free = setting.Required("parameters");
        Parameters = free.IsTable ? [.. free.Entries.Keys] : [.. free.Items().Select(item => item.Text())];
        Start = [.. Parameters.Select(parameter => free.IsTable ? free.Required(parameter).Number() : 0.5)];
        Fixed = (setting["fixed"]?.Entries ?? []).ToDictionary(entry => entry.Key, entry => entry.Value.Number());
        if (NamedForm.Repeated([.. Parameters, .. Fixed.Keys, .. definitions.Names]) is { } twice)
            throw setting.Error($"'{twice}' names more than one parameter or variable. Rename one.");

        Equations = setting.Required("equations").Entries;
        if (Equations.Count == 0 || Parameters.Length == 0)
            throw setting.Error("a system needs at least one equation and one parameter.");
        errors = [.. Equations.Values.Select(entry => Error(entry, "y = a + b*x"))];
        var forms = Equations.Values.Select((entry, index) => entry.Explaining(() => Form(errors[index], Start)));
        Terms = [.. forms.Select(form => form.Terms.Select(term => term.Lagged).ToArray())];
        Tests = Hypothesis.ReadAll(setting["tests"], OfParameters);
    }

    public string Name { get; }
    public Setting Setting { get; }
    public Phrase Title { get; }
    public Phrase? Note { get; }
    public string Method { get; }
    public ErrorSettings Errors { get; }
    public Hypothesis[] Tests { get; }
    public NamedForm[] Instruments { get; } = [];
    public string[] Parameters { get; }
    public double[] Start { get; }
    public Dictionary<string, double> Fixed { get; }
    public OrderedDictionary<string, Setting> Equations { get; }

    /// <summary>The dated variables in each equation.</summary>
    public Lagged[][] Terms { get; }

    /// <summary>Each side of each equation, and each instrument.</summary>
    public IEnumerable<string> Formulas =>
        Equations.Values.SelectMany(entry => entry.Text().Split('=')).Concat(Instruments.Select(item => item.Name));

    /// <summary>The sums of variables alone that the equations hold, such as (i - pi), named by their equation.</summary>
    public IEnumerable<NamedForm> Sums =>
        from equation in Equations.Keys.Zip(errors)
        from sum in equation.Second.Descendants().Skip(1).OfType<Chain>()
        where Names(sum).All(definitions.Names.Contains)
        select new NamedForm(Equations[equation.First].Key, Form(sum, Start));

    /// <summary>The fixed values that no equation has.</summary>
    public IEnumerable<Setting> Unused =>
        Fixed.Keys.Except(errors.SelectMany(Names)).Select(name => Setting.Required("fixed").Required(name));

    public static EquationSystem[] ReadAll(Study study)
    {
        var (definitions, estimation) = (new Definitions(study), new EstimationSettings(study).Section);
        return
        [
            .. study.Entries("systems").Select(own => new EquationSystem(own.Key, own.Value, definitions, estimation)),
        ];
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

    /// <summary>An equation's left side less its right. The example is for the message if it is not an equation.</summary>
    public static Expression Error(Setting entry, string example) =>
        entry.Text().Split('=') is [var left, var right]
            ? entry.Explaining(() => new Chain(ExpressionParser.Parse(left), [('-', ExpressionParser.Parse(right))]))
            : throw entry.Error($"expected one equals sign, as in \"{example}\".");

    /// <summary>Each equation at the run's estimates, or else at the start. Its left side is what it explains, and its right side is one term.</summary>
    public EstimatedEquation[] Estimated(RunFiles? files)
    {
        var rows = files?.Read(SystemsFiles.Coefficients).Where(row => row.System == Name);
        double[] point = [.. rows?.Take(Parameters.Length).Select(row => row.Estimate) ?? Start];
        EstimatedEquation Of(string name, Chain sides) =>
            new(name, Form(sides.First, point), [new NamedForm(name, Form(sides.Rest[0].Operand, point))], [1]);
        return [.. Equations.Keys.Zip(errors.Cast<Chain>(), Of)];
    }

    private static IEnumerable<string> Names(Expression expression) =>
        expression.Descendants().OfType<Symbol>().Select(symbol => symbol.Name);

    private Expression OfParameters(Expression side) =>
        Names(side).Except([.. Parameters, .. Arithmetic.Functions.Keys]).FirstOrDefault() is { } other
            ? throw new ExpressionException(
                $"'{other}' is not an estimated parameter. {Spelling.Suggest(other, Parameters)}"
            )
            : side;

    private LinearForm Form(Expression expression, double[] point)
    {
        LinearForm Resolve(string name) =>
            Array.IndexOf(Parameters, name) is >= 0 and var index ? LinearForm.Of(point[index])
            : Fixed.TryGetValue(name, out var value) ? LinearForm.Of(value)
            : definitions.Form(name);
        return LinearForm.From(expression, Resolve);
    }
}
