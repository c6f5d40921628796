using System.Runtime.CompilerServices;

namespace EstimationPipeline.Modeling;

/// <summary>A constant, an input, or an operation on earlier nodes. It varies if it depends on a dated variable.</summary>
internal sealed record Node(Operation? Operation, int Left, int Right, double? Constant, Lagged? Variable, bool Varies);

/// <summary>Arithmetic as a list of nodes, each known by its place. Equal expressions share a node, and constants are folded.</summary>
internal sealed class Tape
{
    private static readonly Dictionary<string, Expression[]> Slopes = Operation.All.ToDictionary(
        pair => pair.Key,
        pair => Array.ConvertAll(pair.Value.Slopes, ExpressionParser.Parse)
    );

    private readonly List<Node> nodes = [];
    private readonly Dictionary<Node, int> places = [];

    public Node this[int node] => nodes[node];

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
                when Operation.All.GetValueOrDefault(name)?.Slopes.Length == call.Arguments.Count => call
                .Arguments.Select(Inner)
                .ToArray()
                is var operands
                ? Apply(name, operands[0], operands[^1])
                : -1,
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
            var (node, slopes) = (nodes[place], Slopes[nodes[place].Operation!.Name]);
            foreach (
                var (operand, slope) in new[] { node.Left, node.Right }
                    .Zip(slopes)
                    .Where(pair => nodes[pair.First].Varies)
            )
            {
                var share = Apply("*", weights[place], Lower(slope, name => name == "x" ? node.Left
                        : name == "y" ? node.Right
                        : place));
                weights[operand] = weights.TryGetValue(operand, out var earlier) ? Apply("+", earlier, share) : share;
            }
        }

        return
        [
            .. reached
                .Where(place => nodes[place].Operation is null)
                .Select(place => (nodes[place].Variable!.Value, weights[place])),
        ];
    }

    /// <summary>A value for each node, with the constants in place.</summary>
    public double[] NewValues() => [.. nodes.Select(node => node.Constant ?? 0)];

    /// <summary>What computes the outputs from the inputs, in an array from <see cref="NewValues"/>. It allocates nothing.</summary>
    public Action<double[]> Program(IEnumerable<int> outputs)
    {
        var steps = Reach(outputs, node => node.Operation is not null)
            .Order()
            .Select(place => (place, nodes[place].Operation!.Apply, nodes[place].Left, nodes[place].Right))
            .ToArray();
        return values =>
        {
            foreach (var (place, apply, left, right) in steps)
                values[place] = apply(values[left], values[right]);
        };
    }

    private int Add(Node node)
    {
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
            pending.Push(nodes[place].Right);
            pending.Push(nodes[place].Left);
        }

        return reached;
    }
}
