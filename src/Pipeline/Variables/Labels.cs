namespace EstimationPipeline.Pipeline.Variables;

/// <summary>Names and quoted units: from [labels] where it gives them, and otherwise from the formulas.</summary>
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
            // A model's own names are checked against its file, by the report's stage.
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
    public Phrase Title(string name) => Capitalised(name, Both(name));

    /// <summary>"Inflation", or just "pi".</summary>
    public Phrase Heading(string name) => Capitalised(name, this[name].Name);

    /// <summary>
    /// Adds a model's names. Unless [labels] says otherwise, each has the file's long name, and the units of the
    /// study's variable that it stands for. That is empty if there is none.
    /// </summary>
    public Labels WithModel(IEnumerable<(string Name, string LongName, string StudyVariable)> names)
    {
        Label Of(string name, string longName, string variable)
        {
            var (own, table) = (this[name], stated.GetValueOrDefault(name) is { IsTable: true } entry ? entry : null);
            var units =
                table?["scale"] is not null ? own
                : variable.Length > 0 ? this[variable]
                : new Label(name, "", Scale.None);
            var title = own.Name == (Phrase)name && longName.Length > 0 ? longName : own.Name;
            return new(title, table?["unit"]?.Phrase() ?? units.Unit, units.Scale);
        }

        // The study's labels are inferred from one another, so they are settled before any is replaced.
        var all = definitions.Names.ToDictionary(name => name, name => this[name]);
        foreach (var (name, longName, variable) in names)
            all[name] = Of(name, longName, variable);
        foreach (var (name, label) in all)
            labels[name] = label;
        return this;
    }

    /// <summary>
    /// A variable's values in quoted units, and those units. A sum of rates is the sum of the rates as they are quoted,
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
            return ([.. table.Columns[name].Select(this[name].Quoted)], this[name].Unit);
        }

        var quoted = new VariableTable(
            table.Sample,
            new(
                table.Columns.Select(column =>
                    KeyValuePair.Create(column.Key, Array.ConvertAll(column.Value, this[column.Key].Quoted))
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

    /// <summary>A label takes a capital, and a bare name keeps its case.</summary>
    private static Phrase Capitalised(string name, Phrase label) => label == (Phrase)name ? name : label.Capitalised();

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
