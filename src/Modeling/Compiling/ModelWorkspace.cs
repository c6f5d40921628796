using EstimationPipeline.Policy;

namespace EstimationPipeline.Modeling;

internal enum RejectionKind
{
    /// <summary>A coefficient or the constant of an equation is infinite, or not a number.</summary>
    NotFinite,

    /// <summary>A covariance matrix is not positive semidefinite.</summary>
    BadCovariance,

    /// <summary>The search failed, or steady_state_model does not satisfy the equations.</summary>
    NoSteadyState,

    /// <summary>The residuals vanish only as a variable runs to infinity.</summary>
    Runaway,

    /// <summary>The coefficients depend on a variable whose steady state the equations leave open.</summary>
    ManySteadyStates,

    /// <summary>Under loglinear, a steady state is not positive.</summary>
    NoLogarithm,
}

/// <summary>Why a parameter vector gives no model. The index is that of an equation, or for the last three kinds of a variable.</summary>
internal readonly record struct Rejection(RejectionKind Kind, int Index = 0);

/// <summary>One thread's arrays for a compiled model. <see cref="Set"/> overwrites them, and they are never replaced.</summary>
internal sealed class ModelWorkspace
{
    private readonly double[] values;
    private readonly double[][,] matrices;
    private readonly double[,] errorFactor;
    private readonly SteadyStateFinder steady;

    public ModelWorkspace(CompiledModel compiled)
    {
        static double[,] Square(int size) => new double[size, size];

        (Compiled, Model, values) = (compiled, compiled.Layout.NewModel(), [.. compiled.Start]);
        steady = new SteadyStateFinder(compiled, values);
        (SteadyState, Residuals) = (new double[compiled.Variables.Length], new double[compiled.Residuals.Length]);
        ObjectiveSlopes = new double[compiled.ObjectiveSlopes.Length];
        Weights = Square(ObjectiveSlopes.Length);
        matrices = [Model.Future, Model.Present, Model.Past, Model.Impact];
        (Constants, Extras) = (new double[Model.Present.GetLength(0)], new double[compiled.Extras.Length]);
        (Covariance, ShockFactor) = (Square(compiled.Shocks.Length), Square(compiled.Shocks.Length));
        ErrorCovariance = Square(compiled.Request.Observed.Count);
        errorFactor = Square(compiled.Request.Observed.Count);
    }

    public CompiledModel Compiled { get; }

    public FirstOrderModel Model { get; }

    /// <summary>What each row of a linear model adds to its terms, when y is in levels. NaN for a nonlinear model.</summary>
    public double[] Constants { get; }

    /// <summary>
    /// Of the compiled variables, in logs under loglinear. It is NaN where the equations leave it open, and everywhere if a
    /// linear model drifts. An open model has the file's own values.
    /// </summary>
    public double[] SteadyState { get; }

    /// <summary>As <see cref="SteadyState"/>, but one of the many where it is open. All NaN if there is none.</summary>
    public double[] AnySteadyState => Compiled.Spec.IsLogLinear ? SteadyState : steady.Particular;

    /// <summary>Of each equation, at the steady state.</summary>
    public double[] Residuals { get; }

    /// <summary>The objective's gradient at the steady state.</summary>
    public double[] ObjectiveSlopes { get; }

    /// <summary>Half its Hessian: the W of y'Wy.</summary>
    public double[,] Weights { get; }

    public double[,] Covariance { get; }

    /// <summary>The lower Cholesky factor, in the shocks' declared order, as Dynare uses.</summary>
    public double[,] ShockFactor { get; }

    public double[,] ErrorCovariance { get; }

    public double[] Extras { get; }

    /// <summary>The whole model, or some equations, at the calibrated values.</summary>
    public static ModelWorkspace Of(CalibratedModel model, IReadOnlyList<ModEquation>? equations = null) =>
        new ModelWorkspace(new CompiledModel(model, new() { Equations = equations })).Require([]);

