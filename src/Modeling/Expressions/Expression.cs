namespace EstimationPipeline.Modeling;

internal abstract record Expression
{
    /// <summary>The value of a whole number with an optional sign, as in a lag.</summary>
    public int? AsInteger() =>
        this switch
        {
            NumberLiteral { Value: < 1e6 and var value } when value == Math.Floor(value) => (int)value,
            Negation negation => -negation.Operand.AsInteger(),
            _ => null,
        };

    /// <summary>This expression and all those inside it.</summary>
    public IEnumerable<Expression> Descendants() =>
        (
            this switch
            {
                Negation negation => [negation.Operand],
                Chain chain => chain.Rest.Select(link => link.Operand).Prepend(chain.First),
                Call call => call.Arguments.Prepend(call.Target),
                _ => Enumerable.Empty<Expression>(),
            }
        )
            .SelectMany(child => child.Descendants())
            .Prepend(this);
}

internal sealed record NumberLiteral(double Value) : Expression;

internal sealed record TextLiteral(string Value) : Expression;

internal sealed record Symbol(string Name) : Expression;

internal sealed record Negation(Expression Operand) : Expression;

/// <summary>Operators of one precedence, applied from the left. A flat list keeps a long sum from being deep.</summary>
internal sealed record Chain(Expression First, IReadOnlyList<(char Operator, Expression Operand)> Rest) : Expression;

/// <summary>A function call such as log(x), or a lag or lead such as x(-1). The reader knows which.</summary>
internal sealed record Call(Expression Target, IReadOnlyList<Expression> Arguments) : Expression
{
    public string? Name => (Target as Symbol)?.Name;

    /// <summary>The number of periods ahead, if this has the form of a lag or lead.</summary>
    public int? Shift => Arguments is [var only] ? only.AsInteger() : null;
}

/// <summary>A fault in an expression. Whoever supplied the text adds its file and line.</summary>
internal class ExpressionException(string message) : Exception(message);
