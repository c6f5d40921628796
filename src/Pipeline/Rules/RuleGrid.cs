namespace EstimationPipeline.Pipeline.Rules;

internal sealed record RuleFamily(string Name, Setting Setting, Expression Equation);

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

        var points = Values
            .Aggregate(
                (IEnumerable<double[]>)
                    [
                        [],
                    ],
                (heads, axis) => heads.SelectMany(head => axis.Select(value => (double[])[.. head, value]))
            )
            .ToArray();
        Rules =
        [
            .. families.SelectMany(family =>
                family.Horizons.SelectMany(horizon =>
                    points.Select(point => new RuleChoice(family.Family, horizon, point))
                )
            ),
        ];
    }

    public string[] Names { get; }

    public double[][] Values { get; }

    public RuleChoice[] Rules { get; }

    public string[] Columns => ["rule", Horizon, .. Names];

    public Dictionary<string, double> Bindings(RuleChoice rule) =>
        Names.Zip(rule.Coefficients).Append((Horizon, rule.Horizon)).ToDictionary();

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
