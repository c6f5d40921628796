using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>Why a model cannot be estimated, and what in it may not work as its author expects.</summary>
internal static class Estimability
{
    /// <summary>What the file alone shows.</summary>
    public static void RequireEstimable(ModelSpec spec, EstimatedParameter[] lines, ModelSettings settings)
    {
        var (requests, observed) = (spec.Estimation, spec.Estimation.Observed);
        if (observed.Count == 0)
        {
            throw new InputException(
                $"{spec.File}: no variable is observed. Name those that have data, as in 'varobs y p;', before estimation."
            );
        }

        if (
            lines.Length == 0
            && requests is { Estimates: true, SeeksMode: true, Command: { } command }
            && settings.Table["parameters"] is null
        )
        {
            throw command.At.Error("nothing is estimated. Add an estimated_params block above, or use calib_smoother.");
        }

        if (lines.Any(line => line.Shape is not null) && lines.FirstOrDefault(line => line.Shape is null) is { } bare)
            throw bare.Error($"{bare.Name} has no prior, while other parameters have. Give each a prior, or none.");
        if (!lines.Any(line => line.Shape is not null) && settings.Table["draws"] is { } draws && draws.Number() > 0)
            throw draws.Error("there is no posterior to draw from, since no parameter has a prior.");

        foreach (var line in lines)
        {
            string?[] names = [line.Free.Name, line.Free.OtherName];
            if (names.OfType<string>().Except(observed).FirstOrDefault(spec.IsVariable) is { } unseen)
                throw line.Error($"'{unseen}' is not in varobs, so it has no measurement error.");
        }

        if (
            spec.Assignments.Find(item =>
                item.Kind != AssignmentKind.Parameter
                && spec.IsVariable(item.Name)
                && !(observed.Contains(item.Name) && observed.Contains(item.OtherName))
            ) is
            { Kind: AssignmentKind.StandardError or AssignmentKind.Covariance or AssignmentKind.Correlation } error
        )
        {
            throw error.At.Error("only a variable in varobs can have a measurement error.");
        }

        foreach (var trend in requests.Trends)
        {
            if (!observed.Contains(trend.Name!))
                throw trend.At.Error($"'{trend.Name}' is not in varobs, so it can have no trend.");
            if (
                Names(trend.Expression).FirstOrDefault(name => spec.IsVariable(name) || spec.IsShock(name)) is { } dated
            )
            {
                throw trend.At.Error($"a trend may depend only on parameters, and '{dated}' is not one.");
            }
        }
    }

    /// <summary>With fewer disturbances than observed variables, the data would lie exactly on a plane.</summary>
    public static void RequireEnoughShocks(StudyModel model, ModelData data)
    {
        var observed = model.Requests.Observed;
        bool Varies(string name) =>
            model.Compiled.Calibrated.Pair(name, name).Covariance > 0
            || model.Lines.Any(line => line.Free == new FreeParameter(name, AssignmentKind.StandardError))
            || data.Observations.Changes.Any(change =>
                model.Shocks[change.Shock] == name && change is { IsScale: false, Size: > 0 }
            );
        var (shocks, errors) = (model.Shocks.Count(Varies), observed.Count(Varies));
        if (observed.Count > shocks + errors)
        {
            throw model.Error(
                $"there are more observed variables than shocks: {observed.Count}, against {shocks} with a variance{(errors > 0 ? $" and {errors} measurement errors" : "")}. "
                    + "The likelihood is then singular. Observe fewer, or add shocks or measurement errors."
            );
        }
    }

    /// <summary>Demeaned data would leave the model's own constants without effect.</summary>
    public static void RequireNoMeans(StudyModel model)
    {
        if (
            !model.Requests.Demeans
            || new ModelWorkspace(model.Compiled) is var at && at.Set(model.Initial) is not null
        )
        {
            return;
        }

        if (model.Requests.Observed.Find(name => Math.Abs(at.AnySteadyState[model.EntryOf(name)]) > 1e-9) is { } name)
        {
            throw model.Error(
                $"prefilter demeans the data, but the steady state of '{name}' is not zero. Remove the option, or the constant."
            );
        }
    }

