namespace EstimationPipeline.Modeling;

/// <summary>A model's equations add comparisons, which are 1 or 0. Each further operator is a call, named by its sign.</summary>
internal class EquationParser(TokenReader tokens) : ExpressionParser(tokens)
{
    public override Expression Whole() => Operators("== != ~=", () => Operators("< > <= >=", Sum));

    protected static Call Named(string name, params IReadOnlyList<Expression> arguments) =>
        new(new Symbol(name), arguments);

    /// <summary>Operators of one precedence, applied from the left.</summary>
    protected Expression Operators(string signs, Func<Expression> operand)
    {
        var (outer, left) = (Depth, operand());
        while (signs.Split(' ').Contains(Tokens.Peek.Text))
        {
            Descend();
            left = Named(Tokens.Next().Text.Replace('~', '!'), left, operand());
        }

        Depth = outer;
        return left;
    }
}

/// <summary>MATLAB adds matrices of numbers, transposes and fields.</summary>
internal sealed class MatlabParser(TokenReader tokens) : EquationParser(tokens)
{
    protected override Expression? Suffix(Expression target) =>
        Tokens.Accept("'") ? Named("'", target)
        : Tokens.Accept(".") ? Named(".", target, new TextLiteral(Tokens.Name()))
        : base.Suffix(target);

    protected override Expression Atom()
    {
        if (!Tokens.Accept("["))
            return base.Atom();
        Descend();
        List<List<Expression>> rows =
        [
            [],
        ];
        while (!Tokens.Accept("]"))
        {
            if (Tokens.Accept(";") || Tokens.Peek.StartsLine)
                rows.Add([]);
            if (Tokens.Peek.Text is not ("]" or ";") && !Tokens.Accept(","))
                rows[^1].Add(Element());
        }

        return Named("[", [.. rows.Where(row => row.Count > 0).Select(row => Named(",", row))]);
    }

    /// <summary>A space between two operands ends an element, so that [a -b] has two and [a - b] one.</summary>
    private Expression Element()
    {
        Token? last = null;
        bool Stops(Token token, int depth)
        {
            var isAfterOperand = last is { Kind: not TokenKind.Sign } or { Text: ")" or "]" or "'" };
            var isOperand =
                token is { Kind: not TokenKind.Sign } or { Text: "(" or "[" }
                || (token.Text is "+" or "-" && !Tokens.Ahead(1).IsSpaced);
            var isApart = last is not null && (token.StartsLine || (token.IsSpaced && isAfterOperand && isOperand));
            last = token;
            return depth <= 0 && (isApart || token.Text is "," or ";" or "]");
        }

        return new MatlabParser(new TokenReader(Tokens.Until(Stops))) { Depth = Depth }.ToEnd();
    }
}
