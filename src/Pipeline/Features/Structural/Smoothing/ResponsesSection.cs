using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The experiments beside their published figures, and the responses to each shock.</summary>
internal sealed class ResponsesSection(SmoothPlan plan, Labels labels, RunFiles files)
{
    private static readonly Phrase Ours = new("Ours", "Nossa");
    private static readonly Phrase Published = new("Published", "Publicada");

    private readonly BandsRow bands = files.Read(Bands)[0];

    public IEnumerable<Phrase> Findings =>
        from scenario in plan.Experiments.Select(item => item.Scenario)
        let free = Paths(scenario).Where(path => !scenario.Held.Contains(path.Key))
        from path in free.OrderByDescending(path => path.Any(HasFigure)).Take(1)
        select Peak(scenario, path);

    /// <summary>Charts come together, so that they fill their rows.</summary>
    public IEnumerable<Block> Blocks =>
        [
            .. plan
                .Experiments.Select(item => item.Scenario)
                .SelectMany(ExperimentBlocks)
                .OrderBy(block => block is Table),
            .. ResponseCharts(),
        ];

    private Phrase Note =>
        new Phrase("In deviations from the steady state. ", "Em desvios do estado estacionário. ")
        + (
            bands.Draws > 0
                ? bands.Note
                : new Phrase("No chain ran, so there is no band.", "Sem cadeias, não há banda.")
        );

    private static bool HasFigure(ExperimentRow row) => double.IsFinite(row.Published);

    private static Chart Ahead(string id, Phrase title, Phrase unit, Phrase note, params Trace[] traces) =>
        new(id, title, new Axis(Words.Period), new Axis(unit), traces, note);

    private IEnumerable<IGrouping<string, ExperimentRow>> Paths(Scenario scenario) =>
        files.Read(SmoothFiles.Experiments).Where(row => row.Experiment == scenario.Name).GroupBy(row => row.Variable);

    private Phrase Peak(Scenario scenario, IGrouping<string, ExperimentRow> path)
    {
        var (peak, figures) = (path.MaxBy(row => Math.Abs(row.Response))!, path.Where(HasFigure).ToArray());
        var (name, decimals) = (labels[path.Key].Name, Figures.Decimals(peak.Response, peak.Lower, peak.Upper));
        var size =
            Figures.Number(peak.Response, decimals) + Figures.Range(peak.Lower, peak.Upper, decimals, bands.Level);
        var own = Phrase.Of(
            $"{scenario.Title}: the largest effect on {name} is {size}, in period {peak.Period}.",
            $"{scenario.Title}: o maior efeito sobre {name} é {size}, no período {peak.Period}."
        );
        if (figures.MaxBy(row => Math.Abs(row.Published)) is not { } theirs)
            return own;
        var (value, inside) = (
            Figures.Number(theirs.Published, Figures.Decimals(theirs.Published)),
            figures.Count(row => row.Lower <= row.Published && row.Published <= row.Upper)
        );
        return own
            + Phrase.Of(
                $" The largest published is {value}, in period {theirs.Period}",
                $" O maior publicado é {value}, no período {theirs.Period}"
            )
            + (
                bands.Draws == 0
                    ? "."
                    : Phrase.Of(
                        $", and our {100 * bands.Level:0.#}% band holds {inside} of the {figures.Length} published figures.",
                        $", e nossa banda de {100 * bands.Level:0.#}% contém {inside} dos {figures.Length} valores publicados."
                    )
            );
    }

    private IEnumerable<Block> ExperimentBlocks(Scenario scenario)
    {
        var (id, note) = (
            $"experiment-{Words.Slug(scenario.Name)}",
            Note + (scenario.Note is null ? "" : " " + scenario.Note)
        );
        foreach (var path in Paths(scenario))
        {
            var figures = path.Where(HasFigure).ToArray();
            yield return Ahead(
                $"{id}-{Words.Slug(path.Key)}",
                scenario.Title + ": " + labels[path.Key].Name,
                labels[path.Key].ModelUnit,
                note,
                Trace.Of("", Mark.Band, path, row => new(row.Period, row.Lower, row.Upper), 0),
                Trace.Of(figures.Length > 0 ? Ours : "", Mark.Line, path, row => new(row.Period, row.Response), 0),
                Trace.Of(
                    figures.Length > 0 ? Published : "",
                    Mark.Dots,
                    figures,
                    row => new(row.Period, row.Published),
                    1
                )
            );
        }

        if (Paths(scenario).SelectMany(path => path.Where(HasFigure)).ToArray() is [_, ..] rows)
        {
            yield return Table
                .Of(id, scenario.Title, SmoothFiles.Experiments, rows)
                .Column(Words.Variable, row => labels.Heading(row.Variable))
                .Number(Words.Period, row => row.Period)
                .Numbers(
                    [Published, Ours, Words.Lower, Words.Upper],
                    row => [row.Published, row.Response, row.Lower, row.Upper],
                    Figures.Decimals(rows.Select(row => row.Response))
                )
                .Noting(note);
        }
    }

    private IEnumerable<Chart> ResponseCharts() =>
        files
            .Read(Responses)
            .GroupBy(row => (row.Shock, row.Variable))
            .Take(plan.StatesResponses ? int.MaxValue : Plots.MostCharts)
            .Select(path =>
                Ahead(
                    $"response-{Words.Slug(path.Key.Shock)}-{Words.Slug(path.Key.Variable)}",
                    Phrase.Of(
                        $"{labels.Heading(path.Key.Variable)} after one standard deviation of {labels[path.Key.Shock].Name}",
                        $"{labels.Heading(path.Key.Variable)} após um desvio-padrão de {labels[path.Key.Shock].Name}"
                    ),
                    labels[path.Key.Variable].ModelUnit,
                    Note,
                    Trace.Of("", Mark.Band, path, row => new(row.Period, row.Lower, row.Upper), 0),
                    Trace.Of("", Mark.Line, path, row => new(row.Period, row.Response), 0)
                )
            );
}