    /// <summary>Why the posterior has no value at a point, and what to do.</summary>
    public static string Cause(StudyModel model, ModelData data, double[] point)
    {
        var evaluator = new ModelEvaluator(model, data);
        return evaluator.Solve(point) switch
        {
            { Rejection: not null } => Refusal(model, point),
            { Status.IsIndeterminate: true } =>
                "the model has no unique stable solution: it is indeterminate. A stronger policy response may single one out.",
            { Status.IsExplosive: true } =>
                "the model has no stable solution: it is explosive. Check the parameters and the timing.",
            { Status: not null } when model.Spec.Planner is not null =>
                "the optimal policy has no solution. Run `estpipe solve` on the model.",
            { Status: not null } =>
                "the model has no stable solution: its equations do not determine its variables. Run `estpipe solve` on it.",
            not null when model.Spec.Planner is not null => evaluator.PlannerFault,
            not null =>
                "the model has no steady state, as when a random walk has a drift. Put the drift in observation_trends.",
            null => evaluator.Filter.Run() switch
            {
                { IsUnitRoot: true } =>
                    "the model has a unit root, so the filter cannot have a stationary start. Add the option diffuse_filter or lik_init=2; in a study, start = \"diffuse\".",
                { IsSingular: true } exact =>
                    $"the likelihood is singular: given the other data, the model fixes '{model.Requests.Observed[exact.series]}' exactly in period {data.Label(exact.period)}, at another value. Observe fewer variables, or add a shock or a measurement error.",
                { IsEvaluated: true } => "a prior's density is zero or infinite. Start within each prior.",
                _ => "the likelihood is not a finite number. Check the scale of the data and of the shocks.",
            },
        };
    }

    public static IEnumerable<Phrase> Warnings(StudyModel model)
    {
        var (spec, estimated) = (model.Spec, model.Lines.Select(line => line.Free).ToHashSet());
        var caveats = model.Lines.Zip(model.Unknowns, (line, unknown) =>
            ModelPriors.Caveat(line, unknown.Prior?.Value)
        );
        foreach (var caveat in caveats.OfType<Phrase>())
            yield return caveat;

        var used = spec
            .Equations.Concat(spec.Locals)
            .Append(spec.PlannerObjective)
            .OfType<ModEquation>()
            .SelectMany(equation => Names(equation.Expression))
            .Append(Planner.Discount)
            .ToHashSet();
        var frozen = spec
            .Assignments.Where(item =>
                (item.Kind != AssignmentKind.Parameter || used.Contains(item.Name))
                && !estimated.Any(free => free.Name == item.Name)
                && Names(item.Value).Any(name => estimated.Contains(new FreeParameter(name)))
            )
            .Select(item => (Phrase)item.Name)
            .Distinct()
            .ToArray();
        if (frozen.Length > 0)
        {
            yield return Phrase.Of(
                $"As in Dynare, a value that was computed from an estimated parameter outside the model block does not follow the estimate: {Phrase.List(frozen)}. A # definition inside the block would.",
                $"Como no Dynare, um valor calculado a partir de um parâmetro estimado fora do bloco model não acompanha a estimativa: {Phrase.List(frozen)}. Uma definição com # dentro do bloco acompanharia."
            );
        }

        if (model.Requests.Unanswered.Count > 0)
        {
            var names = Phrase.List(model.Requests.Unanswered.Distinct());
            yield return Phrase.Of(
                $"The model's file asks for results that are not computed: {names}.",
                $"O arquivo do modelo pede resultados que não são calculados: {names}."
            );
        }
    }

    private static string Refusal(StudyModel model, double[] point)
    {
        try
        {
            new ModelWorkspace(model.Compiled).Require(point);
            throw new System.Diagnostics.UnreachableException();
        }
        catch (InputException fault)
        {
            return fault.Message;
        }
    }

    private static IEnumerable<string> Names(Expression expression) =>
        expression.Descendants().OfType<Symbol>().Select(symbol => symbol.Name);
}
