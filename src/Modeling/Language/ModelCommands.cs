namespace EstimationPipeline.Modeling;

/// <summary>The commands that state a model and ask for its solution.</summary>
internal static class ModelCommands
{
    public static ModCommand[] All { get; } =
    [
        new("var", parser => Declare(parser, parser.Spec.Variables)),
        new("varexo", parser => Declare(parser, parser.Spec.Shocks)),
        new("varexo_det", parser => Declare(parser, parser.Spec.Deterministic)),
        new("parameters", parser => Declare(parser, parser.Spec.Parameters)),
        new("predetermined_variables", ReadPredetermined),
        new("external_function", ReadExternal),
        new("model", ReadModel),
        new("shocks", ShocksBlock.Read),
        new("stoch_simul", parser => SolveOptions.Read(parser, parser.Options())),
    ];

    private static void Declare(ModParser parser, List<Declared> list)
    {
        for (var tokens = parser.Tokens; !tokens.Accept(";"); tokens.Accept(","))
        {
            if (tokens.Peek is { Kind: not TokenKind.Name } or { Text: "var" or "varexo" or "parameters" or "model" })
            {
                throw new ExpressionException(
                    $"expected a name in this {parser.Command.Text} declaration. Options such as (log) are not supported; or a semicolon is missing."
                );
            }

            parser.RequireRoom();
            var (at, name) = (tokens.Peek.At, tokens.Name());
            var tex = tokens.Peek.Kind == TokenKind.Tex ? tokens.Next().Unquoted : "";
            var longName = parser.Options().GetValueOrDefault("long_name") is [var text] ? text.Unquoted : name;
            if (list.Exists(item => item.Name == name))
                parser.Spec.Note(at, $"the second declaration of '{name}'");
            else if (parser.Spec.Names.Contains(name))
                throw at.Error($"'{name}' is declared twice, as different things. Keep one.");
            else
                list.Add(new Declared(name, longName, tex));
        }
    }

    private static void ReadPredetermined(ModParser parser)
    {
        parser.Spec.Predetermined.UnionWith(parser.Names());
        if (parser.Spec.Predetermined.FirstOrDefault(name => !parser.Spec.IsVariable(name)) is { } unknown)
            throw parser.Error($"'{unknown}' is not declared with var.");
    }

    /// <summary>Only a function of MATLAB's own that is built in here, and that no file beside the model replaces.</summary>
    private static void ReadExternal(ModParser parser)
    {
        var options = parser.Options();
        var name = options.GetValueOrDefault("name") is [var only] ? only.Unquoted : "";
        if (!Operation.IsBuiltIn(name) || parser.Settings.Open(parser.Spec.Beside($"{name}.m")) is not null)
        {
            throw parser.Error(
                $"the external function '{name}' is MATLAB code, and is not run. Write its formula in the model."
            );
        }

        parser.RequireHarmless(options.Keys, "name nargs");
    }

    private static void ReadModel(ModParser parser)
    {
        var (spec, options) = (parser.Spec, parser.Options());
        spec.ModelBlock = parser.Command.At;
        spec.IsDeclaredLinear |= options.Remove("linear");
        parser.RequireHarmless(
            options.Keys,
            "use_dll block bytecode cutoff mfs no_static differentiate_forward_vars parallel_local_files balanced_growth_test_tol"
        );
        parser.Block(at =>
        {
            parser.RequireRoom();
            if (parser.Tokens.Accept("#"))
                ReadLocal(parser, at);
            else
                ReadEquation(parser, at);
        });
    }

    private static void ReadLocal(ModParser parser, SourcePosition at)
    {
        var (spec, name) = (parser.Spec, parser.Tokens.Name());
        if (spec.Names.Concat(spec.Locals.Select(item => item.Name)).Contains(name))
            throw at.Error($"'{name}' is already defined. Rename it.");
        parser.Tokens.Expect("=");
        spec.Locals.Add(new ModEquation(at, name, parser.Expression()));
    }

    private static void ReadEquation(ModParser parser, SourcePosition at)
    {
        var tags = parser.Options("[", "]");
        if (tags.Keys.FirstOrDefault(key => key is "mcp" or "bind" or "relax") is { } bound)
            throw at.Error($"the tag '{bound}' sets a bound, which a first-order solution cannot respect. Remove it.");
        var (start, left) = (parser.Tokens.Peek.At, parser.Expression());
        var residual = parser.Tokens.Accept("=") ? new Chain(left, [('-', parser.Expression())]) : left;
        var equation = new ModEquation(start, tags.GetValueOrDefault("name")?.FirstOrDefault()?.Unquoted, residual)
        {
            IsDynamicOnly = tags.ContainsKey("dynamic"),
        };
        (tags.ContainsKey("static") ? parser.Spec.StaticEquations : parser.Spec.Equations).Add(equation);
    }
}
