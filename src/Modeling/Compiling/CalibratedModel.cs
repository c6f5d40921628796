using EstimationPipeline.Data.Matlab;

namespace EstimationPipeline.Modeling;

/// <summary>A model with its assignments carried out, in the file's order. One that fails is an error only if its name is used.</summary>
internal sealed class CalibratedModel
{
    private readonly Tape tape = new();
    private readonly IReadOnlyDictionary<string, double> overrides;
    private readonly Dictionary<(string, string), (double Covariance, double? Correlation)> pairs = [];
    private readonly Dictionary<string, double> levels = [];

    // As in Dynare, MATLAB code sees a copy of each parameter, and a load replaces only the copy.
    private readonly Dictionary<string, MatValue> matlab = [];
    private readonly Dictionary<string, string> faults = [];
    private bool isAfterSteadyState;

    /// <summary><paramref name="overrides"/> replace parameters, and the parameters computed from them follow.</summary>
    public CalibratedModel(ModelSpec spec, IReadOnlyDictionary<string, double>? overrides = null)
    {
        (Spec, this.overrides) = (spec, overrides ?? new Dictionary<string, double>());
        foreach (var (name, value) in this.overrides)
            (Values[name], matlab[name]) = (value, MatlabArithmetic.Scalar(value));
        if (spec.ClosedForm.Find(entry => this.overrides.ContainsKey(entry.Name!)) is { } clash)
        {
            throw clash.At.Error(
                $"steady_state_model sets '{clash.Name}', so another value for it would have no effect."
            );
        }

        spec.Assignments.ForEach(Assign);
    }

    public ModelSpec Spec { get; }

    /// <summary>Of the parameters.</summary>
    public Dictionary<string, double> Values { get; } = [];

    /// <summary>The declared parameters that have a value.</summary>
    public IEnumerable<KeyValuePair<string, double>> Parameters =>
        Spec
            .Parameters.Where(item => Values.ContainsKey(item.Name))
            .Select(item => KeyValuePair.Create(item.Name, Values[item.Name]));

    /// <summary>Of two shocks or two measurement errors. There is a correlation only if the file gave one.</summary>
    public (double Covariance, double? Correlation) Pair(string name, string other) =>
        pairs.GetValueOrDefault((name, other));

    /// <summary>A shock's mean, or the first guess at a variable's steady state.</summary>
    public double Level(string name) => levels.GetValueOrDefault(name);

    public double Value(string name) => Values.TryGetValue(name, out var value) ? value : throw Valueless(name);

    public double Evaluate(Expression expression) =>
        new MatlabArithmetic(tape, name => Find(name, isGuess: false)).Number(expression) is var value
        && double.IsFinite(value)
            ? value
            : throw NotANumber();

    private static ExpressionException NotANumber() =>
        new("the value is not a finite number. Look for a division by zero or the log of a non-positive value.");

    private ValuelessException Valueless(string name) => new(name, faults.GetValueOrDefault(name));

    private MatValue? Find(string name, bool isGuess) =>
        Spec.IsParameter(name) ? MatlabArithmetic.Scalar(Value(name))
        : Spec.IsVariable(name) && isAfterSteadyState && !isGuess
            ? throw new ExpressionException(
                $"here '{name}' stands for its steady state, which is not supported outside the model. Write the number."
            )
        : Spec.IsVariable(name) || Spec.IsExogenous(name) ? MatlabArithmetic.Scalar(Level(name))
        : FindInMatlab(name);

    private MatValue? FindInMatlab(string name) =>
        matlab.GetValueOrDefault(name) ?? (faults.ContainsKey(name) ? throw Valueless(name) : null);

    private void Assign(Assignment assignment)
    {
        var (at, kind, name, other, expression) = assignment;
        if (kind == AssignmentKind.SteadyState)
        {
            TakeSteadyState();
        }
        else if (assignment.IsDefinition || (kind == AssignmentKind.Level && Spec.IsVariable(name)))
        {
            Define(assignment);
        }
        else if (kind == AssignmentKind.Level)
        {
            levels[name] = at.Explaining(() => Evaluate(expression));
        }
        else
        {
            var value = at.Explaining(() => Evaluate(expression));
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
    }

    private void Define(Assignment assignment)
    {
        var (at, kind, name, _, expression) = assignment;
        var isParameter = kind is AssignmentKind.Parameter or AssignmentKind.SetParameter;
        var arithmetic = new MatlabArithmetic(
            tape,
            kind is AssignmentKind.Parameter or AssignmentKind.Level ? used => Find(used, !isParameter) : FindInMatlab
        );
        try
        {
            if (kind == AssignmentKind.Level)
            {
                levels[name] = arithmetic.Number(expression);
            }
            else if (!isParameter)
            {
                matlab[name] = arithmetic.Value(expression);
            }
            else
            {
                var number = overrides.TryGetValue(name, out var value) ? value : arithmetic.Number(expression);
                Values[name] = double.IsNaN(number) ? throw NotANumber() : number;
                matlab[name] = MatlabArithmetic.Scalar(number);
            }
        }
        catch (ExpressionException) when (kind == AssignmentKind.Level)
        {
            levels[name] = double.NaN;
        }
        catch (ExpressionException fault)
        {
            faults[name] = (fault as ValuelessException)?.Cause ?? $"{at}: {fault.Message}";
            matlab.Remove(name);
            if (isParameter)
                Values.Remove(name);
        }
    }

    /// <summary>Where the file computes the steady state, steady_state_model sets its parameters for what follows.</summary>
    private void TakeSteadyState()
    {
        isAfterSteadyState = true;
        if (!Spec.ClosedForm.Exists(entry => Spec.IsParameter(entry.Name!)))
            return;
        foreach (var (name, node) in ClosedForm.Lower(tape, this, []).Where(pair => Spec.IsParameter(pair.Key)))
            Values[name] = tape[node].Constant!.Value;
    }

    /// <summary>It carries the first cause through the names that were computed from one another.</summary>
    private sealed class ValuelessException(string name, string? cause)
        : ExpressionException(
            cause is null
                ? $"'{name}' has no value here. Assign it a number first, as in {name} = 0.5;"
                : $"'{name}' has no value, because of {cause}"
        )
    {
        public string? Cause => cause;
    }
}
