namespace EstimationPipeline.Modeling;

/// <summary>A model with its assignments carried out, in the file's order.</summary>
internal sealed class CalibratedModel
{
    private readonly Tape tape = new();
    private readonly Dictionary<(string, string), (double Covariance, double? Correlation)> pairs = [];

    /// <summary><paramref name="overrides"/> replace parameters, and the parameters computed from them follow.</summary>
    public CalibratedModel(ModelSpec spec, IReadOnlyDictionary<string, double>? overrides = null)
    {
        (Spec, Values) = (spec, overrides?.ToDictionary() ?? []);
        foreach (var assignment in spec.Assignments)
        {
            if (assignment.Kind != AssignmentKind.Parameter || overrides?.ContainsKey(assignment.Name) != true)
                Assign(assignment);
        }
    }

    public ModelSpec Spec { get; }

    /// <summary>Of the parameters and the MATLAB variables.</summary>
    public Dictionary<string, double> Values { get; }

    public Dictionary<string, double> ShockMeans { get; } = [];

    /// <summary>The declared parameters that have a value.</summary>
    public IEnumerable<KeyValuePair<string, double>> Parameters =>
        Spec
            .Parameters.Where(item => Values.ContainsKey(item.Name))
            .Select(item => KeyValuePair.Create(item.Name, Values[item.Name]));

    /// <summary>Of two shocks or two measurement errors. There is a correlation only if the file gave one.</summary>
    public (double Covariance, double? Correlation) Pair(string name, string other) =>
        pairs.GetValueOrDefault((name, other));

    public double Value(string name) =>
        Values.TryGetValue(name, out var value) ? value
        : name == "pi" && !Spec.Names.Contains(name) ? Math.PI
        : throw new ExpressionException($"'{name}' has no value here. Assign it a number first, as in {name} = 0.5;");

    public double Evaluate(Expression expression) =>
        tape[tape.Lower(expression, name => tape.Constant(Value(name)))].Constant is { } value && double.IsFinite(value)
            ? value
            : throw new ExpressionException(
                "the value is not a finite number. Look for a division by zero or the log of a non-positive value."
            );

    private void Assign(Assignment assignment)
    {
        var (at, kind, name, other, expression) = assignment;
        try
        {
            var value = at.Explaining(() => Evaluate(expression));
            if (kind is AssignmentKind.Parameter or AssignmentKind.ShockMean)
            {
                (kind == AssignmentKind.Parameter ? Values : ShockMeans)[name] = value;
                return;
            }

            pairs[(name, other)] = pairs[(other, name)] = kind switch
            {
                AssignmentKind.StandardError => (value * value, null),
                AssignmentKind.Covariance => value >= 0 || name != other
                    ? (value, null)
                    : throw at.Error("a variance cannot be negative."),
                _ => Math.Abs(value) <= 1
                    ? (value * Math.Sqrt(Pair(name, name).Covariance * Pair(other, other).Covariance), value)
                    : throw at.Error("a correlation must lie between -1 and 1."),
            };
        }
        catch (InputException) when (kind == AssignmentKind.Parameter && !Spec.IsParameter(name))
        {
            // A MATLAB variable that is not plain arithmetic has no value, which matters only if something uses it.
            Values.Remove(name);
        }
    }
}
