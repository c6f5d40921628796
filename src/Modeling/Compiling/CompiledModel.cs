namespace EstimationPipeline.Modeling;

/// <summary>An entry of the parameter vector: a parameter, or the standard error or correlation of shocks or measurement errors.</summary>
internal sealed record FreeParameter(
    string Name,
    AssignmentKind Kind = AssignmentKind.Parameter,
    string? OtherName = null
);

/// <summary>What to compile of a model.</summary>
internal sealed record ModelRequest
{
    /// <summary>As in Dynare's estimation, # variables follow these, and the parameters that were assigned from them do not.</summary>
    public IReadOnlyList<FreeParameter> Free { get; init; } = [];

    /// <summary>In place of the model's own. They need not be as many as the variables, and terms that are always zero are dropped.</summary>
    public IReadOnlyList<ModEquation>? Equations { get; init; }

    /// <summary>The variables whose measurement errors are wanted.</summary>
    public IReadOnlyList<string> Observed { get; init; } = [];

    /// <summary>Further expressions of the parameters.</summary>
    public IReadOnlyList<ModEquation> Extras { get; init; } = [];
}

/// <summary>The map from a parameter vector to a model's matrices. Threads share it, each with its own <see cref="ModelWorkspace"/>.</summary>
internal sealed class CompiledModel
{
    private const int MaxSize = 1500;

    private readonly Dictionary<FreeParameter, int> free;

    public CompiledModel(CalibratedModel model, ModelRequest request)
    {
        (Calibrated, Request) = (model, request);
        free = request.Free.ToDictionary(item => item, _ => Tape.Input());
        Inputs = [.. free.Values];
        var scope = new ModelScope(
            Tape,
            model,
            free.Where(pair => pair.Key.Kind == AssignmentKind.Parameter)
                .ToDictionary(pair => pair.Key.Name, pair => pair.Value)
        );
        Residuals = [.. Sources.Select(scope.Lower).ToArray(), .. scope.Expectations.Select(item => item.Residual)];
        Extras = [.. request.Extras.Select(scope.Lower)];
        Variables = [.. Spec.Variables.Select(item => item.Name), .. scope.Expectations.Select(item => item.Name)];
        Shocks = [.. Spec.Shocks.Select(item => item.Name)];
        Equations =
        [
            .. Residuals.Select(residual =>
                Tape.Gradient(residual)
                    .Where(term => request.Equations is null || Tape[term.Slope].Constant != 0)
                    .ToArray()
            ),
        ];
        Check();
        Layout = new FirstOrderLayout(Tape, Variables, Shocks, Equations);
        (Covariances, ErrorCovariances) = (Covariance(Shocks), Covariance(request.Observed));
        Run = Tape.Program([
            .. Layout.Cells.Select(cell => cell.Node),
            .. Residuals,
            .. Extras,
            .. Covariances,
            .. ErrorCovariances,
        ]);
        Start = Tape.NewValues();
        for (var node = 0; node < Start.Length; node++)
        {
            if (Tape[node].Variable is { } variable)
                Start[node] = model.ShockMeans.GetValueOrDefault(variable.Variable);
        }
    }

    public CalibratedModel Calibrated { get; }

    public ModelSpec Spec => Calibrated.Spec;

    public ModelRequest Request { get; }

    public IReadOnlyList<ModEquation> Sources => Request.Equations ?? Spec.Equations;

    /// <summary>The declared variables, and then one for each EXPECTATION. They are the first entries of y.</summary>
    public string[] Variables { get; }

    public string[] Shocks { get; }

    // The rest is for the workspace: nodes of the tape, and the program that gives them values.
    public Tape Tape { get; } = new();

    public int[] Inputs { get; }

    public int[] Residuals { get; }

    public (Lagged Variable, int Slope)[][] Equations { get; }

    public FirstOrderLayout Layout { get; }

    public int[] Extras { get; }

    public int[] Covariances { get; }

    public int[] ErrorCovariances { get; }

    public Action<double[]> Run { get; }

    /// <summary>The variables are zero, and the shocks at their means.</summary>
    public double[] Start { get; }

    public InputException Error(int equation, string message) =>
        equation < Sources.Count
            ? Sources[equation].At.Error(message)
            : new($"{Spec.File}: in an EXPECTATION, {message}");

    private void Check()
    {
        foreach (var (row, terms) in Equations.Index())
        {
            if (terms.FirstOrDefault(term => Tape[term.Slope].Varies).Variable is { Variable: not null } curved)
                throw Error(
                    row,
                    $"the expression is nonlinear in {curved}. Only sums of variables times numbers are allowed here."
                );
        }

        var used = Equations
            .SelectMany(terms => terms)
            .ToLookup(term => term.Variable.Variable, term => term.Variable.Lag);
        var fault =
            Variables.Length > MaxSize || used.Sum(lags => Math.Max(0, lags.Max()) - Math.Min(0, lags.Min())) > MaxSize
                ? $"the model has more than the limit of {MaxSize} variables, or of leads and lags in all. Use a smaller one."
            : Request.Equations is not null ? null
            : Sources.Count != Spec.Variables.Count
                ? $"there are {Sources.Count} equations for {Spec.Variables.Count} variables. Give each variable one."
            : Variables.FirstOrDefault(name => !used.Contains(name)) is { } idle
                ? $"the variable '{idle}' is in no equation. Use it, or remove it from var."
            : null;
        if (fault is not null)
            throw new InputException($"{Spec.File}: {fault}");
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
