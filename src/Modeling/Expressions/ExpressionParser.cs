using System.Globalization;

namespace EstimationPipeline.Modeling;

/// <summary>Parses arithmetic with + - * / ^, calls and lags. As in mathematics, -x^2 is -(x^2).</summary>
internal class ExpressionParser(TokenReader tokens)
{
    public const int MaxDepth = 200;

    protected TokenReader Tokens => tokens;

    protected int Depth { get; set; }

    public static Expression Parse(string text) => Parse(Lexer.Formula(text));

    public static Expression Parse(IReadOnlyList<Token> text) => new ExpressionParser(new TokenReader(text)).ToEnd();

    public static bool IsName(string text) =>
        Lexer.Formula(text) is [{ Kind: TokenKind.Name } only] && only.Text == text;

    /// <summary>The longest expression that starts here. A dialect adds its looser operators.</summary>
    public virtual Expression Whole() => Sum();

    public Expression ToEnd() => Whole() is var whole && tokens.IsAtEnd ? whole : throw tokens.Expected("an operator");

    public Expression Sum() => Sequence("+-", () => Sequence("*/", () => Signed(Power)));

    private Expression Sequence(string operators, Func<Expression> operand)
    {
        var first = operand();
        var rest = new List<(char, Expression)>();
        while (tokens.Peek.Text is [var next] && operators.Contains(next, StringComparison.Ordinal))
            rest.Add((tokens.Next().Text[0], operand()));
        return rest.Count == 0 ? first : new Chain(first, rest);
    }

    protected Expression Signed(Func<Expression> operand)
    {
        var isNegative = false;
        while (tokens.Peek.Text is "+" or "-")
            isNegative ^= tokens.Next().Text == "-";
        return isNegative ? new Negation(operand()) : operand();
    }

    protected Expression Power()
    {
        var basis = Applied();
        if (!tokens.Accept("^"))
            return basis;
        var power = new Chain(basis, [('^', Signed(Applied))]);
        return tokens.Peek.Text == "^" ? throw new ExpressionException("a^b^c is ambiguous. Add parentheses.") : power;
    }

    /// <summary>What follows an operand and applies to it, if anything does.</summary>
    protected virtual Expression? Suffix(Expression target) => tokens.Accept("(") ? new Call(target, List(")")) : null;

    /// <summary>Expressions with commas between them, and then the closing bracket.</summary>
    protected List<Expression> List(string close)
    {
        Descend();
        List<Expression> items = [];
        while (!tokens.Accept(close))
            items.Add(items.Count == 0 || tokens.Accept(",") ? Whole() : throw tokens.Expected($"',' or '{close}'"));
        Depth--;
        return items;
    }

    private Expression Applied()
    {
        var (outer, expression) = (Depth, Atom());
        for (; expression is not (NumberLiteral or TextLiteral) && Suffix(expression) is { } applied; Descend())
            expression = applied;
        Depth = outer;
        return expression;
    }

    protected virtual Expression Atom()
    {
        if (tokens.Accept("("))
        {
            Descend();
            var inner = Whole();
            tokens.Expect(")");
            return inner;
        }

        return tokens.Peek.Kind switch
        {
            TokenKind.Name => new Symbol(tokens.Next().Text),
            TokenKind.Text => new TextLiteral(tokens.Next().Unquoted),
            TokenKind.Number => Number(tokens.Next().Text),
            _ => throw tokens.Expected("a number, a name or '('"),
        };
    }

    private static NumberLiteral Number(string text)
    {
        var value = double.Parse(text.Replace('d', 'e').Replace('D', 'e'), CultureInfo.InvariantCulture);
        return double.IsFinite(value) ? new(value) : throw new ExpressionException("a number is too large.");
    }

    protected void Descend()
    {
        if (++Depth > MaxDepth)
        {
            throw new ExpressionException(
                $"the expression is nested more than {MaxDepth} deep. Split it into several."
            );
        }
    }
}
