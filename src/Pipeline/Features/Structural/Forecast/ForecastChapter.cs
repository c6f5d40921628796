using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed class ForecastChapter(Study study, RunFiles files)
{
    /// <summary>A scenario that needs a shock of more standard deviations than this is called unlikely.</summary>
    private const double LargeShock = 3;

    private static readonly Phrase Scenario = new("Scenario", "Cenário");

    private readonly ForecastPlan plan = new(study);
    private readonly ModelLabels labels = new(study, files);
    private readonly BandsRow bands = files.Read(Bands)[0];
    private readonly ILookup<(string Scenario, string Variable), OutlookRow> paths = files
        .Read(Paths)
        .ToLookup(row => (row.Scenario, row.Variable));

    private string[] Shown =>
        [
            .. (
                plan.Shown?.Select(item => item.Text()) ?? ModelLabels.ShownIn(files).Take(SmoothChapter.MostCharts)
            ).Distinct(),
        ];

    private Phrase Note =>
        ModelLabels.BandNote(bands)
        + new Phrase(
            " They allow for future shocks and for what is not known of today, but not for errors in the model.",
            " Elas incluem os choques futuros e o que não se sabe de hoje, mas não erros do modelo."
        );

    public Chapter Write() =>
        new(
            "forecast",
            new Phrase("The model's forecasts", "As previsões do modelo"),
            [Outlook(Shown[0]), .. Risk(), .. Shown.Skip(1).Take(1).Select(Outlook), .. Remarks()],
            [
                .. Shown.Select(name => FanChart(Baseline, name)),
                .. ChanceTable(),
                .. plan.Scenarios.SelectMany(scenario => Shown.Select(name => FanChart(scenario.Name, name))),
                .. plan.Scenarios.Select(scenario => scenario.Name).Prepend(Baseline).Select(PathTable),
            ]
        )
        {
            IsHeadline = plan.IsStated,
        };

    /// <summary>Each scenario's result, and what the starting point lacks.</summary>
    public IEnumerable<Phrase> Remarks() => [.. plan.Scenarios.Select(Effect), .. Unobserved()];

    private IEnumerable<Phrase> Unobserved()
    {
        var data = files.Read(PosteriorFiles.Data);
        Phrase[] missing =
        [
            .. data.Names.Where((_, series) => double.IsNaN(data[^1].Values[series])).Select(labels.Name),
        ];
        if (missing.Length == 0)
            yield break;
        yield return Phrase.Of(
            $"The forecasts start from {labels.When(data[^1].Period)}, where the model infers what has no data: {Phrase.List(missing)}.",
            $"As previsões começam após {labels.When(data[^1].Period)}, em que o modelo infere o que não tem dados: {Phrase.List(missing)}."
        );
    }

    private Phrase Title(string scenario) =>
        Array.Find(plan.Scenarios, stated => stated.Name == scenario)?.Title
        ?? new Phrase("Baseline", "Cenário básico");

    private Phrase NoteOf(string scenario) =>
        Note + (Array.Find(plan.Scenarios, stated => stated.Name == scenario)?.Note is { } own ? " " + own : "");

    private Phrase Milestones(string scenario, string name)
    {
        var rows = ForecastStage.Milestones([.. paths[(scenario, name)]]);
        var decimals = ModelLabels.Decimals(rows.SelectMany(row => new[] { row.Lower, row.Upper }));
        Phrase Milestone(OutlookRow row, int place) =>
            (place == 0 ? labels.Amount(name, row.Median, decimals) : ModelLabels.Number(row.Median, decimals))
            + new Phrase(" for ", " para ")
            + labels.When(row.Period)
            + ModelLabels.Range(row.Lower, row.Upper, decimals, place == 0 ? bands.Level : null);
        return Phrase.List(rows.Select(Milestone));
    }

    private Phrase Outlook(string name) =>
        Phrase.Of(
            $"The median {labels.Name(name)} forecast is {Milestones(Baseline, name)}.",
            $"A previsão mediana de {labels.Name(name)} é de {Milestones(Baseline, name)}."
        );

    private IEnumerable<Phrase> Risk() =>
        from rows in files
            .Read(Chances)
            .Where(row => row.Scenario == Baseline && double.IsFinite(row.Outside))
            .GroupBy(row => row.Variable)
        let years = Phrase.List(
            rows.Select(row =>
                Phrase.Of(
                    $"{Words.Share(row.Outside)} in {Period.Parse(row.Period).Year} ({Words.Share(row.Above)} above it)",
                    $"{Words.Share(row.Outside)} em {Period.Parse(row.Period).Year} ({Words.Share(row.Above)} acima dela)"
                )
            )
        )
        select Phrase.Of(
            $"The chance that {labels.Name(rows.Key)} ends the year outside its band is {years}.",
            $"A probabilidade de {labels.Name(rows.Key)} terminar o ano fora da banda é de {years}."
        );

    private Phrase Effect(StatedScenario scenario)
    {
        var name = Shown.Except(scenario.Held).FirstOrDefault(Shown[0]);
        var result = Phrase.Of(
            $"In the scenario \"{scenario.Title}\", the {labels.Name(name)} forecast is {Milestones(scenario.Name, name)}.",
            $"No cenário \"{scenario.Title}\", a previsão de {labels.Name(name)} é de {Milestones(scenario.Name, name)}."
        );
        var sizes = files.Read(Shocks).Where(row => row.Scenario == scenario.Name && double.IsFinite(row.InStdDevs));
        return sizes.MaxBy(row => Math.Abs(row.InStdDevs)) is { InStdDevs: > LargeShock or < -LargeShock } largest
            ? result
                + Phrase.Of(
                    $" The model finds it unlikely: it needs {Math.Abs(largest.InStdDevs):F1} standard deviations of {labels.Name(largest.Shock)} in {largest.Period}.",
                    $" O modelo o considera improvável: exige {Math.Abs(largest.InStdDevs):F1} desvios-padrão de {labels.Name(largest.Shock)} em {largest.Period}."
                )
            : result;
    }

    private Chart FanChart(string scenario, string name)
    {
        var path = paths[(scenario, name)].ToArray();
        var past = files
            .Read(SmoothFiles.States)
            .Where(row => row.Variable == name)
            .TakeLast(Math.Max(16, path.Length))
            .ToArray();
        var today = labels.At(past[^1].Period, past[^1].Smoothed);
        Trace Ahead(
            Phrase legend,
            Mark mark,
            int colour,
            Point start,
            IEnumerable<OutlookRow> rows,
            Func<OutlookRow, (double, double)> values
        ) =>
            new(
                legend,
                mark,
                [start, .. rows.Select(row => labels.At(row.Period, values(row).Item1, values(row).Item2))]
            )
            {
                Colour = colour,
            };

        var colour = scenario == Baseline ? 0 : 2;
        List<Trace> traces =
        [
            Ahead("", Mark.Band, colour, today with { Y = past[^1].Lower, Z = past[^1].Upper }, path, row =>
                (row.Lower, row.Upper)
            ),
            Ahead("", Mark.Band, colour, today with { Z = today.Y }, path, row =>
                (row.LowerQuartile, row.UpperQuartile)
            ),
            Trace.Of(
                labels.IsObserved(name) ? Words.Actual : new Phrase("Smoothed", "Suavizado"),
                Mark.Line,
                past,
                row => labels.At(row.Period, row.Smoothed),
                Trace.Ink
            ),
            Ahead(new Phrase("Median", "Mediana"), Mark.Line, colour, today, path, row => (row.Median, double.NaN)),
        ];
        if (scenario != Baseline)
        {
            traces.Add(
                Ahead(Title(Baseline), Mark.Dashed, 0, today, paths[(Baseline, name)], row => (row.Median, double.NaN))
            );
        }

        if (plan.Band?["variable"]!.Text() == name)
        {
            var periods = past.Select(row => row.Period).Concat(path.Select(row => row.Period)).Select(Period.Parse);
            var limits = periods.Select(period => (When: period, Band: plan.BandIn(period, files))).ToArray();
            traces.Add(
                Plots.Series(
                    new Phrase("Limits", "Limites"),
                    Mark.Dashed,
                    limits,
                    item => (item.When, item.Band.Floor),
                    1
                )
            );
            traces.Add(Plots.Series("", Mark.Dashed, limits, item => (item.When, item.Band.Ceiling), 1));
        }

        return labels.OverTime(
            $"forecast-{Words.Slug(scenario)}-{Words.Slug(name)}",
            scenario == Baseline ? labels.Title(name) : labels.Title(name) + ". " + Title(scenario),
            labels.Unit(name),
            new Phrase(
                "The darker band holds half the outcomes. ",
                "A banda mais escura contém metade dos resultados. "
            ) + ModelLabels.BandNote(bands),
            [.. traces]
        );
    }

    private Table PathTable(string scenario)
    {
        var steps = paths[(scenario, Shown[0])].Select((row, step) => (row.Period, Step: step));
        var table = Table
            .Of(
                $"forecast-{Words.Slug(scenario)}",
                new Phrase("Forecasts. ", "Previsões. ") + Title(scenario),
                Paths,
                steps
            )
            .Column(Words.Period, item => item.Period);
        foreach (var name in Shown.Take(4))
        {
            var path = paths[(scenario, name)].ToArray();
            var title = labels.Name(name);
            table = table.Numbers(
                [title, title + new Phrase(", lower", ", inferior"), title + new Phrase(", upper", ", superior")],
                item => [path[item.Step].Median, path[item.Step].Lower, path[item.Step].Upper],
                ModelLabels.Decimals(path.Select(row => row.Upper).Concat(path.Select(row => row.Lower)))
            );
        }

        return table.Noting(new Phrase("Medians. ", "Medianas. ") + NoteOf(scenario));
    }

    private IEnumerable<Table> ChanceTable() =>
        from rows in files.Read(Chances).GroupBy(row => row.Variable)
        let title = Phrase.Of(
            $"{labels.Title(rows.Key)}: the chance of ending each year outside the band, in %",
            $"{labels.Title(rows.Key)}: probabilidade de terminar cada ano fora da banda, em %"
        )
        select Table
            .Of("forecast-chances", title, Chances, rows)
            .Column(Scenario, row => Title(row.Scenario))
            .Column(Words.Period, row => row.Period)
            .Numbers([new("Floor", "Piso"), new("Ceiling", "Teto")], row => [row.Floor, row.Ceiling], 2)
            .Numbers(
                [new("Below", "Abaixo"), new("Above", "Acima"), new("Outside", "Fora")],
                row => [100 * row.Below, 100 * row.Above, 100 * row.Outside],
                0
            )
            .Noting(
                new Phrase(
                    "Past the sample, the band keeps its last values.",
                    "Depois da amostra, a banda mantém seus últimos valores."
                )
            );
}
