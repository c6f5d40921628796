namespace EstimationPipeline.Pipeline.Variables;

/// <summary>How a variable is stored, and so how to turn it back into the units that people use.</summary>
internal enum Scale
{
    None,

    /// <summary>log(1 + x/100), or a difference of logs.</summary>
    LogPercent,

    /// <summary>x/100.</summary>
    Fraction,

    /// <summary>A sum or difference of log(1 + x/100) terms. 100 times it is near percentage points, but not equal.</summary>
    LogPoints,

    /// <summary>log(x).</summary>
    Log,
}

internal sealed record Label(Phrase Name, Phrase Unit, Scale Scale)
{
    public double Stored(double natural) =>
        Scale switch
        {
            Scale.LogPercent => double.LogP1(natural / 100),
            Scale.Fraction or Scale.LogPoints => natural / 100,
            Scale.Log => Math.Log(natural),
            _ => natural,
        };

    public double Natural(double stored) =>
        Scale switch
        {
            Scale.LogPercent => 100 * double.ExpM1(stored),
            Scale.Fraction or Scale.LogPoints => 100 * stored,
            Scale.Log => Math.Exp(stored),
            _ => stored,
        };
}

/// <summary>Names and natural units: from [labels] where it gives them, and otherwise from the formulas.</summary>
internal sealed class Labels
{
    private static readonly Dictionary<string, Scale> Scales = new()
    {
        ["none"] = Scale.None,
        ["log_percent"] = Scale.LogPercent,
        ["fraction"] = Scale.Fraction,
        ["log"] = Scale.Log,
    };

    private static readonly Phrase LogPoints = new("log points", "pontos em log");

    private readonly Definitions definitions;
    private readonly System.Collections.Concurrent.ConcurrentDictionary<string, Label> labels = [];
    private readonly Dictionary<string, Setting> stated = [];

    private Labels(Definitions definitions) => this.definitions = definitions;

    public Labels(Study study)
        : this(study, new Definitions(study)) { }

    public Labels(Study study, Definitions definitions)
        : this(definitions)
    {
        foreach (var (name, entry) in study.Entries("labels"))
        {
            // A model's own names are checked once its file has been read.
            if (!definitions.Names.Contains(name) && study["model"] is null)
                definitions.Known(name, entry);
            stated[name] = entry.IsTable ? entry.Only("name", "unit", "scale") : entry;
        }

        foreach (var name in stated.Keys)
            _ = this[name];
    }

    /// <summary>The label of a variable or identity; any other text, such as a loss term, labels itself.</summary>
    public Label this[string name] => labels.GetOrAdd(name, Build);

    /// <summary>From the formulas alone, for a stage that should not rerun when a label changes.</summary>
    public static Labels Inferred(Definitions definitions) => new(definitions);

    /// <summary>"inflation (pi)", or just "pi".</summary>
    public Phrase Both(string name) =>
        new(WithName(this[name].Name.English, name), WithName(this[name].Name.Portuguese, name));

    /// <summary>"Inflation (pi)", or just "pi".</summary>
    public Phrase Title(string name) => Heading(name, Both(name));

    /// <summary>"Inflation", or just "pi".</summary>
    public Phrase Heading(string name) => Heading(name, this[name].Name);

    /// <summary>A label takes a capital, and a bare name keeps its case.</summary>
    public static Phrase Heading(string name, Phrase label) => label == (Phrase)name ? name : label.Capitalised();

    /// <summary>
    /// A variable's values in natural units, and those units. A sum of rates is the sum of the rates as they are quoted,
    /// so the change in Selic is in its own points, which no rescaling of a change in logs gives.
    /// </summary>
    public (double[] Values, Phrase Unit) Observed(string name, VariableTable table)
    {
        if (
            this[name].Scale != Scale.LogPoints
            || Linear(name) is not { } form
            || form.Terms.Any(term => this[term.Lagged.Variable].Scale is Scale.Log or Scale.LogPoints)
        )
        {
            return ([.. table.Columns[name].Select(this[name].Natural)], this[name].Unit);
        }

        var quoted = new VariableTable(
            table.Sample,
            new(
                table.Columns.Select(column =>
                    KeyValuePair.Create(column.Key, Array.ConvertAll(column.Value, this[column.Key].Natural))
                )
            )
        );
        return (
            quoted.Evaluate(form with { Constant = 100 * form.Constant }),
            this[name].Unit == LogPoints ? new Phrase("percentage points", "pontos percentuais") : this[name].Unit
        );
    }

    /// <summary>An identity, or a formula of sums and differences, in terms of the variables; null for any other formula.</summary>
    public LinearForm? Linear(string name)
    {
        if (!definitions.Variables.TryGetValue(name, out var formula))
            return definitions.Form(name);
        LinearForm Reduce(Expression expression) =>
            LinearForm.From(
                expression,
                other =>
                    definitions.MeansSeries(other, name) ? throw new ExpressionException("") : LinearForm.Of(other),
                call =>
                    call is { Name: "diff", Arguments: [var inner] } && Reduce(inner) is var level
                        ? LinearForm.Sum([level, level.Lag(1).Times(-1)])
                        : null
            );
        try
        {
            return Reduce(formula.Expression);
        }
        catch (ExpressionException)
        {
            return null;
        }
    }

