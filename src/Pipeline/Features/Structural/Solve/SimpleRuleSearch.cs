using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Carries out `osr`, and leaves the model at the best coefficients.</summary>
internal sealed class SimpleRuleSearch
{
    private readonly SimpleRuleSpec rule;
    private readonly double[] start;
    private readonly SimpleRule.Optimum optimum;

    public SimpleRuleSearch(CalibratedModel calibrated, SourcePosition at)
    {
        var spec = calibrated.Spec;
        rule = spec.SimpleRule;
        start = at.Explaining(() => rule.Parameters.Select(calibrated.Value).ToArray());
        var request = new ModelRequest { Free = [.. rule.Parameters.Select(name => new FreeParameter(name))] };
        Model = new ModelWorkspace(new CompiledModel(calibrated, request)).Require(start);
        var solver = new RationalSolver(Model.Model, spec.Criterion);
        var weights = new double[spec.Variables.Count, spec.Variables.Count];
        var variables = Model.Compiled.Variables;
        foreach (var ((name, other), weight) in rule.Weights)
            weights[Array.IndexOf(variables, name), Array.IndexOf(variables, other)] = weight;
        double Loss(double[] point) =>
            Model.Set(point) is null && solver.Solve().IsUnique
                ? SimpleRule.loss(weights, solver.Rule, Model.Covariance)
                : double.PositiveInfinity;

        var unbounded = (double.NegativeInfinity, double.PositiveInfinity);
        var bounds = rule.Parameters.Select(name => rule.Bounds.GetValueOrDefault(name, unbounded));
        optimum = SimpleRule
            .search(Loss, [.. bounds.Select(own => own.Item1)], [.. bounds.Select(own => own.Item2)], start)
            ?.Value
            ?? throw new AnalysisException(
                $"{at}: osr cannot start, since the rule's initial values give no unique stable solution, or a unit root in a weighted variable. Start from others."
            );
        Model.Require(optimum.Point);
    }

    public ModelWorkspace Model { get; }

    public IEnumerable<SimpleRuleRow> Rows =>
        rule.Parameters.Select(
            (name, index) => new SimpleRuleRow(name, start[index], optimum.Point[index], optimum.Loss)
        );

    public Phrase Finding =>
        Phrase.Of(
            $"The best rule found has {Values}, and a loss of {optimum.Loss:G6}.",
            $"A melhor regra encontrada tem {Values}, e perda de {optimum.Loss:G6}."
        );

    public IEnumerable<Phrase> Warnings =>
        from name in rule.Parameters.Where((_, index) => optimum.IsUnbounded[index])
        select Phrase.Of(
            $"The loss keeps falling as {name} grows, so its value is only where the search stopped. Bound it in osr_params_bounds, or give the instrument a weight.",
            $"A perda segue caindo à medida que {name} cresce, e seu valor é só onde a busca parou. Limite-o em osr_params_bounds, ou dê peso ao instrumento."
        );

    private Phrase Values => Phrase.List(Rows.Select(row => Phrase.Of($"{row.Parameter} = {row.Optimal:G6}")));
}
