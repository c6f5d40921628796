namespace EstimationPipeline.Pipeline.Features;

internal static class RuleExperiments
{
    /// <summary>The paths from displaced lags or a first shock. A shift moves a variable's steady state, for display.</summary>
    public static IEnumerable<(string Variable, int Step, double Value)> Run(
        Setting experiment,
        RuleSolver solver,
        RuleChoice choice,
        int periods
    )
    {
        var variables = solver.Model.Spec.Variables.Select(item => item.Name).ToArray();
        double[] Stated(string key, string[] names) =>
            Array.ConvertAll(names, name => experiment[key]?.Only(names)[name]?.Number() ?? 0);

        var initial = (experiment["initial"]?.Entries ?? []).Select(entry =>
            entry.Value.Explaining(() => LinearForm.From(ExpressionParser.Parse(entry.Key), LinearForm.Of)).Terms
                is [({ Lag: > 0 } lagged, 1)]
            && variables.Contains(lagged.Variable)
                ? new Term(lagged, entry.Value.Number())
                : throw entry.Value.Error(
                    $"expected a lag of one of the model's variables, as in \"{variables[0]}(-1)\"."
                )
        );
        var shocks = Stated("shocks", [.. solver.Model.Spec.Shocks.Select(item => item.Name)]);
        var path = solver.Experiment(choice, [.. initial], shocks, periods)
            ?? throw new AnalysisException(
                $"{experiment.Key}: no expectation is consistent with this start under the robust rule."
            );
        return from shift in Stated("shift", variables).Index()
            from step in path.Index()
            select (variables[shift.Index], step.Index + 1, step.Item[shift.Index] + shift.Item);
    }
}