    private static string WithName(string label, string name) => label == name ? name : $"{label} ({name})";

    /// <summary>The expression as constant + factor * part, however that is spelt; null if it has no single such part.</summary>
    private static (double Constant, double Factor, Expression Part)? Affine(Expression expression)
    {
        List<Expression> parts = [];
        LinearForm Opaque(Expression part)
        {
            parts.Add(part);
            return LinearForm.Of($"{parts.Count}");
        }

        try
        {
            var form = LinearForm.From(expression, name => Opaque(new Symbol(name)), Opaque);
            return parts is [var only] ? (form.Constant, Math.Round(form.Terms[0].Weight, 12), only) : null;
        }
        catch (ExpressionException)
        {
            return null;
        }
    }

    private static bool IsPercentage(Expression expression) =>
        expression is Chain { Rest: [.., ('/', NumberLiteral { Value: 100 })] } || Affine(expression) is (0, 0.01, _);

    private Label Build(string name)
    {
        var entry = stated.GetValueOrDefault(name);
        var table = entry is { IsTable: true } ? entry : null;
        var scale = table?["scale"] is { } chosen ? Scales[chosen.Choice([.. Scales.Keys])] : Infer(name);
        return new Label(
            (table is null ? entry : table["name"])?.Phrase() ?? name,
            table?["unit"]?.Phrase()
                ?? (
                    scale == Scale.LogPoints ? LogPoints
                    : scale is Scale.LogPercent or Scale.Fraction ? "%"
                    : ""
                ),
            scale
        );
    }

    private Scale Infer(string name)
    {
        if (definitions.Variables.TryGetValue(name, out var formula))
            return Infer(formula.Expression, name);
        if (!definitions.Identities.ContainsKey(name))
            return Scale.None;

        // Rates, and contrasts of logs, read as percentage points.
        var terms = definitions
            .Expand(name)
            .Terms.ToLookup(term => this[term.Lagged.Variable].Scale, term => term.Weight);
        return
            !terms.Contains(Scale.None)
            && terms[Scale.Log].Sum() == 0
            && terms.SelectMany(group => group).All(weight => Math.Abs(weight) <= 12)
            ? (terms.All(group => group.Key == Scale.Fraction) ? Scale.Fraction : Scale.LogPoints)
            : Scale.None;
    }

    private Scale Infer(Expression expression, string variable) =>
        expression switch
        {
            Symbol symbol => definitions.MeansSeries(symbol.Name, variable) ? Scale.None : this[symbol.Name].Scale,
            Call call when definitions.IsShift(call) => Infer(call.Target, variable),
            Call { Name: "log" or "ln", Arguments: [var gross] } when IsGrossRate(gross, variable) => Scale.LogPercent,
            Call { Name: "log" or "ln" } => Scale.Log,
            Call { Name: { } name, Arguments: [var inner, ..] } when !Arithmetic.Functions.ContainsKey(name) => (
                Infer(inner, variable),
                name
            ) switch
            {
                (Scale.Log, _) when name == "diff" || name.EndsWith("_cycle", StringComparison.Ordinal) =>
                    Scale.LogPercent,
                (Scale.LogPercent, "diff") => Scale.LogPoints,
                (Scale.Log or Scale.LogPercent, "sd" or "rolling_sd") => Scale.Fraction,
                (Scale.Log, "sum" or "rolling_sum") => Scale.None,
                (var scale, _) => scale,
            },
            Chain { Rest: [('-', var right)] } difference => (
                Infer(difference.First, variable),
                Infer(right, variable)
            ) switch
            {
                (Scale.Log, Scale.Log) or (Scale.LogPercent, Scale.LogPercent) => Scale.LogPercent,
                (Scale.Fraction, Scale.Fraction) => Scale.Fraction,
                _ => Scale.None,
            },
            _ when IsPercentage(expression) => Scale.Fraction,

            // A rate stays one when it is annualised, or the reverse.
            Chain
                when Affine(expression) is (0, 2 or 3 or 4 or 12 or 0.25 or 0.083333333333, var part)
                    && Infer(part, variable) is (Scale.LogPercent or Scale.Fraction) and var rate => rate,
            _ => Scale.None,
        };

    /// <summary>One plus a rate that is a fraction.</summary>
    private bool IsGrossRate(Expression expression, string variable) =>
        (expression is Chain { First: NumberLiteral { Value: 1 }, Rest: [('+', var rate)] } && IsPercentage(rate))
        || (expression is Chain { Rest: [('+', NumberLiteral { Value: 1 })] } sum && IsPercentage(sum.First))
        || (
            Affine(expression) is (1, var factor, var part)
            && (factor == 0.01 || (factor == 1 && Infer(part, variable) == Scale.Fraction))
        );
}
