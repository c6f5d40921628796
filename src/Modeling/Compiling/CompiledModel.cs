namespace EstimationPipeline.Modeling;

/// <summary>The map from a parameter vector to a model's matrices. Threads share it, each with its own <see cref="ModelWorkspace"/>.</summary>
internal sealed class CompiledModel
{
    private readonly Dictionary<FreeParameter, int> free;

    public CompiledModel(CalibratedModel model, ModelRequest request)
    {
        (Calibrated, Request) = (model, request);
        free = request.Free.ToDictionary(item => item, _ => Tape.Input());
        Inputs = [.. free.Values];
        try
        {
            var parameters = free.Where(pair => pair.Key.Kind == AssignmentKind.Parameter)
                .ToDictionary(pair => pair.Key.Name, pair => pair.Value);
            ClosedForm.RequireSettled(model, parameters.Keys);
            var scope = new ModelScope(Tape, model, parameters);
            ModEquation[] steady = [.. Sources.Where(source => !source.IsDynamicOnly), .. Spec.StaticEquations];
            var own = Sources.Union(steady).ToDictionary(source => source, scope.Lower);
            int[] expected = [.. scope.Expectations.Select(item => item.Residual)];
            Residuals = [.. Sources.Select(source => own[source]), .. expected];
            Extras = [.. request.Extras.Select(scope.Lower)];
            Variables = [.. Spec.Variables.Select(item => item.Name), .. scope.Expectations.Select(item => item.Name)];
            Shocks = [.. Spec.Shocks.Select(item => item.Name)];
            Equations = [.. Residuals.Select(Terms)];
            Static = new StaticModel(scope, steady, [.. steady.Select(source => own[source]), .. expected], Variables);
            IsLinear = !Static
                .Slopes.Concat(Equations.SelectMany(terms => terms, (_, term) => term.Slope))
                .Any(slope => Tape[slope].Varies);
            ModelChecks.Require(this);
            var coefficients = Array.ConvertAll(Equations, terms => Array.ConvertAll(terms, InItsUnits));
            Layout = new FirstOrderLayout(Tape, Variables, Shocks, coefficients);
            (Covariances, ErrorCovariances) = (Covariance(Shocks), Covariance(request.Observed));
            (ObjectiveSlopes, Weights) = request.Objective is { } objective
                ? Quadratic(objective.At, scope.Lower(objective))
                : ([], []);
        }
        catch (ExpressionException fault)
        {
            throw new InputException($"{Spec.File}: {fault.Message}");
        }

        int[] outputs =
        [
            .. Layout.Cells.Select(cell => cell.Node),
            .. Residuals,
            .. Extras,
            .. Covariances,
            .. ErrorCovariances,
            .. Static.Residuals,
            .. Static.Slopes,
            .. Static.Start,
            .. ObjectiveSlopes,
            .. Weights,
        ];
        RunParameters = Tape.Program(outputs, varies: false);
        RunVariables = Tape.Program(outputs, varies: true);
        Start = Tape.NewValues();
        foreach (var (name, node) in Tape.Variables)
            Start[node] = model.Level(name);
    }

    public CalibratedModel Calibrated { get; }

    public ModelSpec Spec => Calibrated.Spec;

    public ModelRequest Request { get; }

    public IReadOnlyList<ModEquation> Sources => Request.Equations ?? Spec.Equations;

    /// <summary>The declared variables, and then one for each EXPECTATION. They are the first entries of y.</summary>
    public string[] Variables { get; }

    public string[] Shocks { get; }

    /// <summary>Whether the coefficients are the same at any steady state.</summary>
    public bool IsLinear { get; }

    // The rest is for the workspace: nodes of the tape, and the program that gives them values.
    public Tape Tape { get; } = new();

    public int[] Inputs { get; }

    public int[] Residuals { get; }

    public (Lagged Variable, int Slope)[][] Equations { get; }

    public FirstOrderLayout Layout { get; }

    public int[] Extras { get; }

    public int[] Covariances { get; }

    public int[] ErrorCovariances { get; }

    public StaticModel Static { get; }

    public int[] ObjectiveSlopes { get; }

    public int[] Weights { get; }

    public Action<double[]> RunParameters { get; }

    public Action<double[]> RunVariables { get; }

    /// <summary>The constants, and the shocks at their means.</summary>
    public double[] Start { get; }

    public InputException Error(int equation, string message) =>
        equation < Sources.Count
            ? Sources[equation].At.Error(message)
            : new($"{Spec.File}: in an EXPECTATION, {message}");

    private (Lagged Variable, int Slope)[] Terms(int residual) =>
        [
            .. Tape.Gradient(residual)
                .Where(term =>
                    term.Variable.Lag != ModelScope.SteadyLag
                    && (Request.Equations is null || Tape[term.Slope].Constant != 0)
                ),
        ];

    /// <summary>The slope in log x is x times the slope in x.</summary>
    private (Lagged Variable, int Slope) InItsUnits((Lagged Variable, int Slope) term)
    {
        if (!Spec.IsLogLinear || !Spec.IsVariable(term.Variable.Variable))
            return term;
        var level = Tape.Variable(new Lagged(term.Variable.Variable, ModelScope.SteadyLag));
        return (term.Variable, Tape.Apply("*", term.Slope, level));
    }

    /// <summary>The gradient in the declared variables, and half the Hessian by rows.</summary>
    private (int[] Slopes, int[] Weights) Quadratic(SourcePosition at, int loss)
    {
        int[] Slopes(int node)
        {
            var slopes = Tape.Gradient(node).ToDictionary(term => term.Variable, term => term.Slope);
            return [.. Spec.Variables.Select(item => slopes.GetValueOrDefault(new(item.Name, 0), Tape.Constant(0)))];
        }

        var other = Tape.VariablesOf(loss).FirstOrDefault(term => term.Lag != 0 || !Spec.IsVariable(term.Variable));
        if (other.Variable is { } name)
        {
            throw at.Error(
                $"the objective may hold only current variables, and its '{name}' is not one. Give that a variable and an equation of its own."
            );
        }

        var first = Slopes(loss);
        int[] weights = [.. first.SelectMany(Slopes).Select(second => Tape.Apply("/", second, Tape.Constant(2)))];
        return weights.Any(weight => Tape[weight].Varies)
            ? throw at.Error("the objective is not quadratic. Write it as a sum of squares and products.")
            : (first, weights);
    }

    /// <summary>By rows. When a standard error is free, a correlation from the file is kept, and so is a covariance.</summary>
    private int[] Covariance(IReadOnlyList<string> names)
    {
        int? Free(string name, AssignmentKind kind, string? other = null) =>
            free.TryGetValue(new(name, kind, other), out var node) ? node : null;
        int Variance(string name) =>
            Free(name, AssignmentKind.StandardError) is { } error
                ? Tape.Apply("*", error, error)
                : Tape.Constant(Calibrated.Pair(name, name).Covariance);

        int Entry(string name, string other)
        {
            var (given, product) = (Calibrated.Pair(name, other), Tape.Apply("*", Variance(name), Variance(other)));
            var correlation = Free(name, AssignmentKind.Correlation, other)
                ?? Free(other, AssignmentKind.Correlation, name)
                ?? (given.Correlation is { } kept && Tape[product].Constant is null ? Tape.Constant(kept) : null);
            return correlation is { } node
                ? Tape.Apply("*", node, Tape.Apply("sqrt", product, product))
                : Tape.Constant(given.Covariance);
        }

        return [.. names.SelectMany(_ => names, (name, other) => name == other ? Variance(name) : Entry(name, other))];
    }
}
