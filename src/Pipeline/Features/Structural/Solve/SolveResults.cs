using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The moments and responses of a model under its decision rule.</summary>
internal sealed class SolveResults
{
    private readonly ModelWorkspace model;
    private readonly DecisionRule rule;
    private readonly SecondMoments second;

    public SolveResults(ModelWorkspace model, DecisionRule rule)
    {
        var spec = model.Compiled.Spec;
        (this.model, this.rule, Variables) = (model, rule, [.. spec.Variables.Select(item => item.Name)]);
        second = spec.HpSmoothing is { } smoothing
            ? Policy.Moments.filtered(smoothing, rule, model.ShockFactor)
            : Policy.Moments.all(rule, model.ShockFactor);
        var means =
            model.Compiled.IsLinear && !spec.IsLogLinear && spec.Planner is null && model.SteadyState.All(double.IsNaN)
                ? BalancedPath.means(model.Model, model.Constants)?.Value
                : model.SteadyState;
        Moments =
        [
            .. from own in spec.Variables.Index()
            let variance = Variance(own.Index)
            let name = own.Item.Name
            let mean = means?[own.Index]
            let autocorrelation = second.Autocovariance[own.Index] / variance
            select new ModelMomentRow(name, variance, Math.Sqrt(variance), mean, autocorrelation, own.Item.LongName),
        ];
        var shares = Policy.Moments.shares(second);
        Shares = Rows(index => shares.Select(share => 100 * share[index]));
        var impulses = Responses.impulses(rule, model.ShockFactor, spec.ResponsePeriods);
        Impulses =
        [
            .. from shock in Shocks.Index()
            where model.Covariance[shock.Index, shock.Index] > 0
            from period in impulses[shock.Index].Index()
            select new ImpulseRow(shock.Item, period.Index + 1, period.Item[..Variables.Length]),
        ];
    }

    public string[] Variables { get; }

    public string[] Shocks => model.Compiled.Shocks;

    public ModelMomentRow[] Moments { get; }

    public ByVariableRow[] Shares { get; }

    public ImpulseRow[] Impulses { get; }

    public ResultTable[] Tables()
    {
        var both = Dense.toMatrix(rule.Transition).Append(Dense.toMatrix(rule.Impact));
        var filtered = model.Compiled.Spec.HpSmoothing is { } smoothing
            ? FormattableString.Invariant($" (HP filter, lambda = {smoothing})")
            : "";
        var states = rule
            .States.Select(state => rule.Meanings[state])
            .Select(own => new Lagged(own.Variable, own.Lag + 1));
        var correlations = Rows(row => Variables.Select((_, column) => Correlation(row, column)));
        return
        [
            SolveFiles.DecisionRule.Table(
                "Decision rule, in deviations from the steady state",
                Rows(index => both.Row(index)),
                [.. states.Select(state => $"{state}"), .. Shocks]
            ),
            SolveFiles.Moments.Table($"Moments{filtered}", Moments),
            SolveFiles.Correlations.Table($"Correlations{filtered}", correlations, Variables),
            SolveFiles.Decomposition.Table($"Variance decomposition, in percent{filtered}", Shares, Shocks),
            SolveFiles.Responses.Table("Responses to a shock of one standard deviation", Impulses, Variables),
        ];
    }

    private double Variance(int index) => Math.Max(0, second.Covariance[index, index]);

    private double Correlation(int row, int column) =>
        second.Covariance[row, column] / Math.Sqrt(Variance(row) * Variance(column));

    private ByVariableRow[] Rows(Func<int, IEnumerable<double>> values) =>
        [.. Variables.Select((name, index) => new ByVariableRow(name, [.. values(index)]))];
}
