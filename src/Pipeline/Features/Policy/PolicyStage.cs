using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Builds the state space from the estimated equations, and solves it for each named set of preferences.</summary>
internal sealed class PolicyStage : IStage
{
    public string Name => "policy";

    public IReadOnlyList<string> Sections => ["policy"];

    public Action<StageContext> Prepare(Study study)
    {
        var definitions = new Definitions(study);
        var problem = PolicyProblem.Read(study, definitions);
        var sets = PreferenceSet.ReadAll(problem);
        var stated = Equation.ReadAll(study, definitions);
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var estimates = context.Files.Read(EstimateFiles.Coefficients);
            var model = problem.Observe(EstimatedEquation.ReadAll(context.Files, stated), table);
            PolicyFiles.Write(context, model);
            context.Write(PolicyFiles.Shocks, Shocks(context.Files, problem.Laws, model.Shocks), model.Shocks);
            context.Warn([
                .. TransmissionCheck.LastingDummies(stated, estimates, model),
                .. stated.SelectMany(equation => TransmissionCheck.Slopes(equation, estimates, problem, definitions)),
                .. TransmissionCheck.Roots(model.Economy),
                .. UnitsCheck.Policy(problem, table),
            ]);
            WriteSets(context, model, [.. sets.Select(set => (set, set.Solve(model.Economy)))]);
        };
    }

    public Chapter Describe(Study study, RunFiles files) => PolicyChapter.Write(study, files);

    private static void WriteSets(StageContext context, PolicyModel model, (PreferenceSet Set, Rule Rule)[] solved)
    {
        var fit = new RuleFit(model.Evidence);
        List<NamedRuleRow> rules = [];
        List<NamedSetRow> sets = [];
        foreach (var ((name, preferences, _), rule) in solved)
        {
            context.Warn(PreferenceSet.Check(name, rule));
            var (coefficients, msd) = (fit.WithTarget(rule.Coefficients).Item2, fit.OfRule(rule.Coefficients));
            rules.AddRange(model.StateNames.Zip(coefficients, (state, value) => new NamedRuleRow(name, state, value)));
            var weights = PreferenceSpace.normalise(preferences).Weights;
            sets.Add(new(name, preferences.Discount, weights, msd, rule.LargestRoot, rule.CheckDifference));
        }

        context.Write(PolicyFiles.Rules, rules);
        context.Write(PolicyFiles.Sets, sets, model.LossTerms);
    }

    /// <summary>Each equation's error in the periods that all of them cover.</summary>
    private static IEnumerable<VariableRow> Shocks(RunFiles files, EstimatedEquation[] laws, string[] equations)
    {
        var (table, fitted) = (VariableTable.Read(files), files.Read(EstimateFiles.Fitted));
        var residuals = fitted.ToDictionary(row => (row.Equation, row.Period), row => row.Residual);
        var errors = Array.ConvertAll(equations, name =>
            laws.FirstOrDefault(law => law.Name == name) is { } imposed
                ? table.Evaluate(name == StateSpace.ImplicitTarget ? LinearForm.Of(0) : imposed.Error)
                : [.. table.Sample.Periods.Select(period => residuals.GetValueOrDefault((name, period), double.NaN))]
        );
        return table
            .CompleteRows(errors)
            .Select(row => new VariableRow(table.Sample.First + row, [.. errors.Select(error => error[row])]));
    }
}
