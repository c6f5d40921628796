namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>The first set in <paramref name="paths"/> is the lead rule.</summary>
internal sealed class ProjectionCharts(
    RunFiles files,
    Labels labels,
    List<ProjectionRow> paths,
    Func<string, Phrase> title
)
{
    public static readonly Phrase Outcome = new("Outcome", "Realizado");

    private readonly VariableTable table = VariableTable.Read(files);

    public Chart Paths(string name)
    {
        var (history, outcomes) = (History(name), Outcomes(name));
        var sets = paths.Where(row => row.Variable == name).GroupBy(row => row.Set);
        List<Trace> traces = [history];
        foreach (var (index, set) in sets.Index())
            traces.Add(Continuing(history, Line(title(set.Key), index == 0 ? Mark.Line : Mark.Dashed, set), index));
        if (outcomes.Points.Any(point => double.IsFinite(point.Y)))
            traces.Add(outcomes);
        return Plots.OverTime($"projection-{Words.Slug(name)}", labels.Title(name), labels[name].Unit, [.. traces]);
    }

    /// <summary>The lead rule's path inside its bands.</summary>
    public Chart Fan(string name)
    {
        var history = History(name) with { Name = "" };
        var bands = files.Read(ProjectionFiles.Fan).Where(row => row.Variable == name).ToLookup(row => row.Uncertainty);
        Trace Wide(Phrase legend, FanSource source, int colour) =>
            Continuing(history, Plots.Band(legend, bands[source], row => (row.Period, row.Q05, row.Q95)), colour);

        List<Trace> traces =
        [
            Wide(new("90%, shocks", "90%, choques"), FanSource.Shocks, 0),
            Continuing(history, Plots.Band("", bands[FanSource.Shocks], row => (row.Period, row.Q25, row.Q75)), 0),
            Continuing(history, Line("", Mark.Line, Lead(name)), 0),
            history,
            Outcomes(name) with
            {
                Name = "",
            },
        ];
        if (bands.Contains(FanSource.ShocksAndParameters))
        {
            traces.Insert(
                0,
                Wide(new("90%, with parameters", "90%, com parâmetros"), FanSource.ShocksAndParameters, 4)
            );
        }

        var heading = labels.Title(name) + new Phrase(": fan chart", ": leque");
        return Plots.OverTime($"fan-{Words.Slug(name)}", heading, labels[name].Unit, [.. traces]) with
        {
            Note = new(
                "The darker band holds 50%. Shocks are drawn from the residuals, so crises that dummies absorb are left out.",
                "A faixa mais escura contém 50%. Os choques vêm dos resíduos; crises absorvidas por dummies ficam de fora."
            ),
        };
    }

    private static Trace Line(Phrase name, Mark mark, IEnumerable<ProjectionRow> rows) =>
        Plots.Series(name, mark, rows, row => (row.Period, row.Projected));

    private static Trace Continuing(Trace history, Trace trace, int colour) =>
        trace with
        {
            Colour = colour,
            Points = [history.Points[^1] with { Z = history.Points[^1].Y }, .. trace.Points],
        };

    private IEnumerable<ProjectionRow> Lead(string name) =>
        paths.Where(row => row.Set == paths[0].Set && row.Variable == name);

    private Trace Outcomes(string name) =>
        Plots.Series(Outcome, Mark.Dots, Lead(name), row => (row.Period, row.Outcome), Trace.Ink);

    private Trace History(string name)
    {
        var recent = table
            .Series(name)
            .Where(item => item.When < paths[0].Period)
            .TakeLast(2 * (int)table.Sample.Frequency + 1);
        return Plots.Series(
            Words.Actual,
            Mark.Line,
            recent,
            item => (item.When, labels[name].Natural(item.Value)),
            Trace.Ink
        );
    }
}
