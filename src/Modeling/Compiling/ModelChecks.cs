namespace EstimationPipeline.Modeling;

/// <summary>What a model must satisfy whatever its parameters.</summary>
internal static class ModelChecks
{
    private const int MaxSize = 1500;

    public static void Require(CompiledModel model)
    {
        RequireShape(model);
        if (model.IsLinear)
            return;
        var spec = model.Spec;
        foreach (var (row, terms) in model.Equations.Index())
        {
            // A coefficient may depend on steady_state(x) in a model that is still linear.
            bool IsCurved(int slope) =>
                model.Tape.VariablesOf(slope).Any(term => model.Request.IsOpen || term.Lag != ModelScope.SteadyLag);

            if (terms.FirstOrDefault(term => IsCurved(term.Slope)).Variable is not { Variable: not null } curved)
                continue;
            if (model.Request.IsOpen || spec.IsDeclaredLinear)
            {
                var remedy = model.Request.IsOpen
                    ? "Rules and optimal policy need a linear model."
                    : "Correct it, or write model in place of model(linear).";
                throw model.Error(row, $"the expression is nonlinear in {curved}. {remedy}");
            }

            if (spec.HigherOrder is { } at)
            {
                throw at.Error(
                    "this solves the nonlinear model at an order above 1, as Dynare does by default, and only the first is supported. Write order=1, or pass --order 1."
                );
            }
        }

        if (spec.SteadyStateScript is { } script)
        {
            throw script.Error(
                "this MATLAB file gives the nonlinear model's steady state, and is not run. Write it as a steady_state_model block or as initval, and remove it."
            );
        }
    }

    private static void RequireShape(CompiledModel model)
    {
        var (spec, count) = (model.Spec, model.Sources.Count);
        var used = model
            .Equations.SelectMany(terms => terms)
            .ToLookup(term => term.Variable.Variable, term => term.Variable.Lag);
        var fault =
            Math.Max(model.Variables.Length, count) > MaxSize
            || used.Sum(lags => Math.Max(0, lags.Max()) - Math.Min(0, lags.Min())) > MaxSize
                ? $"the model has more than the limit of {MaxSize} variables, or of leads and lags in all. Use a smaller one."
            : model.Request.IsOpen ? null
            : count != spec.Variables.Count
                ? $"there are {count} equations for {spec.Variables.Count} variables. Give each variable one."
            : model.Static.Sources.Count != count
                ? "the [static] and [dynamic] equations differ in number. Give each one its partner."
            : model.Variables.FirstOrDefault(name => !used.Contains(name)) is { } idle
                ? $"the variable '{idle}' is in no equation. Use it, or remove it from var."
            : null;
        if (fault is not null)
            throw spec.ModelBlock.Error(fault);
    }
}
