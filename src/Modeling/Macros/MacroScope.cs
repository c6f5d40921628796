using System.Runtime.CompilerServices;

namespace EstimationPipeline.Modeling;

/// <summary>The macro variables and functions that are defined so far.</summary>
internal sealed class MacroScope(MacroValues values)
{
    private const int MaxCalls = 50;

    private readonly Dictionary<string, (string[] Names, Expression Body)> functions = [];
    private Dictionary<string, object> variables = [];
    private int calls;

    /// <summary>The variables from the command line that nothing has looked at.</summary>
    public HashSet<string> Unread { get; } = [];

    /// <summary>Those of them that the file has defined anew.</summary>
    public HashSet<string> Replaced { get; } = [];

    public bool IsDefined(string name)
    {
        if (!Replaced.Contains(name))
            Unread.Remove(name);
        return variables.ContainsKey(name) || functions.ContainsKey(name);
    }

    /// <summary>The target is a name, a tuple of names, or a function with its arguments.</summary>
    public void Define(Expression target, Expression value)
    {
        if (target is Call { Name: not (null or "(") and var name } call)
            functions[name] = ([.. call.Arguments.Select(NameOf)], value);
        else
            Bind(target, Evaluate(value));
    }

    public void Bind(Expression target, object value)
    {
        values.Spend(20);
        if (target is not Call { Name: "(", Arguments: var names })
        {
            variables[NameOf(target)] = value;
            if (Unread.Contains(NameOf(target)))
                Replaced.Add(NameOf(target));
            return;
        }

        var items = MacroValues.Items(value);
        if (items.Count != names.Count)
        {
            throw new ExpressionException(
                $"{values.Show(value)} does not have {names.Count} items, one for each name."
            );
        }

        foreach (var (name, item) in names.Zip(items))
            Bind(name, item);
    }

    public object Evaluate(Expression expression)
    {
        values.Spend(5);
        return expression switch
        {
            _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw new ExpressionException(
                "the macros are nested too deeply."
            ),
            NumberLiteral number => number.Value,
            TextLiteral text => text.Value,
            Symbol { Name: "true" or "false" } flag => flag.Name == "true",
            Symbol { Name: var name } => IsDefined(name) && variables.TryGetValue(name, out var value)
                ? value
                : throw new ExpressionException(
                    $"the macro variable '{name}' is not defined. Add @#define {name} = 1, or pass -D {name}=1; text needs double quotes."
                ),
            Negation negation => 0 - MacroValues.Number(Evaluate(negation.Operand)),
            Chain chain => chain.Rest.Aggregate(Evaluate(chain.First), (left, link) =>
                values.Apply($"{link.Operator}", [left, Evaluate(link.Operand)])
            ),
            Call { Name: "&&", Arguments: [var left, var right] } => Holds(left) && Holds(right),
            Call { Name: "||", Arguments: [var left, var right] } => Holds(left) || Holds(right),
            Call { Name: "defined", Arguments: [Symbol symbol] } => IsDefined(symbol.Name),
            Call { Name: "for", Arguments: [var result, var names, var items, var filter] } => values.List(
                Each(names, items, filter).Select(_ => Evaluate(result))
            ),
            Call { Name: { } name } call when functions.ContainsKey(name) => Invoke(call),
            Call { Name: { } name } call => values.Apply(name, [.. call.Arguments.Select(Evaluate)]),
            _ => throw new ExpressionException("only a function can be called."),
        };
    }

    public bool Holds(Expression condition) => MacroValues.Truth(Evaluate(condition));

    /// <summary>Binds the names to each item that passes the filter, in turn.</summary>
    public IEnumerable<object> Each(Expression names, Expression items, Expression filter) =>
        MacroValues
            .Items(Evaluate(items))
            .Where(item =>
            {
                Bind(names, item);
                return Holds(filter);
            });

    private static string NameOf(Expression target) =>
        (target as Symbol)?.Name ?? throw new ExpressionException("expected a name.");

    private object Invoke(Call call)
    {
        var (names, body) = functions[call.Name!];
        if (names.Length != call.Arguments.Count)
            throw new ExpressionException($"the macro function '{call.Name}' takes {names.Length} argument(s).");
        if (++calls > MaxCalls)
            throw new ExpressionException($"macro functions call each other more than {MaxCalls} deep.");
        values.Spend(10 + variables.Count);
        var (outer, inner) = (variables, new Dictionary<string, object>(variables));
        foreach (var (name, argument) in names.Zip(call.Arguments))
            inner[name] = Evaluate(argument);
        variables = inner;
        var result = Evaluate(body);
        (variables, calls) = (outer, calls - 1);
        return result;
    }
}
