namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed record RuleFamily(string Name, Phrase Title, Setting Setting, Expression Equation, int[]? Horizons)
{
    public bool Uses(string name) => Equation.Descendants().Contains(new Symbol(name));
}

/// <summary>One rule of a family. A family without horizons has -1.</summary>
internal sealed record RuleChoice(RuleFamily Family, int Horizon, double[] Coefficients) : IRule
{
    public string Rule => Family.Name;
}

/// <summary>Every rule that [rules.families] and [rules.grid] describe.</summary>
internal sealed class RuleGrid
{
    public const string Horizon = "horizon";

    private const int MaxRules = 2_000_000;
    private const string HorizonUsage =
        "a family that has horizons, whole numbers from 0 to 100, must use them as in pi(+horizon); and the other way round.";

    public RuleGrid(Setting section)
    {
        var axes = section.Required("grid").Entries;
        Names = [.. axes.Keys];
        foreach (var (name, setting) in axes)
            Definitions.RequireName(name, setting);
        Values = [.. axes.Values.Select(setting => setting.Steps())];
        Families = [.. section.Required("families").Entries.Select(entry => Read(entry.Key, entry.Value))];
        var horizons = Families.Sum(family => family.Horizons?.Length ?? 1);
        var count = Values.Aggregate((double)horizons, (product, axis) => product * axis.Length);
        if (count is 0 or > MaxRules || Names.Length == 0)
        {
            throw section.Error(
                $"the families and the grid make {count} rules. Give at least one family and one coefficient, and at most {MaxRules} rules."
            );
        }

        foreach (var idle in Names.Where(name => !Families.Any(family => Takes(family, name))))
        {
            throw axes[idle]
                .Error($"no family's equation has '{idle}'. Write it out there, or remove it from the grid.");
        }

        Rules =
        [
            .. from family in Families
            let points = Points(family)
            from horizon in family.Horizons ?? [-1]
            from point in points
            select new RuleChoice(family, horizon, point),
        ];
    }

    public RuleFamily[] Families { get; }

    public string[] Names { get; }

    public double[][] Values { get; }

    public RuleChoice[] Rules { get; }

    public RuleFamily Family(string name) => Families.Single(family => family.Name == name);

    /// <summary>"Taylor with theta 1.75 and phi 1.5".</summary>
    public static Phrase Describe(Phrase family, int horizon, IEnumerable<(string Name, double Value)> coefficients)
    {
        var parts = coefficients.Select(pair => Phrase.Of($"{pair.Name} {pair.Value:G4}"));
        var ahead = Phrase.Of($"horizon {horizon}", $"horizonte {horizon}");
        return family + new Phrase(" with ", " com ") + Phrase.List(horizon < 0 ? parts : [ahead, .. parts]);
    }

    public Phrase Describe(IRule rule)
    {
        var family = Family(rule.Rule);
        var coefficients = Names.Zip(rule.Coefficients).Where(pair => Takes(family, pair.First));
        return Describe(family.Title, rule.Horizon, coefficients);
    }

    /// <summary>The grid reaches only the families' own text, so nothing else that is solved may depend on it.</summary>
    public void RequireSeparate(ModelSpec file, Setting grid)
    {
        var origins = Names.ToDictionary(name => name);
        string? Through(Expression expression) =>
            expression.Descendants().OfType<Symbol>().Select(symbol => symbol.Name).FirstOrDefault(origins.ContainsKey);

        var definitions = file
            .Assignments.Where(item => item.IsDefinition)
            .Select(item => (item.Name, item.Value))
            .Concat(file.ClosedForm.Concat(file.Locals).Select(local => (Name: local.Name!, Value: local.Expression)));
        foreach (var (name, value) in definitions)
        {
            if (Through(value) is { } source)
                origins.TryAdd(name, origins[source]);
        }

        // Where the study or the model has a `horizon` of its own, a family without horizons means that one.
        var variables = file.Variables.Concat(file.Shocks).Select(item => item.Name).ToArray();
        var isTaken = Names
            .Concat(variables)
            .Concat(definitions.Select(item => item.Name))
            .Concat(file.Parameters.Select(item => item.Name))
            .Contains(Horizon);
        foreach (var family in Families)
        {
            var shifts = family.Equation.Descendants().OfType<Call>().Where(call => variables.Contains(call.Name));
            if (family.Horizons is null && (isTaken ? shifts.Any(HasHorizon) : family.Uses(Horizon)))
                throw family.Setting.Error(HorizonUsage);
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
            .Concat(file.Assignments.Where(item => item.IsOfCovariance).Select(item => item.Value));
        if (others.Select(Through).OfType<string>().FirstOrDefault() is { } used)
        {
            throw grid.Error(
                $"the model uses '{origins[used]}' outside its rule, where it would not follow the grid. Give the coefficient another name."
            );
        }
    }

    private static bool HasHorizon(Call shift) =>
        shift.Arguments.Any(argument => argument.Descendants().Contains(new Symbol(Horizon)));

    public static bool Takes(RuleFamily family, string name) =>
        family.Uses(name) && (name != Horizon || family.Horizons is null);

    private static RuleFamily Read(string name, Setting setting)
    {
        var text = setting.IsTable ? setting.Only("equation", "title", Horizon).Required("equation") : setting;
        var equation = EquationSystem.Error(text, "r = theta*pi(-1)");
        var table = setting.IsTable ? setting : null;
        var horizons = table?[Horizon];
        RuleFamily family = new(name, table?["title"]?.Phrase() ?? name, text, equation, horizons?.WholeSteps(0, 100));
        return family.Horizons is null || family.Uses(Horizon) ? family : throw setting.Error(HorizonUsage);
    }

    /// <summary>A coefficient that a family lacks stays at its first value, since the others would repeat each rule.</summary>
    private double[][] Points(RuleFamily family)
    {
        double[][] points = [Array.Empty<double>()];
        foreach (var axis in Names.Zip(Values, (name, values) => Takes(family, name) ? values : values[..1]))
            points = [.. points.SelectMany(head => axis.Select(value => head.Append(value).ToArray()))];
        return points;
    }
}
