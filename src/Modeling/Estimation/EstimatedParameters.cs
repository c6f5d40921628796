namespace EstimationPipeline.Modeling;

/// <summary>Reads estimated_params, and the blocks that amend its initial values and bounds.</summary>
internal static class EstimatedParameters
{
    public static void ReadBlock(ModParser parser)
    {
        var known = parser.Spec.Estimation.Parameters;
        if (EstimationOptions.Flag(parser, "overwrite"))
            known.Clear();
        parser.Block(at =>
        {
            var free = Name(parser.Tokens, parser.Spec);
            var line = Read(free, parser.Tokens.Accept(",") ? parser.Rest() : [], parser.Spec, at.Error);
            if (known.Exists(other => other.Means(free)))
                throw at.Error($"{line.Name} is estimated twice. Keep one line.");
            known.Add(line);
        });
    }

    public static void ReadInitial(ModParser parser)
    {
        parser.Spec.Estimation.UsesCalibration |= EstimationOptions.Flag(parser, "use_calibration");
        Amend(parser, 1, (line, numbers) => line with { Initial = numbers[0] });
    }

    public static void ReadBounds(ModParser parser) =>
        Amend(parser, 2, (line, numbers) => line with { Lower = numbers[0], Upper = numbers[1] });

    /// <summary>Reads rho, stderr e or corr e, u. The names after stderr and corr may stand in brackets.</summary>
    public static FreeParameter Name(TokenReader tokens, ModelSpec spec)
    {
        var kind =
            tokens.Accept("stderr") ? AssignmentKind.StandardError
            : tokens.Accept("corr") ? AssignmentKind.Correlation
            : AssignmentKind.Parameter;
        var isBracketed = kind != AssignmentKind.Parameter && tokens.Accept("(");
        var name = tokens.Name();
        if (kind == AssignmentKind.Parameter)
        {
            return spec.IsParameter(name)
                ? new FreeParameter(name)
                : throw new ExpressionException(
                    $"'{name}' is not a declared parameter. {(spec.IsShock(name) ? "For a shock, put stderr before it." : Spelling.Suggest(name, spec.Parameters.Select(item => item.Name)))}"
                );
        }

        var other = kind == AssignmentKind.Correlation && tokens.Accept(",") ? tokens.Name() : null;
        if (isBracketed)
            tokens.Expect(")");
        string[] names = [name, other ?? name];
        if (Array.Find(names, item => !spec.IsShock(item) && !spec.IsVariable(item)) is { } unknown)
        {
            throw new ExpressionException(
                $"'{unknown}' is neither a shock nor a variable. {Spelling.Suggest(unknown, spec.Shocks.Select(item => item.Name))}"
            );
        }

        var isPair = other is not null && other != name && spec.IsShock(name) == spec.IsShock(other);
        if (kind == AssignmentKind.Correlation && !isPair)
            throw new ExpressionException("corr needs two different shocks, or two observed variables.");
        return new FreeParameter(name, kind, other);
    }

    /// <summary>The fields after the name: [initial [, lower, upper]] [, shape, mean, deviation [, third [, fourth [, scale]]]].</summary>
    public static EstimatedParameter Read(
        FreeParameter free,
        List<Token> tokens,
        ModelSpec spec,
        Func<string, InputException> error
    )
    {
        var fields = Fields(tokens);
        var shape = fields.FindIndex(field =>
            field is [var only] && only.Text.EndsWith("_pdf", StringComparison.OrdinalIgnoreCase)
        );
        var (before, after) = shape < 0 ? (fields, []) : (fields[..shape], fields[(shape + 1)..]);
        if (before.Count is not (0 or 1 or 3) || (shape >= 0 && after.Count is < 2 or > 5))
        {
            throw error(
                "expected an initial value, with both bounds or neither, or a prior such as 'beta_pdf, 0.5, 0.2', or the two in that order."
            );
        }

        double At(List<List<Token>> part, int index) => index < part.Count ? Number(part[index], spec) : double.NaN;
        return new EstimatedParameter(free, error)
        {
            Initial = At(before, 0),
            Lower = At(before, 1),
            Upper = At(before, 2),
            Shape = shape < 0 ? null : fields[shape][0].Text.ToLowerInvariant(),
            Numbers = [At(after, 0), At(after, 1), At(after, 2), At(after, 3)],
        };
    }

    /// <summary>NaN for an empty field. Parameters have the values that they were given above.</summary>
    public static double Number(List<Token> field, ModelSpec spec) =>
        string.Concat(field.Select(token => token.Text)).ToLowerInvariant() switch
        {
            "" or "nan" => double.NaN,
            "inf" or "+inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            _ => new CalibratedModel(
                field.Exists(token => token.Kind == TokenKind.Name) ? spec : new ModelSpec(spec.File)
            ).Evaluate(ExpressionParser.Parse(field)),
        };

    private static List<List<Token>> Fields(List<Token> tokens)
    {
        var (reader, fields) = (new TokenReader(tokens), new List<List<Token>>());
        for (var more = tokens.Count > 0; more; more = reader.Accept(","))
            fields.Add(reader.Until((token, depth) => depth == 0 && token.Text == ","));
        return fields;
    }

    private static void Amend(
        ModParser parser,
        int count,
        Func<EstimatedParameter, double[], EstimatedParameter> change
    ) =>
        parser.Block(at =>
        {
            var (known, free) = (parser.Spec.Estimation.Parameters, Name(parser.Tokens, parser.Spec));
            parser.Tokens.Expect(",");
            double[] numbers = [.. Fields(parser.Rest()).Select(field => Number(field, parser.Spec))];
            var place = known.FindIndex(line => line.Means(free));
            if (place < 0)
            {
                throw at.Error(
                    $"'{free.Name}' is in no estimated_params block above. Add it there, or remove this line."
                );
            }

            if (numbers.Length != count)
                throw at.Error($"expected a name and its {(count == 1 ? "initial value" : "two bounds")}.");
            known[place] = change(known[place], numbers);
        });
}
