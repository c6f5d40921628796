using System.Globalization;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Expressions;

/// <summary>Parses arithmetic with + - * / ^, calls and lags. As in mathematics, -x^2 is -(x^2).</summary>
internal sealed partial class ExpressionParser
{
    public const int MaxDepth = 200;

    private readonly string text;
    private int position;
    private int depth;

    private ExpressionParser(string text) => this.text = text;

    public static Expression Parse(string text)
    {
        var parser = new ExpressionParser(text);
        var expression = parser.Sum();
        return parser.Peek() is null ? expression : throw parser.Expected("an operator");
    }

    public static bool IsName(string text) => text.Length > 0 && NamePattern().Match(text).Length == text.Length;

    [GeneratedRegex(@"\G[\p{L}_][\p{L}0-9_]*")]
    private static partial Regex NamePattern();

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    private static partial Regex NumberPattern();

    [GeneratedRegex(@"\G(?:'(?<text>[^']*)'|""(?<text>[^""]*)""|(?<text>[0-9]{4}Q[1-4](:[0-9]{4}Q[1-4])?))")]
    private static partial Regex TextPattern();

    private Expression Sum() => Sequence("+-", Product);

    private Expression Product() => Sequence("*/", () => Signed(Power));

    private Expression Sequence(string operators, Func<Expression> operand)
    {
        var first = operand();
        var rest = new List<(char, Expression)>();
        while (Peek() is { } next && operators.Contains(next, StringComparison.Ordinal))
        {
            position++;
            rest.Add((next, operand()));
        }

        return rest.Count == 0 ? first : new Chain(first, rest);
    }

    private Expression Signed(Func<Expression> operand)
    {
        var isNegative = false;
        while (Peek() is '+' or '-')
            isNegative ^= text[position++] == '-';
        return isNegative ? new Negation(operand()) : operand();
    }

    private Expression Power()
    {
        var basis = Applied();
        if (!Accept('^'))
            return basis;
        var power = new Chain(basis, [('^', Signed(Applied))]);
        return Peek() == '^' ? throw new ExpressionException("a^b^c is ambiguous. Add parentheses.", position) : power;
    }

    private Expression Applied()
    {
        var outer = depth;
        var expression = Atom();
        while (expression is not (NumberLiteral or TextLiteral) && Accept('('))
        {
            Descend();
            var arguments = new List<Expression>();
            while (!Accept(')'))
            {
                if (arguments.Count > 0 && !Accept(','))
                    throw Expected("',' or ')'");
                arguments.Add(Sum());
            }

            expression = new Call(expression, arguments);
        }

        depth = outer;
        return expression;
    }

    private Expression Atom()
    {
        if (Accept('('))
        {
            Descend();
            var inner = Sum();
            return Accept(')') ? inner : throw Expected("')'");
        }

        if (Take(NamePattern()) is { } name)
            return new Symbol(name.Value);
        if (Take(TextPattern()) is { } literal)
            return new TextLiteral(literal.Groups["text"].Value);
        var number = Take(NumberPattern()) ?? throw Expected("a number, a name or '('");
        var value = double.Parse(number.Value, CultureInfo.InvariantCulture);
        return double.IsFinite(value)
            ? new NumberLiteral(value)
            : throw new ExpressionException("a number is too large.", number.Index);
    }

    private void Descend()
    {
        if (++depth > MaxDepth)
        {
            throw new ExpressionException(
                $"the expression is nested more than {MaxDepth} deep. Split it into several.",
                position
            );
        }
    }

    private Match? Take(Regex pattern)
    {
        var match = pattern.Match(text, position);
        position += match.Length;
        return match.Success ? match : null;
    }

    private char? Peek()
    {
        while (position < text.Length && char.IsWhiteSpace(text[position]))
            position++;
        return position < text.Length ? text[position] : null;
    }

    private bool Accept(char expected)
    {
        var isNext = Peek() == expected;
        position += isNext ? 1 : 0;
        return isNext;
    }

    private ExpressionException Expected(string wanted) =>
        new(
            Peek() is null ? $"expected {wanted}, but the expression ends."
                : Peek() is '–' or '—' or '−' ? $"'{Peek()}' is a typeset dash. Write the minus sign as -."
                : $"expected {wanted} at '{text.Substring(position, Math.Min(20, text.Length - position)).Split('\n')[0]}'.",
            position
        );
}
