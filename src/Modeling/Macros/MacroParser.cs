namespace EstimationPipeline.Modeling;

/// <summary>Macro expressions add logic, ranges, sets, arrays, tuples, comprehensions and casts.</summary>
internal sealed class MacroParser(TokenReader tokens) : EquationParser(tokens)
{
    public override Expression Whole() =>
        Operators("||", () =>
            Operators("&&", () => Operators("== !=", () => Operators("< > <= >=", () => Operators("in", Range))))
        );

    protected override Expression? Suffix(Expression target) =>
        Tokens.Accept("[") ? Named("[]", target, Named("[", List("]"))) : base.Suffix(target);

    protected override Expression Atom()
    {
        if (Tokens.Peek.Text is not ("!" or "(" or "["))
            return base.Atom();
        Descend();
        if (Tokens.Accept("!"))
            return Named("!", Signed(Power));
        if (Tokens.Accept("["))
            return Array();
        Tokens.Expect("(");
        return List(")") switch
        {
            [Symbol { Name: "bool" or "real" or "string" or "tuple" or "array" } type] => Named(
                $"({type.Name})",
                Signed(Power)
            ),
            [var only] => only,
            var items => Named("(", items),
        };
    }

    private Expression Range()
    {
        List<Expression> parts = [];
        while (parts.Count == 0 || (parts.Count < 3 && Tokens.Accept(":")))
            parts.Add(Operators("|", () => Operators("&", Sum)));
        return parts is [var only] ? only : Named(":", parts);
    }

    /// <summary>[a, b], or [f(i) for i in A when c], where either the first or the last part may be left out.</summary>
    private Call Array()
    {
        if (Tokens.Accept("]"))
            return Named("[");
        var first = Whole();
        var source =
            Tokens.Accept("for") ? Whole()
            : Tokens.Peek.Text == "when" ? first
            : null;
        if (source is null)
        {
            var rest =
                Tokens.Accept("]") ? []
                : Tokens.Accept(",") ? List("]")
                : throw Tokens.Expected("',' or ']'");
            return Named("[", [first, .. rest]);
        }

        var filter = Tokens.Accept("when") ? Whole() : new NumberLiteral(1);
        Tokens.Expect("]");
        return source is Call { Name: "in", Arguments: [var names, var items] }
            ? Named("for", ReferenceEquals(source, first) ? names : first, names, items, filter)
            : throw new ExpressionException("expected a name and an array, as in i in 1:3.");
    }
}
