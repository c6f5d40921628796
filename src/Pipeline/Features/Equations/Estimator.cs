using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>An equation's estimates. The residual tests always use <paramref name="Ols"/>, the fit of the equation alone.</summary>
internal sealed record FittedEquation(
    Design Design,
    LagRanking? Ranking,
    Regression Ols,
    double[] Coefficients,
    double[] StandardErrors,
    double[] Residuals
)
{
    public double[] Fitted => [.. Design.Response.Zip(Residuals, (actual, residual) => actual - residual)];

    public EstimatedEquation Estimated =>
        new EstimatedEquation(
            Design.Equation.Name,
            Design.Equation.Dependent,
            Design.Terms,
            Coefficients[..Design.Terms.Length]
        ).WithMeanOf(Design.Names.Zip(Coefficients).Skip(Design.Terms.Length));
}

/// <summary>Fits the study's equations by the method that [estimation] names.</summary>
internal sealed class Estimator
{
    private readonly Setting? options;
    private readonly int? neweyWestLags;

    public Estimator(Study study, Definitions definitions)
    {
        Equations = Equation.ReadAll(study, definitions);
        options = study["estimation"]
            ?.Only("method", "errors", "newey_west_lags", "adf_lags", "autocorrelation_lags", "level");
        IsSystem = options?["method"]?.Choice("ols", "sur") == "sur";
        IsNeweyWest = options?["errors"]?.Choice("classical", "newey_west") == "newey_west";
        neweyWestLags = options?["newey_west_lags"]?.Integer(0, 1000);
        if (IsSystem && IsNeweyWest)
            throw options!.Error("Newey-West errors are for OLS. Drop them, or the method \"sur\".");
        if (neweyWestLags is not null && !IsNeweyWest)
            throw options!.Error("newey_west_lags needs errors = \"newey_west\".");
        UnitRootLags = options?["adf_lags"]?.Integer(0, 100) ?? 9;
        AutocorrelationLags = options?["autocorrelation_lags"]?.Integer(1, 100) ?? 4;
        Level = options?["level"]?.Number(0.5, 0.999) ?? 0.95;
    }

    public Equation[] Equations { get; }

    public bool IsSystem { get; }

    public bool IsNeweyWest { get; }

    public int UnitRootLags { get; }

    public int AutocorrelationLags { get; }

    public double Level { get; }

    /// <summary>A lag search that is only listed runs if <paramref name="listsSearches"/> is set.</summary>
    public FittedEquation[] Fit(VariableTable table, bool listsSearches = false)
    {
        var rankings = Equations
            .Select(equation =>
                equation.Search is { } plan && (plan.Adopt || listsSearches)
                    ? LagRanking.Of(equation, plan, table)
                    : null
            )
            .ToArray();
        var designs = Equations
            .Zip(rankings, (equation, ranking) =>
                (equation.Search is { Adopt: true } ? ranking!.Entries[0].Terms : equation.Terms)
                    is { Length: > 0 } terms
                    ? Design.Of(equation, terms, table)
                    : throw new AnalysisException(
                        $"The lag search for '{equation.Name}' prefers no term at all. Add \"const\" to its terms, or state them and set adopt = false."
                    )
            )
            .ToArray();
        if (IsSystem)
        {
            var shared = designs
                .Select(design => design.Periods.AsEnumerable())
                .Aggregate(Enumerable.Intersect)
                .ToHashSet();
            designs = [.. designs.Select(design => Design.Of(design.Equation, design.Terms, table, shared.Contains))];
        }

        return [.. Fit(designs).Zip(rankings, (fit, ranking) => fit with { Ranking = ranking })];
    }

    public FittedEquation[] Fit(Design[] designs)
    {
        var fits = designs
            .Select(design => (Design: design, Fit: design.Fit()))
            .Select(own => new FittedEquation(
                own.Design,
                null,
                own.Fit,
                own.Fit.Coefficients,
                IsNeweyWest
                    ? Diagnostics.neweyWest(
                        neweyWestLags ?? Diagnostics.usualLags(own.Fit.Rows),
                        own.Design.Columns,
                        own.Fit
                    )
                    : [.. own.Design.Columns.Select((_, column) => own.Fit.StandardError(column))],
                own.Fit.Residuals
            ))
            .ToArray();
        return IsSystem ? Together(fits) : fits;
    }

    /// <summary>Seemingly unrelated regressions, from the OLS estimates.</summary>
    private FittedEquation[] Together(FittedEquation[] fits)
    {
        var ranges = fits.Select((fit, index) => fits.Take(index).Sum(earlier => earlier.Coefficients.Length))
            .Zip(fits, (start, fit) => start..(start + fit.Coefficients.Length))
            .ToArray();
        var problem = new Systems.Problem(
            [.. fits.Select(fit => (double[][])[fit.Design.Response, .. fit.Design.Columns])],
            point => [.. ranges.Select(range => (double[])[1, .. point[range].Select(value => -value)])],
            [.. fits.SelectMany(fit => fit.Coefficients)],
            [],
            isWeighted: true
        );
        return Systems.estimate(problem) switch
        {
            Systems.Outcome.Estimated { estimate: var joint } =>
            [
                .. fits.Select(
                    (fit, index) =>
                        fit with
                        {
                            Coefficients = joint.Parameters[ranges[index]],
                            StandardErrors = joint.StandardErrors[ranges[index]],
                            Residuals = joint.Residuals[index],
                        }
                ),
            ],
            Systems.Outcome.DependentEquations dependent => throw options!.Error(
                $"SUR cannot weigh the equations {Phrase.List(dependent.equations.Select(index => (Phrase)Equations[index].Name))}: their errors are linearly dependent. Drop one."
            ),
            _ => throw options!.Error(
                "too few rows, or terms too nearly collinear, for SUR. Lengthen the sample, or use OLS."
            ),
        };
    }
}
