namespace EstimationPipeline.Modeling;

/// <summary>The commands that state a model and ask for its solution.</summary>
internal static class ModelCommands
{
    public static ModCommand[] All { get; } =
    [
        new("var", parser => Declare(parser, parser.Spec.Variables)),
        new("varexo", parser => Declare(parser, parser.Spec.Shocks)),
        new("parameters", parser => Declare(parser, parser.Spec.Parameters)),
        new("predetermined_variables", ReadPredetermined),
        new("model", ReadModel),
        new("shocks", ShocksBlock.Read),
        new("initval endval", ReadShockMeans),
        new("check stoch_simul", ReadSolve),
    ];

    private static void Declare(ModParser parser, List<Declared> list)
    {
        for (var tokens = parser.Tokens; !tokens.Accept(";"); tokens.Accept(","))
        {
            if (tokens.Peek is { Kind: not TokenKind.Name } or { Text: "var" or "varexo" or "parameters" or "model" })
                throw new ExpressionException(
                    $"expected a name in this {parser.Command.Text} declaration. Options such as (log) are not supported; or a semicolon is missing."
                );
            if (parser.Spec.Names.Contains(tokens.Peek.Text))
                throw new ExpressionException($"'{tokens.Peek.Text}' is declared twice. Keep one.");
            var (name, tex) = (tokens.Name(), tokens.Peek.Kind == TokenKind.Tex ? tokens.Next().Unquoted : "");
            list.Add(
                new Declared(
                    name,
                    parser.Options().GetValueOrDefault("long_name") is [var text] ? text.Unquoted : name,
                    tex
                )
            );
        }
    }

    private static void ReadPredetermined(ModParser parser)
    {
        parser.Spec.Predetermined.UnionWith(parser.Names());
        if (parser.Spec.Predetermined.FirstOrDefault(name => !parser.Spec.IsVariable(name)) is { } unknown)
            throw parser.Command.At.Error($"'{unknown}' is not declared with var.");
    }

    private static void ReadModel(ModParser parser)
    {
        var (spec, tokens) = (parser.Spec, parser.Tokens);
        parser.Options();
        parser.Block(at =>
        {
            if (tokens.Accept("#"))
            {
                var local = parser.Assignment(AssignmentKind.Parameter);
                if (spec.Names.Concat(spec.Locals.Select(item => item.Name)).Contains(local.Name))
                    throw at.Error($"'{local.Name}' is already defined. Rename it.");
                spec.Locals.Add(new ModEquation(at, local.Name, local.Value));
                return;
            }

            var tags = parser.Options("[", "]");
            if (tags.Keys.FirstOrDefault(key => key is "mcp" or "bind" or "relax") is { } bound)
                throw at.Error($"the tag '{bound}' makes the model nonlinear. Remove it.");
            var (start, left) = (tokens.Peek.At, parser.Expression());
            var equation = tokens.Accept("=") ? new Chain(left, [('-', parser.Expression())]) : left;
            if (tags.ContainsKey("static"))
                spec.Note(at, "a [static] equation");
            else
                spec.Equations.Add(new(start, tags.GetValueOrDefault("name")?.FirstOrDefault()?.Unquoted, equation));
        });
    }

    /// <summary>Of initval and endval, only the shocks' values matter: they are the shocks' means.</summary>
    private static void ReadShockMeans(ModParser parser)
    {
        parser.Options();
        parser.Block(_ =>
        {
            if (parser.Spec.IsShock(parser.Tokens.Peek.Text))
                parser.Spec.Assignments.Add(parser.Assignment(AssignmentKind.ShockMean));
            else
                parser.Rest();
        });
    }

    private static void ReadSolve(ModParser parser)
    {
        var (spec, at) = (parser.Spec, parser.Command.At);
        parser.Last = parser.Command.Text.Length == "check".Length ? null : parser.Command;
        if (parser is { Last: not null, Estimation: { } estimation })
            throw estimation.At.Error(
                $"'{estimation.Text}' would change the parameters before stoch_simul, and is not supported. Remove it, and set the parameters to their estimates."
            );
        foreach (var (key, value) in parser.Options())
        {
            var number = double.TryParse(
                Token.Join(value),
                System.Globalization.CultureInfo.InvariantCulture,
                out var parsed
            )
                ? parsed
                : double.NaN;
            switch (key.ToLowerInvariant())
            {
                case "hp_filter"
                or "one_sided_hp_filter"
                or "bandpass_filter"
                or "loglinear"
                or "partial_information"
                or "relative_irf" when number != 0:
                    throw at.Error($"the option {key} would change the results, and is not supported. Remove it.");
                case "irf":
                    spec.ResponsePeriods =
                        number is >= 0 and <= 10_000 && number % 1 == 0
                            ? (int)number
                            : throw at.Error("irf must be a whole number from 0 to 10000.");
                    break;
                case "qz_criterium":
                    spec.Criterion = number is > 0 and < 1e6
                        ? number
                        : throw at.Error("qz_criterium must be a positive number.");
                    break;
                case "periods" when number > 0:
                    spec.Note(at, "the option periods: moments are exact, not simulated");
                    break;
            }
        }

        parser.Names();
    }
}
