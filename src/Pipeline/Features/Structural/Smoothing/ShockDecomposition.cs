using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Writes each shock's contribution to the smoothed variables, and those of groups of shocks.</summary>
internal static class ShockDecomposition
{
    /// <summary>A larger model's decomposition is written only for the variables that the report shows.</summary>
    private const int MostDecomposed = 100;

    /// <summary>Without stated groups, the shocks that matter most stand alone, as far as the chart has colours.</summary>
    private const int MostAlone = 7;

    public static void Write(SmoothPlan plan, SolvedDraws draws, StageContext context)
    {
        var (model, data, space) = (draws.Model, draws.Data, draws.Central.Space);
        var (parts, charted, groupOf) = (
            Decomposition.ofSmoothed(space, draws.Central.Smoothed),
            plan.Decomposed(model),
            plan.GroupOf(model)
        );
        (string Name, double[,] Values)[] sources = [.. model.Shocks.Zip(parts.Shocks), (Initial, parts.Initial)];
        IEnumerable<ContributionRow> Of(string variable)
        {
            var entry = model.EntryOf(variable);
            var hasLevel = space.Means[entry] != 0 || space.Trends[entry] != 0;
            return from period in Enumerable.Range(0, data.Periods)
                from source in hasLevel ? [.. sources, (SteadyState, parts.Level)] : sources
                select new ContributionRow(variable, data.Label(period), source.Name, source.Values[period, entry]);
        }

        IEnumerable<GroupRow> Grouped(string variable)
        {
            var rows = Of(variable).Where(row => row.Shock != SteadyState).ToArray();
            var sizes = rows.Where(row => row.Shock != Initial)
                .AggregateBy(row => row.Shock, 0.0, (sum, row) => sum + Math.Abs(row.Contribution));
            var groups =
                groupOf.Count > 0
                    ? groupOf
                    : sizes
                        .OrderByDescending(size => size.Value)
                        .Take(model.Shocks.Length > MostAlone + 1 ? MostAlone : MostAlone + 1)
                        .ToDictionary(size => size.Key, size => size.Key);
            List<string> order = [.. plan.Groups.Keys, .. model.Shocks, Other, Initial];
            return rows.GroupBy(row =>
                    (row.Period, Group: groups.GetValueOrDefault(row.Shock, row.Shock == Initial ? Initial : Other))
                )
                .OrderBy(group => order.IndexOf(group.Key.Group))
                .Select(group => new GroupRow(
                    variable,
                    group.Key.Period,
                    group.Key.Group,
                    group.Sum(row => row.Contribution)
                ));
        }

        context.Write(Groups, charted.SelectMany(Grouped));
        context.Write(
            Contributions,
            (model.Variables.Length > MostDecomposed ? charted.Union(plan.Shown(model)) : model.Variables).SelectMany(
                Of
            )
        );
    }
}