    /// <summary>Allocates nothing. After a rejection the arrays mean nothing until the next call.</summary>
    public Rejection? Set(ReadOnlySpan<double> point)
    {
        for (var index = 0; index < Compiled.Inputs.Length; index++)
            values[Compiled.Inputs[index]] = point[index];
        Compiled.RunParameters(values);
        Array.Fill(Constants, Compiled.IsLinear ? 0 : double.NaN);
        if (Compiled.IsLinear)
        {
            steady.Clear();
            if (Read(Compiled.Residuals, Constants) is >= 0 and var infinite)
                return new(RejectionKind.NotFinite, infinite);
        }

        if ((steady.Find() ?? ReadSteadyState() ?? ReadCoefficients()) is { } rejection)
            return rejection;
        Read(Compiled.Residuals, Residuals);
        Read(Compiled.Extras, Extras);
        Read(Compiled.ObjectiveSlopes, ObjectiveSlopes);
        Read(Compiled.Weights, Weights);
        Read(Compiled.Covariances, Covariance);
        Read(Compiled.ErrorCovariances, ErrorCovariance);
        return Dense.choleskyInto(Covariance, ShockFactor) && Dense.choleskyInto(ErrorCovariance, errorFactor)
            ? null
            : new(RejectionKind.BadCovariance);
    }

    /// <summary>For a point that the user gave, where a rejection is bad input.</summary>
    public ModelWorkspace Require(ReadOnlySpan<double> point) =>
        Set(point) switch
        {
            null => this,
            { Kind: RejectionKind.NoSteadyState } => throw steady.Explain(),
            { Kind: RejectionKind.Runaway, Index: var runaway } => throw Compiled.Spec.ModelBlock.Error(
                $"no steady state was found: the residuals vanish only as '{Compiled.Variables[runaway]}' moves without bound, as the log of a zero does. Check its equation and initval."
            ),
            { Kind: RejectionKind.ManySteadyStates, Index: var open } => throw Compiled.Spec.ModelBlock.Error(
                $"the model has many steady states, which differ in '{Compiled.Variables[open]}', and its solution depends on which. State one in steady_state_model."
            ),
            { Kind: RejectionKind.NoLogarithm, Index: var index } => throw Compiled.Spec.ModelBlock.Error(
                $"loglinear needs positive steady states, and that of '{Compiled.Variables[index]}' is not. Remove the option, or redefine the variable."
            ),
            { Kind: RejectionKind.NotFinite, Index: var row } => throw Compiled.Error(
                row,
                "a coefficient is not a finite number. Look for a division by zero or the log of a non-positive value."
            ),
            _ => throw new InputException(
                $"{Compiled.Spec.File}: the shocks' covariance matrix is not positive semidefinite. Check the var and corr entries."
            ),
        };

    /// <summary>An equation as it was written, with its leads and lags.</summary>
    public Term[] Terms(int equation) =>
        [.. Compiled.Equations[equation].Select(term => new Term(term.Variable, values[term.Slope]))];

    private Rejection? ReadSteadyState()
    {
        for (var index = 0; index < SteadyState.Length; index++)
        {
            var level = steady.Levels[index];
            var isLogged = Compiled.Spec.IsLogLinear && index < Compiled.Spec.Variables.Count;
            if (isLogged && level <= 0)
                return new(RejectionKind.NoLogarithm, index);
            SteadyState[index] = isLogged ? Math.Log(level) : level;
        }

        return null;
    }

    private Rejection? ReadCoefficients()
    {
        foreach (var ((matrix, column), row, node) in Compiled.Layout.Cells)
        {
            if (double.IsFinite(matrices[matrix][row, column] = values[node]))
                continue;
            var open = Compiled.Tape[node].Varies ? Array.FindIndex(SteadyState, double.IsNaN) : -1;
            return open >= 0 ? new(RejectionKind.ManySteadyStates, open) : new(RejectionKind.NotFinite, row);
        }

        return null;
    }

    /// <summary>Returns the place of the first value that is not finite, or -1.</summary>
    private int Read(int[] nodes, double[] target)
    {
        var first = -1;
        for (var index = nodes.Length - 1; index >= 0; index--)
            first = double.IsFinite(target[index] = values[nodes[index]]) ? first : index;
        return first;
    }

    private void Read(int[] nodes, double[,] square)
    {
        for (int index = 0, size = square.GetLength(0); index < nodes.Length; index++)
            square[index / size, index % size] = values[nodes[index]];
    }
}
