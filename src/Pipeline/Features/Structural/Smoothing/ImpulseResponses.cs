using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The responses to one standard deviation of each shock.</summary>
internal static class ImpulseResponses
{
    public static IEnumerable<ShockResponseRow> Of(SmoothPlan plan, SolvedDraws draws)
    {
        var (model, names) = (draws.Model, plan.Responding(draws.Model));
        var horizon = plan.ResponseHorizon
            ?? (model.Requests.WantsResponses ? model.Spec.ResponsePeriods : SmoothPlan.UsualHorizon);
        var central = draws.Central.Ahead(names, horizon).Responses;
        var all = draws.All.Select(draw => draw.Ahead(names, horizon).Responses).ToArray();
        return from shock in plan.Impulses(
                model,
                model.Shocks.Where((_, index) => draws.Central.Space.ShockCovariance[index, index] > 0)
            )
            let index = Array.IndexOf(model.Shocks, shock)
            let fan = draws.Count == 0
                ? null
                : Fans.ofValues(model.Requests.Level, [.. all.Select(responses => responses[index])])
            from name in names.Index()
            from step in Enumerable.Range(0, horizon)
            select new ShockResponseRow(
                shock,
                name.Item,
                step + 1,
                central[index][step, name.Index],
                fan?.Lower[step, name.Index] ?? double.NaN,
                fan?.Upper[step, name.Index] ?? double.NaN
            );
    }
}
