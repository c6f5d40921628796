using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>
/// <paramref name="Specification"/> and the fits are in the coefficients that restrictions leave free. The residual
/// tests use <paramref name="Ols"/>, the least-squares fit of the equation alone, and all else the reported one.
/// </summary>
internal sealed record FittedEquation(
    Design Design,
    string Method,
    Restrictions.Space Space,
    LinearEquation.Specification Specification,
    Regression Ols,
    LinearEquation.Fit Fit
)
{
    public string Name => Design.Equation.Name;

    public bool HasInstruments => Design.Instruments.Length > 0;

    public double[] Fitted => Fit.Regression.Fitted;

    public double[] Residuals => Fit.Regression.Residuals;

    public double[] Coefficients => Restrictions.coefficients(Space, Fit);

    /// <summary>The terms whose Newey-West errors are invalid.</summary>
    public IEnumerable<string> FallBacks =>
        Space.Free.Where((_, own) => Fit.Precision.FallsBack[own]).Select(place => Design.Names[place]);

    public EstimatedEquation Estimated => EstimatedEquation.Of(Design.Equation, [.. Design.Names.Zip(Coefficients)]);
}

/// <summary>Fits each of the study's equations by its method.</summary>
internal sealed class Estimator
{
    private readonly Dictionary<string, (string Method, ErrorSettings Errors)> choices;

    public Estimator(Study study, Definitions definitions)
    {
        (Equations, Settings) = (Equation.ReadAll(study, definitions), new EstimationSettings(study));
        choices = Settings.Choose(Equations);
    }

    public Equation[] Equations { get; }

    public EstimationSettings Settings { get; }

    public FittedEquation[] Fit(VariableTable table)
    {
        var designs = Array.ConvertAll(Equations, equation => Design.Of(equation, Terms(equation, table), table));
        if (!Settings.IsSystem)
            return Fit(designs);
        bool IsShared(Period period) => designs.All(design => design.Periods.Contains(period));
        return Fit([.. designs.Select(design => Design.Of(design.Equation, design.Terms, table, IsShared))]);
    }

    public FittedEquation[] Fit(Design[] designs)
    {
        var fits = Array.ConvertAll(designs, Alone);
        if (!Settings.IsSystem)
            return fits;
        var joint = LinearEquation.seeminglyUnrelated(
            [.. fits.Select(own => own.Specification)],
            [.. fits.Select(own => own.Ols)]
        );
        return joint.IsOk
            ? [.. fits.Zip(joint.ResultValue, (own, fit) => own with { Fit = fit })]
            : throw Settings.Section!.Error(
                joint.ErrorValue is Systems.Outcome.DependentEquations dependent
                    ? $"SUR cannot weigh the equations {Design.List(dependent.equations, fits.Select(fit => fit.Name))}: their errors are linearly dependent. Drop one."
                    : "too few rows, or terms too nearly collinear, for SUR. Lengthen the sample, or use OLS."
            );
    }

    private static NamedForm[] Terms(Equation equation, VariableTable table) =>
        equation.Search is not { Adopt: true } ? equation.Terms
        : LagRanking.Of(equation, table).Best is { Length: > 0 } best ? best
        : throw new AnalysisException(
            $"The lag search for '{equation.Name}' prefers no term at all. Add \"const\" to its terms, or state them and set adopt = false."
        );

    private static Regression Ols(Design design, LinearEquation.Specification specification, string[] names) =>
        LeastSquares.fit(specification.Columns, specification.Unknown) switch
        {
            RegressionOutcome.Fitted fitted => fitted.fit,
            RegressionOutcome.Collinear { columns: [var only] } => throw design.Equation.Setting.Error(
                $"the term {names[only]} is zero in every row from {design.Periods[0]} to {design.Periods[^1]}. Drop it."
            ),
            RegressionOutcome.Collinear collinear => throw design.Equation.Setting.Error(
                $"the terms {Design.List(collinear.columns, names)} are collinear: one is a combination of the others. Drop one of them."
            ),
            _ => throw design.Equation.Setting.Error(
                $"too few rows: the sample leaves {design.Periods.Length} complete row(s) for {specification.Columns.Length} coefficient(s). Lengthen the sample, or use fewer terms or shorter lags."
            ),
        };

    private static string Fault(Systems.Outcome outcome, Design design, int free) =>
        outcome switch
        {
            Systems.Outcome.CollinearInstruments collinear =>
                $"the instruments {Design.List(collinear.instruments, design.InstrumentNames)} are collinear. Drop one of them.",
            Systems.Outcome.Unidentified =>
                $"its {free} coefficients are not identified by its {design.Instruments.Length} instruments. List at least as many instruments, with every term that is its own instrument among them.",
            Systems.Outcome.DependentEquations => "it fits exactly, so it is an identity. Move it to [identities].",
            { IsNoConvergence: true } =>
                "its instruments are too nearly collinear, or too weak, for an accurate answer. Change them.",
            _ =>
                $"too few rows: {design.Periods.Length} are complete, for {design.Instruments.Length} instruments. Lengthen the sample, or use fewer.",
        };

    private FittedEquation Alone(Design design)
    {
        var (equation, rows) = (design.Equation, design.Periods.Length);
        var (method, errors) = choices[equation.Name];
        var space = Restrictions.solve(design.Columns.Length, equation.Restrictions).ResultValue;
        var specification = Restrictions.impose(
            space,
            new(
                design.Response,
                new double[rows],
                design.Columns,
                design.Instruments,
                design.Dummies.Length,
                method == "gmm",
                errors.LagsFor(rows)
            )
        );
        var ols = Ols(design, specification, [.. space.Free.Select(place => design.Names[place])]);
        var fit = LinearEquation.fit(specification, ols);
        return fit.IsOk
            ? new FittedEquation(design, method, space, specification, ols, fit.ResultValue)
            : throw equation.Setting.Error(Fault(fit.ErrorValue, design, space.Free.Length));
    }
}
