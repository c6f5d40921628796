using System.Globalization;

namespace EstimationPipeline.Modeling;

/// <summary>Parses arithmetic with + - * / ^, calls and lags. As in mathematics, -x^2 is -(x^2).</summary>
internal sealed class ExpressionParser(TokenReader tokens)
{
    public const int MaxDepth = 200;

    private int depth;

    public static Expression Parse(string text) => Parse(Lexer.Formula(text));

    public static Expression Parse(IReadOnlyList<Token> text)
    {
        var tokens = new TokenReader(text);
        var expression = new ExpressionParser(tokens).Sum();
        return tokens.IsAtEnd ? expression : throw tokens.Expected("an operator");
    }

    /// <summary>The left side less the right side.</summary>
    public static Expression ParseEquation(string text) =>
        text.Split('=') is [var left, var right]
            ? new Chain(Parse(left), [('-', Parse(right))])
            : throw new ExpressionException("expected one equals sign, as in \"y = a*y(-1)\".");

    public static bool IsName(string text) =>
        Lexer.Formula(text) is [{ Kind: TokenKind.Name } only] && only.Text == text;

    public Expression Sum() => Sequence("+-", () => Sequence("*/", () => Signed(Power)));

    private Expression Sequence(string operators, Func<Expression> operand)
    {
        var first = operand();
        var rest = new List<(char, Expression)>();
        while (tokens.Peek.Text is [var next] && operators.Contains(next, StringComparison.Ordinal))
            rest.Add((tokens.Next().Text[0], operand()));
        return rest.Count == 0 ? first : new Chain(first, rest);
    }

    private Expression Signed(Func<Expression> operand)
    {
        var isNegative = false;
        while (tokens.Peek.Text is "+" or "-")
            isNegative ^= tokens.Next().Text == "-";
        return isNegative ? new Negation(operand()) : operand();
    }

    private Expression Power()
    {
        var basis = Applied();
        if (!tokens.Accept("^"))
            return basis;
        var power = new Chain(basis, [('^', Signed(Applied))]);
        return tokens.Peek.Text == "^" ? throw new ExpressionException("a^b^c is ambiguous. Add parentheses.") : power;
    }

    private Expression Applied()
    {
        var outer = depth;
        var expression = Atom();
        while (expression is not (NumberLiteral or TextLiteral) && tokens.Accept("("))
        {
            Descend();
            var arguments = new List<Expression>();
            while (!tokens.Accept(")"))
                arguments.Add(arguments.Count == 0 || tokens.Accept(",") ? Sum() : throw tokens.Expected("',' or ')'"));
            expression = new Call(expression, arguments);
        }

        depth = outer;
        return expression;
    }

    private Expression Atom()
    {
        if (tokens.Accept("("))
        {
            Descend();
            var inner = Sum();
            tokens.Expect(")");
            return inner;
        }

        return tokens.Peek.Kind switch
        {
            TokenKind.Name => new Symbol(tokens.Next().Text),
            TokenKind.Text => new TextLiteral(tokens.Next().Unquoted),
            TokenKind.Number => double.Parse(tokens.Next().Text, CultureInfo.InvariantCulture)
                is < double.PositiveInfinity
                    and var value
                ? new NumberLiteral(value)
                : throw new ExpressionException("a number is too large."),
            _ => throw tokens.Expected("a number, a name or '('"),
        };
    }

    private void Descend()
    {
        if (++depth > MaxDepth)
            throw new ExpressionException(
                $"the expression is nested more than {MaxDepth} deep. Split it into several."
            );
    }
}
