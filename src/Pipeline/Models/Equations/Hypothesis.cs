using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>Equalities that hold together, each as its left side less its right. Every symbol names a coefficient.</summary>
internal sealed record Hypothesis(Setting Setting, (Setting Item, Expression Gap)[] Equalities)
{
    public string Text => string.Join("; ", Setting.Items().Select(item => item.Text().Trim()));

    /// <summary>Each item of the list is one hypothesis, which an inner list makes joint.</summary>
    public static Hypothesis[] ReadAll(Setting? list, Func<Expression, Expression> bind) =>
        [.. list?.SomeItems().Select(item => Read(item, bind)) ?? []];

    /// <summary>"a = b = 0" is two equalities.</summary>
    public static Hypothesis Read(Setting setting, Func<Expression, Expression> bind)
    {
        IEnumerable<(Setting, Expression)> Parse(Setting item)
        {
            if (item.Text().Split('=') is not { Length: > 1 } texts || item.Text().AsSpan().ContainsAny('<', '>'))
                throw item.Error($"'{item.Text()}' is not an equality. Write one, as in \"a + b = 1\".");
            var sides = Array.ConvertAll(texts, text => item.Explaining(() => bind(ExpressionParser.Parse(text))));
            return sides.Zip(sides[1..], (left, right) => (item, (Expression)new Chain(left, [('-', right)])));
        }

        return new Hypothesis(setting, [.. setting.SomeItems().SelectMany(Parse)]);
    }

    /// <summary>Each gap as a function of the coefficients with these names; NaN where it is undefined.</summary>
    public Func<double[], double>[] Claims(string[] names)
    {
        double Evaluate(Expression gap, double[] point)
        {
            double Value(string name) => Array.IndexOf(names, name) is >= 0 and var place ? point[place] : double.NaN;
            try
            {
                return LinearForm.From(gap, name => LinearForm.Of(Value(name))).Constant;
            }
            catch (ExpressionException)
            {
                return double.NaN;
            }
        }

        return [.. Equalities.Select(equality => (Func<double[], double>)(point => Evaluate(equality.Gap, point)))];
    }

    public InputException Untestable() =>
        Setting.Error(
            $"'{Text}' cannot be tested: it repeats itself or a restriction, has no estimated coefficient, or is undefined at the estimates. Drop or restate it."
        );

    /// <summary>Checks that the equalities are linear and independent, and leave something to estimate.</summary>
    public Restrictions.Restriction[] AsRestrictions(string[] terms)
    {
        Restrictions.Restriction Row((Setting Item, Expression Gap) equality)
        {
            var form = equality.Item.Explaining(() => LinearForm.From(equality.Gap, LinearForm.Of));
            double Weight(string name) =>
                form.Terms.Where(term => term.Lagged.Variable == name).Sum(term => term.Weight);
            return new(Array.ConvertAll(terms, Weight), -form.Constant);
        }

        var rows = Array.ConvertAll(Equalities, Row);
        var space = Restrictions.solve(terms.Length, rows);
        if (space.IsError && Equalities[space.ErrorValue].Item is var item)
        {
            throw item.Error(
                $"'{item.Text()}' restricts nothing new, or contradicts the restrictions before it. Drop it."
            );
        }

        return rows.Length < terms.Length
            ? rows
            : throw Setting.Error(
                "these fix every coefficient, so nothing is left to estimate. Drop one, or impose the equation under [policy.laws]."
            );
    }
}

/// <summary>In a hypothesis about an equation, a term stands for its coefficient. So does its name in quotes.</summary>
internal sealed class CoefficientNames(NamedForm[] terms, Indicator[] dummies, Definitions definitions)
{
    private readonly string[] names = [.. terms.Select(term => term.Name), .. dummies.Select(dummy => dummy.Term)];

    public Expression Bind(Expression node) =>
        node switch
        {
            NumberLiteral => node,
            TextLiteral text => names.Contains(text.Value) ? new Symbol(text.Value) : throw Unknown(text.Value),
            _ when Match(node) is { } term => new Symbol(term.Name),
            Negation negation => negation with { Operand = Bind(negation.Operand) },
            Chain chain => new Chain(
                Bind(chain.First),
                [.. chain.Rest.Select(link => (link.Operator, Bind(link.Operand)))]
            ),
            Call { Name: { } name, Arguments: [var only] } call when Arithmetic.Functions.ContainsKey(name) => call with
            {
                Arguments = [Bind(only)],
            },
            Call call => throw Unknown(
                call is { Name: { } name, Shift: { } shift } ? $"{new Lagged(name, -shift)}" : $"{call.Name}(...)"
            ),
            _ => throw Unknown(((Symbol)node).Name),
        };

    private ExpressionException Unknown(string name) =>
        new(
            $"'{name}' is not one of the terms: {string.Join(", ", names)}. Put a term that is a sum in parentheses, and a dummy in quotes."
        );

    private NamedForm? Match(Expression node)
    {
        try
        {
            var form = node.Descendants().Any(part => part is Symbol) ? LinearForm.From(node, definitions.Form) : null;
            return terms.FirstOrDefault(term =>
                term.Form.Constant == form?.Constant && term.Form.Terms.ToHashSet().SetEquals(form.Terms)
            );
        }
        catch (ExpressionException)
        {
            return null;
        }
    }
}
