using static System.FormattableString;

namespace EstimationPipeline.Modeling;

/// <summary>The steady state of one workspace: from steady_state_model if there is one, and else searched from initval.</summary>
internal sealed class SteadyStateFinder
{
    private readonly CompiledModel model;
    private readonly StaticModel statics;
    private readonly double[] values;
    private readonly double[] point;
    private readonly double[] reached;
    private RootFinder? search;
    private bool isSearched;

    public SteadyStateFinder(CompiledModel model, double[] values)
    {
        (this.model, statics, this.values) = (model, model.Static, values);
        (point, reached) = (new double[model.Variables.Length], new double[model.Variables.Length]);
    }

    /// <summary>NaN for a variable that has no steady state, or many.</summary>
    public double[] Levels => point;

    /// <summary>The same, with the values that the search reached where there are many.</summary>
    public double[] Particular => isSearched ? reached : point;

    private bool IsGiven => model.Spec.ClosedForm.Count > 0;

    private RootFinder Search => search ??= new(point.Length, statics.Rows, statics.Columns, Evaluate);

    /// <summary>Evaluates the equations with every variable at zero.</summary>
    public void Clear()
    {
        Array.Clear(point);
        Place(point);
    }

    /// <summary>Leaves the tape at the steady state. A linear model's coefficients need none, so it is never rejected for lacking one.</summary>
    public Rejection? Find()
    {
        isSearched = false;
        for (var index = 0; index < point.Length; index++)
        {
            var guess = values[statics.Start[index]];
            point[index] = double.IsNaN(guess) && model.IsLinear && !IsGiven ? 0 : guess;
        }

        Place(point);
        SettleExpectations();
        if (model.Request.IsOpen)
            return null;
        if (IsGiven)
            return !model.Spec.ChecksSteadyState || Miss(model.Spec.SteadyTolerance) < 0 ? null : Failure();

        // Dynare takes a good guess as it stands, but a likelihood must move smoothly with the parameters.
        var isGood = Miss(model.IsLinear ? 1e-12 : model.Spec.SteadyTolerance) < 0;
        if (isGood && (model.IsLinear || model.Inputs.Length == 0))
            return null;
        if (model.IsLinear)
            Search.Step(point);
        else
            Search.Solve(point);
        Place(point);
        var isSolved = Miss(model.Spec.SteadyTolerance) < 0;
        if (!isSolved && !model.IsLinear)
            return Failure();
        if (!model.IsLinear && Search.Unsettled(point) is >= 0 and var runaway)
            return new(RejectionKind.Runaway, runaway);
        isSearched = true;
        for (var index = 0; index < point.Length; index++)
        {
            reached[index] = isSolved ? point[index] : double.NaN;
            point[index] = isGood || Search.IsDetermined(index) ? reached[index] : double.NaN;
        }

        Place(point);
        return null;
    }

    /// <summary>After a failure, the equations that are furthest from holding.</summary>
    public InputException Explain()
    {
        var misses = statics
            .Residuals.Index()
            .Select(row => (Source: statics.Sources.ElementAtOrDefault(row.Index), Residual: values[row.Item]))
            .Where(row => row.Source is not null && !(Math.Abs(row.Residual) <= model.Spec.SteadyTolerance))
            .OrderByDescending(row => double.IsNaN(row.Residual) ? double.PositiveInfinity : Math.Abs(row.Residual))
            .ToArray();
        var lines = misses
            .Take(10)
            .Select(row =>
                Invariant($"\n  {row.Source!.At}{(row.Source.Name is { } name ? $" ({name})" : "")}: {row.Residual:G4}")
            );
        var cause = IsGiven
            ? "steady_state_model does not give a steady state. Correct it, or the equations."
            : "no steady state was found from initval. Give better values there, or add steady_state_model.";
        if (misses.Any(row => double.IsNaN(row.Residual)))
            cause += " NaN marks a division by zero, or the log or power of a value that is not positive.";
        var at = misses.FirstOrDefault().Source?.At ?? statics.Sources[0].At;
        return at.Error(
            $"{cause} {misses.Length} equation(s) fail, and the largest residuals are:{string.Concat(lines)}"
        );
    }

    private Rejection Failure() => new(RejectionKind.NoSteadyState, Miss(model.Spec.SteadyTolerance));

    /// <summary>The first equation that misses by more than the tolerance, or -1.</summary>
    private int Miss(double tolerance)
    {
        for (var row = 0; row < statics.Residuals.Length; row++)
        {
            if (!(Math.Abs(values[statics.Residuals[row]]) <= tolerance))
                return row;
        }

        return -1;
    }

    /// <summary>Each EXPECTATION starts at what it expects. A pass settles one level of nesting.</summary>
    private void SettleExpectations()
    {
        var (count, first) = (point.Length - model.Spec.Variables.Count, model.Spec.Variables.Count);
        for (var (pass, moved) = (0, 1.0); pass < count && moved > 0; pass++)
        {
            moved = 0;
            for (var index = 0; index < count; index++)
            {
                var gap = values[statics.Residuals[statics.Sources.Count + index]];
                (point[first + index], moved) = (point[first + index] + gap, moved + Math.Abs(gap));
            }

            Place(point);
        }
    }

    private void Place(double[] levels)
    {
        foreach (var (node, variable) in statics.Slots)
            values[node] = levels[variable];
        model.RunVariables(values);
    }

    private void Evaluate(double[] levels, double[] residuals, double[] slopes)
    {
        Place(levels);
        for (var row = 0; row < residuals.Length; row++)
            residuals[row] = values[statics.Residuals[row]];
        for (var entry = 0; entry < slopes.Length; entry++)
            slopes[entry] = values[statics.Slopes[entry]];
    }
}
