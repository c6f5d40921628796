namespace EstimationPipeline.Modeling;

/// <summary>The commands of optimal policy: under commitment, under discretion, and by a simple rule.</summary>
internal static class PolicyCommands
{
    private const string Solving = "ramsey_policy discretionary_policy";

    public static ModCommand[] All { get; } =
    [
        new("planner_objective", ReadObjective),
        new("ramsey_model", ReadRamseyModel),
        new(Solving, parser => SolveOptions.Read(parser, ReadPlanner(parser))),
        new("evaluate_planner_objective", parser => SkipRest(parser, "'evaluate_planner_objective'")),
        new("osr_params", parser =>
            parser.Spec.SimpleRule.Parameters = [.. parser.Names().Distinct().Select(name => Parameter(parser, name))]
        ),
        new("optim_weights", ReadWeights),
        new("osr_params_bounds", ReadBounds),
        new("osr", ReadSimpleRule),
    ];

    /// <summary>In a file that is read for estimation, these state the policy and the reading goes on.</summary>
    public static ModCommand[] BeforeEstimation { get; } =
    [
        new(Solving, ReadEstimatedPlanner),
        new("osr", parser =>
            throw parser.Error(
                "'osr' would change the parameters before the estimation, and is not supported there. Remove it."
            )
        ),
    ];

    private static void SkipRest(ModParser parser, string what)
    {
        parser.Spec.Note(parser.Command.At, what);
        parser.Rest();
    }

    private static string Parameter(ModParser parser, string name) =>
        parser.Declared(name, parser.Spec.Parameters, "parameters");

    private static void ReadObjective(ModParser parser)
    {
        if (parser.Spec.PlannerObjective is not null)
            throw parser.Error("planner_objective is given twice. Keep one.");
        parser.Spec.PlannerObjective = new ModEquation(parser.Command.At, null, parser.Expression());
        parser.Tokens.Expect(";");
    }

    private static void ReadRamseyModel(ModParser parser)
    {
        parser.RequireHarmless(ReadPlanner(parser).Keys, "");
        parser.Tokens.Expect(";");
    }

    private static void ReadEstimatedPlanner(ModParser parser)
    {
        var options = ReadPlanner(parser);
        if (options.Remove("qz_criterium", out var criterion))
            SolveOptions.SetCriterion(parser, criterion);
        parser.RequireHarmless(options.Keys, $"irf order periods {SolveOptions.Harmless}");
        SkipRest(parser, $"the moments and responses of '{parser.Command.Text}', which `estpipe solve` gives");
    }

    /// <summary>Returns the options that are not the planner's.</summary>
    private static OrderedDictionary<string, List<Token>> ReadPlanner(ModParser parser)
    {
        var (spec, at, options) = (parser.Spec, parser.Command.At, parser.Options());
        if (spec.Planner is not null)
            throw at.Error("the optimal policy is stated twice. Keep one command.");
        string[] Names(string option, List<Declared> list, string keyword)
        {
            var words = options.Remove(option, out var tokens) ? tokens.Select(token => token.Text) : [];
            return [.. words.Except(["(", ",", ")"]).Select(name => parser.Declared(name, list, keyword))];
        }
        spec.Planner = new Planner(
            at,
            parser.Command.Text.StartsWith("ramsey", StringComparison.OrdinalIgnoreCase),
            Names("instruments", spec.Variables, "var"),
            Names("unseen_shocks", spec.Shocks, "varexo")
        );

        // As in Dynare, the factor keeps the value that it has here, and is 1 unless the file says otherwise.
        if (!spec.IsParameter(Planner.Discount))
            spec.Parameters.Add(new Declared(Planner.Discount, Planner.Discount, ""));
        var isSet = spec.Assignments.Exists(item => item.Name == Planner.Discount);
        if (options.Remove("planner_discount", out var discount) || !isSet)
        {
            var value = discount is null ? new NumberLiteral(1) : ExpressionParser.Parse(discount);
            spec.Assignments.Add(new(at, AssignmentKind.Parameter, Planner.Discount, Planner.Discount, value));
        }

        options.Remove("planner_discount_latex_name");
        NoteRemoved(parser, options, "discretionary_tol maxit", "the iteration runs to full precision");
        return options;
    }

    private static void NoteRemoved(
        ModParser parser,
        OrderedDictionary<string, List<Token>> options,
        string keys,
        string reason
    )
    {
        foreach (var key in keys.Split(' ').Where(options.Remove))
            parser.Spec.Note(parser.Command.At, $"the option {key}: {reason}");
    }

    private static void ReadWeights(ModParser parser)
    {
        var model = new CalibratedModel(parser.Spec);
        string Variable() => parser.Declared(parser.Tokens.Name(), parser.Spec.Variables, "var");
        parser.Block(at =>
        {
            var name = Variable();
            var (other, weight) = (parser.Tokens.Accept(",") ? Variable() : name, parser.Value());
            if (!parser.Spec.SimpleRule.Weights.TryAdd((name, other), at.Explaining(() => model.Evaluate(weight))))
                throw at.Error($"'{name}' is given this weight twice. Keep one.");
        });
    }

    private static void ReadBounds(ModParser parser)
    {
        var (model, tokens) = (new CalibratedModel(parser.Spec), parser.Tokens);
        double Bound()
        {
            tokens.Expect(",");
            var value = tokens.Until((token, depth) => token.Text == ";" || (depth == 0 && token.Text == ","));
            return string.Concat(value.Select(token => token.Text)).ToUpperInvariant() switch
            {
                "INF" or "+INF" => double.PositiveInfinity,
                "-INF" => double.NegativeInfinity,
                _ => model.Evaluate(ExpressionParser.Parse(value)),
            };
        }

        parser.Block(at =>
        {
            var (name, lower, upper) = (Parameter(parser, tokens.Name()), Bound(), Bound());
            if (!(lower <= upper))
                throw at.Error($"the lower bound of '{name}' is above its upper one. Swap them.");
            parser.Spec.SimpleRule.Bounds[name] = (lower, upper);
        });
    }

    private static void ReadSimpleRule(ModParser parser)
    {
        var (rule, at, options) = (parser.Spec.SimpleRule, parser.Command.At, parser.Options());
        var fault =
            parser.Spec.Planner is not null ? "osr cannot follow ramsey_model. Keep one of them."
            : rule.Parameters.Count == 0 ? "osr has no parameter to choose. List them before it, with osr_params."
            : rule.Weights.Count == 0 ? "osr has no loss. Give one before it, with optim_weights."
            : rule.Bounds.Keys.Except(rule.Parameters).FirstOrDefault() is { } idle
                ? $"'{idle}' has bounds, but is not in osr_params. Add it there, or remove them."
            : null;
        rule.Command = fault is null ? at : throw at.Error(fault);
        NoteRemoved(
            parser,
            options,
            "opt_algo optim maxit tolf huge_number silent_optimizer",
            "a simplex search runs to full precision"
        );
        var isOrderStated = options.ContainsKey("order");
        SolveOptions.Read(parser, options);
        if (!isOrderStated)
            parser.Spec.HigherOrder = null;
    }
}
