using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Writes each shock's contribution to the smoothed variables, and those of groups of shocks.</summary>
internal static class ShockDecomposition
{
    /// <summary>A larger model's decomposition is written only for the variables that the report shows.</summary>
    private const int MostDecomposed = 100;

    public static void Write(SmoothPlan plan, SolvedDraws draws, StageContext context)
    {
        var (model, data, space) = (draws.Model, draws.Data, draws.Central.Space);
        var (parts, charted) = (
            Decomposition.ofSmoothed(space, draws.Central.Smoothed, horizon: 0),
            plan.Decomposed(model)
        );
        (string Name, double[,] Values)[] sources =
        [
            .. model.Shocks.Zip(parts.Shocks),
            (ShockGroups.Initial, parts.Initial),
        ];
        IEnumerable<ContributionRow> Of(string variable)
        {
            var entry = model.EntryOf(variable);
            var hasLevel = space.Means[entry] != 0 || space.Trends[entry] != 0;
            return from period in Enumerable.Range(0, data.Periods)
                from source in hasLevel ? [.. sources, (ShockGroups.SteadyState, parts.Level)] : sources
                select new ContributionRow(variable, data.Label(period), source.Name, source.Values[period, entry]);
        }

        IEnumerable<GroupRow> Grouped(string variable) =>
            plan
                .Groups.Sum(
                    model,
                    [
                        .. Of(variable)
                            .Where(row => row.Shock != ShockGroups.SteadyState)
                            .Select(row => (row.Period, row.Shock, row.Contribution)),
                    ]
                )
                .Select(part => new GroupRow(variable, part.Period, part.Group, part.Contribution));

        context.Write(Groups, charted.SelectMany(Grouped));
        context.Write(
            Contributions,
            (model.Variables.Length > MostDecomposed ? charted.Union(plan.Shown(model)) : model.Variables).SelectMany(
                Of
            )
        );
    }
}
