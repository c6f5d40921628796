using System.Globalization;

namespace EstimationPipeline.Modeling;

internal sealed record MacroList(IReadOnlyList<object> Items, bool IsTuple = false);

/// <summary>The operators of the macro language. A value is a double, a string, a bool or a <see cref="MacroList"/>.</summary>
internal sealed class MacroValues
{
    public const int MaxItems = 100_000;

    private const int MaxWork = 20_000_000;
    private const int MaxNesting = 20;

    private long work;

    public static bool Truth(object value) =>
        value switch
        {
            bool flag => flag,
            double number => number != 0,
            _ => throw new ExpressionException("a condition must be true, false or a number."),
        };

    public static double Number(object value) =>
        value as double? ?? throw new ExpressionException("the macro expression needs a number here.");

    public static IReadOnlyList<object> Items(object value) =>
        (value as MacroList)?.Items ?? throw new ExpressionException("the macro expression needs an array here.");

    /// <summary>Counts the characters and steps so far, which bounds the time of any expansion.</summary>
    public void Spend(long steps)
    {
        if ((work += steps) > MaxWork)
        {
            throw new ExpressionException(
                $"the macros take more than the limit of {MaxWork / 1_000_000} million steps. Shorten their loops."
            );
        }
    }

    public MacroList List(IEnumerable<object> items, bool isTuple = false)
    {
        var list = items.Take(MaxItems + 1).ToArray();
        Spend(10 * list.Length);
        return list.Length <= MaxItems
            ? new(list, isTuple)
            : throw new ExpressionException($"an array has more than the limit of {MaxItems} items.");
    }

    /// <summary>The text that replaces @{...}. With quotes, equal texts mean equal values.</summary>
    public string Show(object value, string quote = "", int depth = 0)
    {
        var text = value switch
        {
            _ when depth > MaxNesting => throw new ExpressionException(
                $"arrays are nested more than {MaxNesting} deep."
            ),
            double number => number.ToString("g15", CultureInfo.InvariantCulture),
            bool flag => flag ? "true" : "false",
            MacroList list =>
                $"{(list.IsTuple ? '(' : '[')}{string.Join(", ", list.Items.Select(item => Show(item, quote, depth + 1)))}{(list.IsTuple ? ')' : ']')}",
            _ => $"{quote}{value}{quote}",
        };
        Spend(10 + text.Length);
        return text;
    }

    public object Apply(string name, object[] operands)
    {
        Spend(operands.Sum(operand => (operand as string)?.Length ?? (operand as MacroList)?.Items.Count ?? 1));
        return (name, operands) switch
        {
            ("[" or "(", _) => List(operands, name == "("),
            ("!", [var value]) => !Truth(value),
            ("==" or "!=", [double left, double right]) => left == right == (name == "=="),
            ("==" or "!=", [var left, var right]) => Key(left) == Key(right) == (name == "=="),
            ("<" or ">" or "<=" or ">=", [double left, double right]) => Operation.All[name].Apply(left, right) != 0,
            ("<" or ">" or "<=" or ">=", [string left, string right]) => Operation
                .All[name]
                .Apply(string.CompareOrdinal(left, right), 0) != 0,
            ("in", [var item, MacroList list]) => list.Items.Select(Key).Contains(Key(item)),
            (":", [double first, double last]) => Range(first, 1, last),
            (":", [double first, double step, double last]) => Range(first, step, last),
            ("[]", [var whole, MacroList places]) => Index(whole, places.Items is [MacroList range] ? range : places),
            ("+", [string left, string right]) => left + right,
            ("+", [MacroList left, MacroList right]) => List(left.Items.Concat(right.Items)),
            ("-", [MacroList left, MacroList right]) => Filter(left, right, isKept: false),
            ("&", [MacroList left, MacroList right]) => Filter(right, left, isKept: true),
            ("|", [MacroList left, MacroList right]) => List(
                left.Items.Concat(right.Items.ExceptBy(left.Items.Select(Key), Key))
            ),
            ("*", [MacroList left, MacroList right]) => Product(left, right),
            ("^", [MacroList list, >= 1.0 and <= 100.0 and double power]) when power % 1 == 0 => Enumerable
                .Repeat(list, (int)power)
                .Aggregate(Product),
            ("length", [var value]) => (double)(value is string text ? text.Length : Items(value).Count),
            ("isempty", [var value]) => (value is string text ? text.Length : Items(value).Count) == 0,
            ("sum", [MacroList list]) => list.Items.Sum(Number),
            ("mod", [double left, double right]) => left % right,
            ("trunc", [double value]) => Math.Truncate(value),
            ("isboolean", [var value]) => value is bool,
            ("isreal", [var value]) => value is double,
            ("isstring", [var value]) => value is string,
            ("isarray" or "istuple", [var value]) => value is MacroList list && list.IsTuple == (name == "istuple"),
            ("(string)", [var value]) => Show(value),
            ("(array)" or "(tuple)", [var value]) => List((value as MacroList)?.Items ?? [value], name == "(tuple)"),
            ("(real)" or "(bool)", [MacroList { Items: [not MacroList and var only] }]) => Apply(name, [only]),
            ("(real)", [string text]) when double.TryParse(text, CultureInfo.InvariantCulture, out var number) =>
                number,
            ("(real)", [var value]) => value is bool flag ? (flag ? 1.0 : 0.0) : Number(value),
            ("(bool)", [string text]) => text.ToUpperInvariant() is "TRUE" or "FALSE"
                ? text.Length == 4
                : Truth(Apply("(real)", operands)),
            ("(bool)", [var value]) => Truth(value),
            _ when Operation.Find(name, operands.Length) is { } known => known.Apply(
                Number(operands[0]),
                Number(operands[^1])
            ),
            _ => throw new ExpressionException($"the macro language has no '{name}' for these values."),
        };
    }

    private string Key(object value) => Show(value, "\"");

    private MacroList Range(double first, double step, double last) =>
        List(
            Enumerable
                .Range(0, MaxItems + 1)
                .Select(index => first + index * step)
                .TakeWhile(value => step < 0 ? value >= last : value <= last)
                .Cast<object>()
        );

    private MacroList Filter(MacroList list, MacroList other, bool isKept)
    {
        var keys = other.Items.Select(Key).ToHashSet();
        return List(list.Items.Where(item => keys.Contains(Key(item)) == isKept));
    }

    private MacroList Product(MacroList left, MacroList right)
    {
        static IEnumerable<object> Parts(object item) =>
            item is MacroList { IsTuple: true } tuple ? tuple.Items : [item];

        return List(
            from first in left.Items
            from second in right.Items
            select List(Parts(first).Concat(Parts(second)), isTuple: true)
        );
    }

    private object Index(object whole, MacroList places)
    {
        var items = whole is string text ? [.. text.Select(letter => $"{letter}")] : Items(whole);
        object At(double place) =>
            place >= 1 && place <= items.Count && place % 1 == 0
                ? items[(int)place - 1]
                : throw new ExpressionException($"the index {Show(place)} is not from 1 to {items.Count}.");

        var chosen = List(places.Items.Select(Number).Select(At));
        return whole is string ? string.Concat(chosen.Items)
            : chosen.Items is [var only] ? only
            : chosen;
    }
}
