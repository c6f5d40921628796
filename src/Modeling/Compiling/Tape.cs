using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace EstimationPipeline.Modeling;

/// <summary>A constant, an input, or an operation on earlier nodes. It varies if it depends on a dated variable.</summary>
internal sealed record Node(Operation? Operation, int Left, int Right, double? Constant, Lagged? Variable, bool Varies);

/// <summary>Arithmetic as a list of nodes, each known by its place. Equal expressions share a node, and constants are folded.</summary>
internal sealed class Tape
{
    private const int MaxWork = 20_000_000;

    private static readonly ConcurrentDictionary<string, Expression> Formulas = [];

    private readonly List<Node> nodes = [];
    private readonly Dictionary<Node, int> places = [];
    private long work;

    public Node this[int node] => nodes[node];

    public IEnumerable<(string Name, int Node)> Variables =>
        nodes
            .Index()
            .Where(node => node.Item.Variable is not null)
            .Select(node => (node.Item.Variable!.Value.Variable, node.Index));

    public int Constant(double value) => Add(new Node(null, -1, -1, value, null, false));

    public int Variable(Lagged variable) => Add(new Node(null, -1, -1, null, variable, true));

    /// <summary>A new value to be given from outside, such as a parameter.</summary>
    public int Input() => Add(new Node(null, nodes.Count, -1, null, null, false));

    public int Apply(string name, int left, int right) =>
        (name, nodes[left].Constant, nodes[right].Constant) switch
        {
            (_, { } x, { } y) => Constant(Operation.All[name].Apply(x, y)),
            ("*", 1, _) or ("+", 0, _) => right,
            ("*" or "/" or "^", _, 1) or ("+" or "-", _, 0) => left,
            _ => Add(new Node(Operation.All[name], left, right, null, null, nodes[left].Varies || nodes[right].Varies)),
        };

    /// <summary><paramref name="resolve"/> gives the node of a name, and <paramref name="special"/> that of a call which the caller adds.</summary>
    public int Lower(Expression expression, Func<string, int> resolve, Func<Call, int?>? special = null)
    {
        int Inner(Expression part) => Lower(part, resolve, special);
        int[] Operands(Call call) => [.. call.Arguments.Select(Inner)];

        Spend(5);
        return expression switch
        {
            _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw new ExpressionException(
                "the definitions are nested too deeply."
            ),
            NumberLiteral number => Constant(number.Value),
            Symbol symbol => resolve(symbol.Name),
            Negation negation => Apply("-", Constant(0), Inner(negation.Operand)),
            Chain chain => chain.Rest.Aggregate(Inner(chain.First), (left, link) =>
                Apply($"{link.Operator}", left, Inner(link.Operand))
            ),
            Call call when special?.Invoke(call) is { } handled => handled,
            Call { Name: { } name } call
                when Operation.Find(name, call.Arguments.Count) is not null && Operands(call) is var operands => Apply(
                name,
                operands[0],
                operands[^1]
            ),
            Call { Name: { } name, Arguments.Count: 3 } call
                when Operation.OfThree.TryGetValue(name, out var formula) => Formula(formula, "xyz", Operands(call)),
            Call call => throw new ExpressionException(
                $"{call.Name}(...) is neither a known function nor a lag such as x(-1)."
            ),
            _ => throw new ExpressionException("text cannot stand in arithmetic."),
        };
    }

    /// <summary>The exact derivative in each dated variable, in order of appearance, by the chain rule from the top down.</summary>
    public (Lagged Variable, int Slope)[] Gradient(int root)
    {
        var reached = Reach([root], node => node.Varies);
        var weights = new Dictionary<int, int> { [root] = Constant(1) };
        foreach (var place in reached.Where(place => nodes[place].Operation is not null).OrderDescending())
        {
            var (node, slopes) = (nodes[place], nodes[place].Operation!.Slopes);
            int[] operands = [node.Left, node.Right];
            foreach (var (operand, slope) in operands.Zip(slopes).Where(pair => nodes[pair.First].Varies))
            {
                var share = Apply("*", weights[place], Formula(slope, "xyf", node.Left, node.Right, place));
                weights[operand] = weights.TryGetValue(operand, out var earlier) ? Apply("+", earlier, share) : share;
            }
        }

        var leaves = reached.Where(place => nodes[place].Operation is null);
        return [.. leaves.Select(place => (nodes[place].Variable!.Value, weights[place]))];
    }

    /// <summary>The dated variables under a node.</summary>
    public IEnumerable<Lagged> VariablesOf(int root) =>
        Reach([root], node => node.Varies).Select(place => nodes[place].Variable).OfType<Lagged>();

    /// <summary>A value for each node, with the constants in place.</summary>
    public double[] NewValues() => [.. nodes.Select(node => node.Constant ?? 0)];

    /// <summary>What computes those parts of the outputs that vary, or else those that do not, in an array from <see cref="NewValues"/>. It allocates nothing.</summary>
    public Action<double[]> Program(IEnumerable<int> outputs, bool varies)
    {
        var steps = Reach(outputs, node => node.Operation is not null)
            .Where(place => nodes[place].Varies == varies)
            .Order()
            .Select(place => (place, nodes[place].Operation!.Apply, nodes[place].Left, nodes[place].Right))
            .ToArray();
        return values =>
        {
            foreach (var (place, apply, left, right) in steps)
                values[place] = apply(values[left], values[right]);
        };
    }

    private int Formula(string text, string letters, params int[] operands) =>
        Lower(
            Formulas.GetOrAdd(text, static own =>
                new EquationParser(new TokenReader(Lexer.Model([(own, new("", 0))]))).ToEnd()
            ),
            name => operands[letters.IndexOf(name, StringComparison.Ordinal)]
        );

    private void Spend(int steps)
    {
        if ((work += steps) > MaxWork)
        {
            throw new ExpressionException(
                "the expressions are too large to differentiate. Give their repeated parts variables of their own."
            );
        }
    }

    private int Add(Node node)
    {
        Spend(2);
        if (places.TryAdd(node, nodes.Count))
            nodes.Add(node);
        return places[node];
    }

    /// <summary>The wanted nodes under the roots, from left to right.</summary>
    private List<int> Reach(IEnumerable<int> roots, Func<Node, bool> isWanted)
    {
        var (pending, seen, reached) = (new Stack<int>(roots), new HashSet<int> { -1 }, new List<int>());
        while (pending.TryPop(out var place))
        {
            if (!seen.Add(place) || !isWanted(nodes[place]))
                continue;
            reached.Add(place);
            work++;
            pending.Push(nodes[place].Right);
            pending.Push(nodes[place].Left);
        }

        return reached;
    }
}
