namespace EstimationPipeline.Modeling;

/// <summary>A constant plus a weighted sum of lagged variables, in order of first appearance.</summary>
internal sealed record LinearForm(IReadOnlyList<Term> Terms, double Constant)
{
    public const int MaxLag = 240;

    public bool IsConstant => Terms.Count == 0;

    public static LinearForm Of(double constant) => new([], constant);

    public static LinearForm Of(string variable) => new([new Term(new Lagged(variable, 0), 1)], 0);

    public static LinearForm Sum(IEnumerable<LinearForm> forms)
    {
        var weights = new OrderedDictionary<Lagged, double>();
        var constant = 0.0;
        foreach (var form in forms)
        {
            constant += form.Constant;
            foreach (var (lagged, weight) in form.Terms)
                weights[lagged] = weights.GetValueOrDefault(lagged) + weight;
        }

        return new LinearForm([.. weights.Select(pair => new Term(pair.Key, pair.Value))], constant);
    }

    /// <summary>
    /// Reduces an expression to its linear form. <paramref name="resolve"/> gives the form of a name, and
    /// <paramref name="special"/> that of a call which the caller's language adds, or null.
    /// </summary>
    public static LinearForm From(
        Expression expression,
        Func<string, LinearForm> resolve,
        Func<Call, LinearForm?>? special = null
    )
    {
        var form = Reduce(expression);
        return double.IsFinite(form.Constant) && form.Terms.All(term => double.IsFinite(term.Weight))
            ? form
            : throw new ExpressionException(
                "a coefficient is not a finite number. Look for a division by zero or the log of a non-positive value."
            );

        LinearForm Reduce(Expression node) =>
            node switch
            {
                NumberLiteral number => Of(number.Value),
                Symbol symbol => resolve(symbol.Name),
                Negation negation => Reduce(negation.Operand).Times(-1),
                Chain { Rest: [('+' or '-', _), ..] } sum => Sum(
                    sum.Rest.Select(link => Reduce(link.Operand).Times(link.Operator == '-' ? -1 : 1))
                        .Prepend(Reduce(sum.First))
                ),
                Chain chain => chain.Rest.Aggregate(Reduce(chain.First), (left, link) =>
                    Combine(left, link.Operator, Reduce(link.Operand))
                ),
                Call call when special?.Invoke(call) is { } handled => handled,
                Call { Name: { } name, Arguments: [var argument] }
                    when Arithmetic.Functions.TryGetValue(name, out var function) => Reduce(argument)
                    is { IsConstant: true } value
                    ? Of(function(value.Constant))
                    : throw Nonlinear($"takes {name} of a variable"),
                Call { Shift: { } shift } call => Reduce(call.Target).Lag(-shift),
                Call call => throw Nonlinear($"calls {call.Name}(...), which is not a lag such as x(-1)"),
                _ => throw new ExpressionException("text cannot stand in a linear expression."),
            };
    }

    public LinearForm Times(double factor) =>
        new([.. Terms.Select(term => new Term(term.Lagged, term.Weight * factor))], Constant * factor);

    public LinearForm Lag(int periods) =>
        Terms.Any(term => Math.Abs(term.Lagged.Lag + periods) > MaxLag)
            ? throw new ExpressionException($"a lag or lead is longer than {MaxLag} periods.")
            : new(
                [.. Terms.Select(term => new Term(new(term.Lagged.Variable, term.Lagged.Lag + periods), term.Weight))],
                Constant
            );

    private static LinearForm Combine(LinearForm left, char operation, LinearForm right) =>
        (operation, left.IsConstant, right.IsConstant) switch
        {
            (_, true, true) => Of(Arithmetic.Apply(operation, left.Constant, right.Constant)),
            ('*', true, _) => right.Times(left.Constant),
            ('*', _, true) => left.Times(right.Constant),
            ('/', _, true) => left.Times(1 / right.Constant),
            ('^', _, true) when right.Constant == 1 => left,
            ('*', _, _) => throw Nonlinear($"multiplies {left.Terms[0].Lagged} by {right.Terms[0].Lagged}"),
            ('/', _, _) => throw Nonlinear($"divides by {right.Terms[0].Lagged}"),
            _ => throw Nonlinear($"has {left.Terms.Concat(right.Terms).First().Lagged} in a power"),
        };

    private static ExpressionException Nonlinear(string cause) =>
        new($"the expression is nonlinear: it {cause}. Only sums of variables times numbers are allowed here.");
}
