using EstimationPipeline.Policy;

namespace EstimationPipeline.Modeling;

internal enum RejectionKind
{
    /// <summary>A coefficient or the constant of an equation is infinite, or not a number.</summary>
    NotFinite,

    /// <summary>A covariance matrix is not positive semidefinite.</summary>
    BadCovariance,
}

/// <summary>Why a parameter vector gives no model.</summary>
internal readonly record struct Rejection(RejectionKind Kind, int Equation = 0);

/// <summary>One thread's arrays for a compiled model. <see cref="Set"/> overwrites them, and they are never replaced.</summary>
internal sealed class ModelWorkspace
{
    private readonly double[] values;
    private readonly double[][,] matrices;
    private readonly double[,] errorFactor;

    public ModelWorkspace(CompiledModel compiled)
    {
        static double[,] Square(int size) => new double[size, size];

        (Compiled, Model, values) = (compiled, compiled.Layout.NewModel(), [.. compiled.Start]);
        matrices = [Model.Future, Model.Present, Model.Past, Model.Impact];
        (Constants, Extras) = (new double[Model.Present.GetLength(0)], new double[compiled.Extras.Length]);
        (Covariance, ShockFactor) = (Square(compiled.Shocks.Length), Square(compiled.Shocks.Length));
        (ErrorCovariance, errorFactor) = (
            Square(compiled.Request.Observed.Count),
            Square(compiled.Request.Observed.Count)
        );
    }

    public CompiledModel Compiled { get; }

    public FirstOrderModel Model { get; }

    /// <summary>What each of the model's rows adds to its terms, when y is in levels.</summary>
    public double[] Constants { get; }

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
        Compiled.Run(values);
        foreach (var ((matrix, column), row, node) in Compiled.Layout.Cells)
        {
            if (!double.IsFinite(matrices[matrix][row, column] = values[node]))
                return new(RejectionKind.NotFinite, row);
        }

        for (var row = 0; row < Compiled.Residuals.Length; row++)
        {
            if (!double.IsFinite(Constants[row] = values[Compiled.Residuals[row]]))
                return new(RejectionKind.NotFinite, row);
        }

        for (var index = 0; index < Extras.Length; index++)
            Extras[index] = values[Compiled.Extras[index]];
        return
            Factor(Compiled.Covariances, Covariance, ShockFactor)
            && Factor(Compiled.ErrorCovariances, ErrorCovariance, errorFactor)
            ? null
            : new(RejectionKind.BadCovariance);
    }

    /// <summary>For a point that the user gave, where a rejection is bad input.</summary>
    public ModelWorkspace Require(ReadOnlySpan<double> point) =>
        Set(point) switch
        {
            null => this,
            { Kind: RejectionKind.NotFinite, Equation: var row } => throw Compiled.Error(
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

    private bool Factor(int[] nodes, double[,] covariance, double[,] factor)
    {
        for (int index = 0, size = covariance.GetLength(0); index < nodes.Length; index++)
            covariance[index / size, index % size] = values[nodes[index]];
        return Dense.choleskyInto(covariance, factor);
    }
}
