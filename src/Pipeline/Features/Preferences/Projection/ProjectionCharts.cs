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
        var (chart, outcomes) = (After(name), Outcomes(name));
        var sets = paths.Select(row => row.Set).Distinct();
        Trace[] traces =
        [
            chart.Past(Words.Actual),
            .. sets.Select(
                (set, index) => chart.Line(title(set), index == 0 ? Mark.Line : Mark.Dashed, Path(set, name), index)
            ),
            .. outcomes.Points.Any(point => double.IsFinite(point.Y)) ? [outcomes] : Array.Empty<Trace>(),
        ];
        return Plots.OverTime($"projection-{Words.Slug(name)}", labels.Title(name), labels[name].Unit, traces);
    }

    /// <summary>The lead rule's path inside its bands.</summary>
    public Chart Fan(string name)
    {
        var (chart, lead) = (After(name), Path(paths[0].Set, name));
        var bands = files.Read(ProjectionFiles.Fan).Where(row => row.Variable == name).ToLookup(row => row.Uncertainty);
        ForecastPath Within(FanSource source) =>
            lead with
            {
                Steps =
                [
                    .. lead.Steps.Zip(bands[source], (step, row) =>
                        step with
                        {
                            Bands = [new(0.9, row.Q05, row.Q95), new(0.5, row.Q25, row.Q75)],
                        }
                    ),
                ],
            };
        List<Trace> traces =
        [
            .. chart.Fan(Within(FanSource.Shocks), 0, "", "", new("90%, shocks", "90%, choques")),
            Outcomes(name) with
            {
                Name = "",
            },
        ];
        if (bands.Contains(FanSource.ShocksAndParameters))
        {
            traces.Insert(
                0,
                chart.Band(
                    new("90%, with parameters", "90%, com parâmetros"),
                    Within(FanSource.ShocksAndParameters),
                    0,
                    4
                )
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

    private IEnumerable<ProjectionRow> Rows(string set, string name) =>
        paths.Where(row => row.Set == set && row.Variable == name);

    private ForecastPath Path(string set, string name) =>
        new(name, Units.Quoted, [.. Rows(set, name).Select(row => new ForecastStep($"{row.Period}", row.Projected))]);

    private Trace Outcomes(string name) =>
        Plots.Series(Outcome, Mark.Dots, Rows(paths[0].Set, name), row => (row.Period, row.Outcome), Trace.Ink);

    private FanChart After(string name)
    {
        var recent = table
            .Series(name)
            .Where(item => item.When < paths[0].Period)
            .TakeLast(2 * (int)table.Sample.Frequency + 1)
            .ToArray();
        return new(
            new(IsDated: true),
            ForecastPath.From(recent[0].When, name, recent.Select(item => item.Value)).In(Units.Quoted, labels)
        );
    }
}
