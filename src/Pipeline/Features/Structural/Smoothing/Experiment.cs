using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>A table of [experiments]: a scenario that starts from the steady state, and what others publish for it.</summary>
internal sealed class Experiment
{
    private readonly Dictionary<(string Variable, int Period), double> published = [];
    private readonly Setting[] shown;

    public Experiment(string name, Setting table)
    {
        Scenario = new Scenario(name, table, "horizon", "variables", "published");
        Horizon = table["horizon"]?.Integer(1, Scenario.LongestHorizon) ?? SmoothPlan.UsualHorizon;
        var figures = table["published"]?.Entries ?? [];
        foreach (var (variable, entry) in figures)
        {
            var values = entry.IsTable
                ? entry.Entries.Select(item => (int.TryParse(item.Key, out var period) ? period : 0, item.Value))
                : entry.SomeItems().Select((item, index) => (index + 1, item));
            foreach (var (period, value) in values)
            {
                published[(variable, period)] =
                    period >= 1 && period <= Horizon
                        ? value.Number()
                        : throw value.Error($"expected a period from 1 to the horizon, {Horizon}.");
            }
        }

        shown =
        [
            .. table["variables"]?.SomeItems() ?? [.. Scenario.Held.Select(table.With)],
            .. figures.Select(entry => entry.Value.With(entry.Key)),
        ];
    }

    public Scenario Scenario { get; }

    public int Horizon { get; }

    public void CheckNames(StudyModel model)
    {
        Scenario.CheckNames(model.Variables, model.Shocks);
        foreach (var name in shown)
            name.Choice(model.Variables);
    }

    /// <summary><paramref name="usual"/> are the variables to follow if the table names none but those that it holds.</summary>
    public IEnumerable<ExperimentRow> Run(SolvedDraws draws, string[] usual, StageContext context)
    {
        var model = draws.Model;
        var resolver = new ScenarioResolver(
            model.Variables,
            model.Shocks,
            Horizon,
            from => from.Integer(1, Horizon) - 1,
            warning => context.Warn(warning)
        );
        var scenario = resolver.Resolve(Scenario);
        var isStated = (Scenario.Table["variables"] ?? Scenario.Table["published"]) is not null;
        string[] names = [.. shown.Select(name => name.Text()).Union(isStated ? [] : usual)];
        double[,] Effect(SolvedModel draw) =>
            draw.Ahead(names.Union(Scenario.Held), Horizon).Experiment(scenario.Model) is var result && result.IsOk
                ? result.ResultValue
                : throw scenario.Refusal(result.ErrorValue, step => $"{step + 1}", model.Variables);

        var central = Effect(draws.Central);
        var fan = draws.Count == 0 ? null : Fans.ofValues(model.Requests.Level, Array.ConvertAll(draws.All, Effect));
        return from name in names.Index()
            from step in Enumerable.Range(0, Horizon)
            select new ExperimentRow(
                Scenario.Name,
                name.Item,
                step + 1,
                central[step, name.Index],
                fan?.Lower[step, name.Index] ?? double.NaN,
                fan?.Upper[step, name.Index] ?? double.NaN,
                published.GetValueOrDefault((name.Item, step + 1), double.NaN)
            );
    }
}
