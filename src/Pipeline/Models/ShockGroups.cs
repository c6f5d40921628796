namespace EstimationPipeline.Pipeline.Models;

/// <summary>The shocks that share a bar in a decomposition, as smooth.groups states them.</summary>
internal sealed class ShockGroups
{
    /// <summary>What the first period inherited.</summary>
    public const string Initial = "initial";

    /// <summary>A variable's steady state and trend.</summary>
    public const string SteadyState = "steady_state";

    /// <summary>The group of the shocks that are in no other.</summary>
    public const string Other = "other";

    /// <summary>Without stated groups, the shocks that matter most stand alone, as far as a chart has colours.</summary>
    private const int MostAlone = 7;

    private readonly OrderedDictionary<string, (Phrase? Title, IReadOnlyList<Setting> Shocks)> stated = [];

    public ShockGroups(Study study)
    {
        HashSet<string> grouped = [];
        foreach (var (name, entry) in study["smooth"]?["groups"]?.Entries ?? [])
        {
            var shocks = (entry.IsTable ? entry.Only("title", "shocks").Required("shocks") : entry).SomeItems();
            if (shocks.FirstOrDefault(shock => !grouped.Add(shock.Text())) is { } repeated)
                throw repeated.Error($"'{repeated.Text()}' is already in a group. A shock may be in only one.");
            stated[name] = ((entry.IsTable ? entry["title"] : null)?.Phrase(), shocks);
        }
    }

    /// <summary>The group of each shock that has a stated one. `initial` may be in a group too.</summary>
    public Dictionary<string, string> Stated(StudyModel model) =>
        stated
            .SelectMany(
                group => group.Value.Shocks,
                (group, shock) => (shock.Choice([.. model.Shocks, Initial]), group.Key)
            )
            .ToDictionary();

    /// <summary>Sums the contributions of shocks, and of `initial`, by group and period.</summary>
    public IEnumerable<(string Period, string Group, double Contribution)> Sum(
        StudyModel model,
        (string Period, string Shock, double Contribution)[] parts
    )
    {
        var sizes = parts
            .Where(part => part.Shock != Initial)
            .AggregateBy(part => part.Shock, 0.0, (sum, part) => sum + Math.Abs(part.Contribution));
        var groups =
            stated.Count > 0
                ? Stated(model)
                : sizes
                    .OrderByDescending(size => size.Value)
                    .Take(model.Shocks.Length > MostAlone + 1 ? MostAlone : MostAlone + 1)
                    .ToDictionary(size => size.Key, size => size.Key);
        List<string> order = [.. stated.Keys, .. model.Shocks, Other, Initial];
        return parts
            .GroupBy(part =>
                (part.Period, Group: groups.GetValueOrDefault(part.Shock, part.Shock == Initial ? Initial : Other))
            )
            .OrderBy(group => order.IndexOf(group.Key.Group))
            .Select(group => (group.Key.Period, group.Key.Group, group.Sum(part => part.Contribution)));
    }

    public Phrase Title(string group, Labels labels) =>
        stated.TryGetValue(group, out var own) ? own.Title ?? group
        : group == Initial ? new Phrase("Initial conditions", "Condições iniciais")
        : group == Other ? new Phrase("Other shocks", "Outros choques")
        : labels[group].Name;
}
