namespace EstimationPipeline.Pipeline.Features;

internal sealed record RuleFamily(string Name, Setting Setting, Expression Equation)
{
    public bool Uses(string name) => Equation.Descendants().Contains(new Symbol(name));
}

/// <summary>One rule of a family. A family without horizons has -1.</summary>
internal sealed record RuleChoice(RuleFamily Family, int Horizon, double[] Coefficients)
{
    public IEnumerable<object?> Fields => [Family.Name, Horizon, .. Coefficients.Boxed()];
}

/// <summary>Every rule that [rules.families] and [rules.grid] describe.</summary>
internal sealed class RuleGrid
{
    public const string Horizon = "horizon";

    private const int MaxRules = 2_000_000;

    public RuleGrid(Setting section)
    {
        var axes = section.Required("grid").Entries;
        Names = [.. axes.Keys];
        foreach (var (name, setting) in axes)
        {
            Definitions.RequireName(name, setting);
            if (name is Horizon or "model" or "rule" or "status" or "lambda" or "rank" or "loss")
                throw setting.Error($"'{name}' names a column of the results. Rename it.");
        }

        Values = [.. axes.Values.Select(setting => setting.Steps())];
        var families = section.Required("families").Entries.Select(entry => Read(entry.Key, entry.Value)).ToArray();
        var count =
            families.Sum(family => family.Horizons.Length)
            * Values.Aggregate(1.0, (product, axis) => product * axis.Length);
        if (count is 0 or > MaxRules || Names.Length == 0)
        {
            throw section.Error(
                $"the families and the grid make {count} rules. Give at least one family and one coefficient, and at most {MaxRules} rules."
            );
        }

        if (Names.FirstOrDefault(name => !families.Any(family => family.Family.Uses(name))) is { } idle)
        {
            throw axes[idle]
                .Error($"no family's equation has '{idle}'. Write it out there, or remove it from the grid.");
        }

        var points = Values
            .Aggregate(
                (IEnumerable<double[]>)
                    [
                        [],
                    ],
                (heads, axis) => heads.SelectMany(head => axis.Select(value => (double[])[.. head, value]))
            )
            .ToArray();

        // A coefficient that a family lacks stays at its first value, since the others would repeat each rule.
        Rules =
        [
            .. families
                .Select(family => (family.Family, family.Horizons, Used: Array.ConvertAll(Names, family.Family.Uses)))
                .SelectMany(family =>
                    family.Horizons.SelectMany(horizon =>
                        points
                            .Where(point =>
                                Names
                                    .Index()
                                    .All(axis => family.Used[axis.Index] || point[axis.Index] == Values[axis.Index][0])
                            )
                            .Select(point => new RuleChoice(family.Family, horizon, point))
                    )
                ),
        ];
    }

    public string[] Names { get; }

    public double[][] Values { get; }

    public RuleChoice[] Rules { get; }

    public string[] Columns => ["rule", Horizon, .. Names];

    /// <summary>The grid reaches only the families' own text, so nothing else that is solved may depend on it.</summary>
    public void RequireSeparate(ModelSpec file, Setting grid)
    {
        var origins = Names.ToDictionary(name => name);
        string? Through(Expression expression) =>
            expression.Descendants().OfType<Symbol>().Select(symbol => symbol.Name).FirstOrDefault(origins.ContainsKey);

        var definitions = file
            .Assignments.Where(item => item.Kind == AssignmentKind.Parameter)
            .Select(item => (item.Name, item.Value))
            .Concat(file.Locals.Select(local => (Name: local.Name!, Value: local.Expression)));
        foreach (var (name, value) in definitions)
        {
            if (Through(value) is { } source)
                origins.TryAdd(name, origins[source]);
        }

        foreach (var family in Rules.Select(rule => rule.Family).Distinct())
        {
            if (origins.Keys.Except(Names).FirstOrDefault(family.Uses) is { } derived)
            {
                throw family.Setting.Error(
                    $"'{derived}' is computed from '{origins[derived]}' in the model file, and would not follow the grid. Write it out here."
                );
            }
        }

        var others = file
            .Equations.Where(equation => equation.Name != RulesPlan.RuleTag)
            .Select(equation => equation.Expression)
            .Concat(file.Assignments.Where(item => item.Kind != AssignmentKind.Parameter).Select(item => item.Value));
        if (others.Select(Through).OfType<string>().FirstOrDefault() is { } used)
        {
            throw grid.Error(
                $"the model uses '{origins[used]}' outside its rule, where it would not follow the grid. Give the coefficient another name."
            );
        }
    }

    private static (RuleFamily Family, int[] Horizons) Read(string name, Setting setting)
    {
        var text = setting.IsTable ? setting.Only("equation", Horizon).Required("equation") : setting;
        var equation = text.Text().Split('=') is [var left, var right]
            ? text.Explaining(() => new Chain(ExpressionParser.Parse(left), [('-', ExpressionParser.Parse(right))]))
            : throw text.Error("expected one equals sign, as in \"r = theta*pi(-1)\".");
        var horizons = (setting.IsTable ? setting[Horizon] : null)?.Steps();
        if (
            horizons is null == equation.Descendants().Contains(new Symbol(Horizon))
            || horizons?.Any(value => value is < 0 or > 100 || value % 1 != 0) == true
        )
        {
            throw setting.Error(
                "a family that has horizons, whole numbers from 0 to 100, must use them as in pi(+horizon); and the other way round."
            );
        }

        return (new RuleFamily(name, text, equation), horizons?.Select(value => (int)value).ToArray() ?? [-1]);
    }
}
