using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>The residual tests use <paramref name="Ols"/>, the fit of the equation alone, and all else the reported fit.</summary>
internal sealed record FittedEquation(Design Design, Regression Ols, Regression Reported, double[] StandardErrors)
{
    public string Name => Design.Equation.Name;

    public double[] Fitted => Reported.Fitted;

    public double[] Residuals => Reported.Residuals;

    public EstimatedEquation Estimated =>
        EstimatedEquation.Of(Design.Equation, [.. Design.Names.Zip(Reported.Coefficients)]);
}

/// <summary>Fits the study's equations by the method that [estimation] names.</summary>
internal sealed class Estimator(Study study, Definitions definitions)
{
    public Equation[] Equations { get; } = Equation.ReadAll(study, definitions);

    public EstimationSettings Settings { get; } = new(study);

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
        var joint = Systems.seeminglyUnrelated([
            .. fits.Select(fit => Tuple.Create(fit.Design.Response, fit.Design.Columns, fit.Ols)),
        ]);
        return joint.IsOk
            ?
            [
                .. fits.Zip(joint.ResultValue, (fit, own) =>
                    fit with
                    {
                        Reported = own.Item1,
                        StandardErrors = own.Item2,
                    }
                ),
            ]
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

    private FittedEquation Alone(Design design)
    {
        var fit = design.Fit();
        var errors = Settings.IsNeweyWest
            ? Diagnostics.neweyWest(Settings.NeweyWestLags ?? Diagnostics.usualLags(fit.Rows), design.Columns, fit)
            : [.. design.Columns.Select((_, column) => fit.StandardError(column))];
        return new FittedEquation(design, fit, fit, errors);
    }
}
