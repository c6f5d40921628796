namespace EstimationPipeline.Modeling;

/// <summary>Puts a model's expressions on a tape, where free parameters are inputs and the others constants.</summary>
internal sealed class ModelScope
{
    /// <summary>The lag that marks steady_state(x), which does not move with x.</summary>
    public const int SteadyLag = int.MaxValue;

    private readonly CalibratedModel model;
    private readonly Dictionary<string, int> known;
    private readonly HashSet<string> dated;
    private readonly HashSet<string> parameters;
    private readonly Dictionary<(string Name, int? Lag), int> locals = [];
    private readonly Dictionary<string, InputException> faults = [];
    private Dictionary<string, double> constants = [];

    public ModelScope(Tape tape, CalibratedModel model, Dictionary<string, int> free)
    {
        (Tape, this.model, known) = (tape, model, ClosedForm.Lower(tape, model, free));
        dated = [.. model.Spec.Variables.Concat(model.Spec.Shocks).Select(item => item.Name)];
        parameters = [.. model.Spec.Parameters.Select(item => item.Name), .. free.Keys];
        foreach (var local in model.Spec.Locals)
        {
            try
            {
                locals[(local.Name!, 0)] = Lower(local);
            }
            catch (InputException fault)
            {
                // As in Dynare, it matters only if an equation uses it.
                faults[local.Name!] = fault;
            }
        }
    }

    public Tape Tape { get; }

    /// <summary>A new variable for each EXPECTATION, with the residual of the equation that defines it.</summary>
    public List<(string Name, int Residual)> Expectations { get; } = [];

    /// <summary>A variable's value in steady_state_model, or else in initval.</summary>
    public int Level(string name) => known.TryGetValue(name, out var node) ? node : Tape.Constant(model.Level(name));

    public int Lower(ModEquation source)
    {
        constants = source.Constants;
        return source.At.Explaining(() => Lower(source.Expression, 0));
    }

    /// <summary>The expression as it stood some periods ago, or with no lag in the steady state.</summary>
    private int Lower(Expression expression, int? lag) =>
        Tape.Lower(expression, name => Resolve(name, lag), call => LowerDated(call, lag));

    /// <summary>Null unless the call moves its argument in time.</summary>
    private int? LowerDated(Call call, int? lag) =>
        call switch
        {
            { Target: Call { Name: "EXPECTATION" or "expectation", Shift: { } shift }, Arguments: [var argument] } =>
                Expectation(argument, -shift, lag),
            { Name: { } name, Arguments: [var lead] } when dated.Contains(name) => Resolve(
                name,
                lag - Lead(name, lead)
            ),
            { Name: "steady_state" or "STEADY_STATE", Arguments: [var argument] } => Lower(argument, null),
            { Name: "diff", Arguments: [var argument] } when !parameters.Contains("diff") => Tape.Apply(
                "-",
                Lower(argument, lag),
                Lower(argument, lag + 1)
            ),
            { Shift: { } shift } when !Operation.All.ContainsKey(call.Name ?? "") => Lower(call.Target, lag - shift),
            _ => null,
        };

    private int Lead(string name, Expression periods) =>
        Tape[Lower(periods, 0)].Constant is > -1e6 and < 1e6 and var lead && lead % 1 == 0
            ? (int)lead
            : throw new ExpressionException(
                $"the lead or lag of '{name}' must be a whole number. To multiply, write *."
            );

    private int Resolve(string name, int? lag)
    {
        if (constants.TryGetValue(name, out var value))
            return Tape.Constant(value);
        if (dated.Contains(name))
            return Variable(name, lag + (model.Spec.Predetermined.Contains(name) ? 1 : 0));
        if (parameters.Contains(name))
            return known.TryGetValue(name, out var given) ? given : Tape.Constant(model.Value(name));
        if (locals.TryGetValue((name, lag), out var node))
            return node;
        if (locals.ContainsKey((name, 0)))
            return locals[(name, lag)] = Lower(model.Spec.Locals.First(local => local.Name == name).Expression, lag);
        if (faults.TryGetValue(name, out var fault))
            throw fault;

        // No shock moves a deterministic variable from its value in initval.
        return model.Spec.IsExogenous(name)
            ? Tape.Constant(model.Level(name))
            : throw new ExpressionException(
                $"'{name}' is not declared. {Spelling.Suggest(name, model.Spec.Names.Union(parameters))}"
            );
    }

    private int Variable(string name, int? lag) =>
        Math.Abs(lag ?? 0) <= LinearForm.MaxLag
            ? Tape.Variable(new Lagged(name, lag ?? SteadyLag))
            : throw new ExpressionException($"a lag or lead is longer than {LinearForm.MaxLag} periods.");

    /// <summary>E(t-k) x(t) is the k-th lag of a new variable that equals x(t+k), unless x(t) is already known then.</summary>
    private int Expectation(Expression argument, int age, int? lag)
    {
        if (age < 0)
            throw new ExpressionException("EXPECTATION must look from the past, as in EXPECTATION(-1)(x).");
        if (age == 0 || lag is null)
            return Lower(argument, lag);
        var ahead = Lower(argument, -age);
        if (Tape.VariablesOf(ahead).All(variable => variable.Lag >= 0))
            return Lower(argument, lag);
        var name = $"expectation{Expectations.Count + 1}";
        name += dated.Contains(name) ? "'" : "";
        Expectations.Add((name, Tape.Apply("-", ahead, Variable(name, 0))));
        return Variable(name, lag + age);
    }
}
