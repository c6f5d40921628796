using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The fans, and the tables of paths and chances.</summary>
internal sealed class ForecastExhibits(ForecastPlan plan, Labels labels, QuotedForecasts forecasts, RunFiles files)
{
    private readonly Timeline time = ModelNames.Timeline(files);
    private readonly BandsRow bands = files.Read(Bands)[0];

    private Phrase Note =>
        bands.Note
        + new Phrase(
            " They allow for future shocks and for what is not known of today, but not for errors in the model.",
            " Elas incluem os choques futuros e o que não se sabe de hoje, mas não erros do modelo."
        );

    public Chart Fan(string scenario, string name)
    {
        var path = forecasts.Banded(scenario, name);
        var recent = files
            .Read(SmoothFiles.States)
            .Where(row => row.Variable == name)
            .TakeWhile(row => row.Period != path.Steps[0].Period)
            .TakeLast(Math.Max(16, path.Steps.Length));
        ForecastStep[] past =
        [
            .. recent.Select(row => new ForecastStep(
                row.Period,
                row.Smoothed,
                new Band(bands.Level, row.Lower, row.Upper)
            )),
        ];
        var chart = new FanChart(time, new ForecastPath(name, Units.Model, past).In(Units.Quoted, labels));
        var history = ModelNames.IsObserved(files, name) ? Words.Actual : new Phrase("Smoothed", "Suavizado");
        List<Trace> traces = [.. chart.Fan(path, scenario == plan.Lead ? 0 : 2, history, new("Median", "Mediana"), "")];
        if (scenario != plan.Lead && (plan[scenario]?.Base ?? plan.Lead) is var other)
            traces.Add(chart.Line(plan.Title(other), Mark.Dashed, forecasts.Path(other, name), 0));
        if (forecasts.HasRecord(scenario, name) && forecasts.Path(scenario, name).Steps is var own)
        {
            traces.Add(
                Trace.Of(
                    new("The model's own band", "Banda do próprio modelo"),
                    Mark.Dashed,
                    own,
                    step => time.At(step.Period, step.Bands[0].Lower),
                    Trace.Grey
                )
            );
            traces.Add(Trace.Of("", Mark.Dashed, own, step => time.At(step.Period, step.Bands[0].Upper), Trace.Grey));
        }

        if (plan.Band?.Variable == name)
        {
            var limits = past.Concat(path.Steps)
                .Select(step => Period.Parse(step.Period))
                .ToDictionary(when => when, when => plan.Band.In(when, files));
            traces.Add(
                Plots.Series(
                    new("Limits", "Limites"),
                    Mark.Dashed,
                    limits,
                    item => (item.Key, Quoted(name, item.Value.Floor)),
                    1
                )
            );
            traces.Add(Plots.Series("", Mark.Dashed, limits, item => (item.Key, Quoted(name, item.Value.Ceiling)), 1));
        }

        return time.Chart(
            $"forecast-{Words.Slug(scenario)}-{Words.Slug(name)}",
            scenario == Scenario.Baseline && scenario == plan.Lead
                ? labels.Heading(name)
                : labels.Heading(name) + ". " + plan.Title(scenario),
            labels[name].Unit,
            new Phrase(
                "The darker band holds half the outcomes. ",
                "A banda mais escura contém metade dos resultados. "
            )
                + bands.Note
                + forecasts.RecordRemark(scenario, name),
            [.. traces]
        );
    }

    public Table PathTable(string scenario, string[] variables)
    {
        var shown = variables.Take(4).Select(name => forecasts.Path(scenario, name)).ToArray();
        var periods = shown.MaxBy(path => path.Steps.Length)!.Steps.Select(step => step.Period);
        var table = Table
            .Of(
                $"forecast-{Words.Slug(scenario)}",
                new Phrase("Forecasts. ", "Previsões. ") + plan.Title(scenario),
                Paths,
                periods
            )
            .Column(Words.Period, period => period);
        foreach (var path in shown)
        {
            var title = labels[path.Variable].Name;
            table = table.Numbers(
                [title, title + new Phrase(", lower", ", inferior"), title + new Phrase(", upper", ", superior")],
                period =>
                    Array.Find(path.Steps, step => step.Period == period) is { Bands: [var band, ..] } own
                        ? [own.Value, band.Lower, band.Upper]
                        : [double.NaN, double.NaN, double.NaN],
                QuotedForecasts.Decimals(path.Steps)
            );
        }

        return table.Noting(new Phrase("Medians. ", "Medianas. ") + NoteOf(scenario));
    }

    public IEnumerable<Table> ChanceTable() =>
        from rows in files.Read(Chances).GroupBy(row => row.Variable)
        let title = Phrase.Of(
            $"{labels.Heading(rows.Key)}: the chance of ending each year outside the band, in %",
            $"{labels.Heading(rows.Key)}: probabilidade de terminar cada ano fora da banda, em %"
        )
        select Table
            .Of("forecast-chances", title, Chances, rows)
            .Column(Words.Scenario, row => plan.Title(row.Scenario))
            .Column(Words.Period, row => row.Period)
            .Numbers(
                [new("Floor", "Piso"), new("Ceiling", "Teto")],
                row => [Quoted(row.Variable, row.Floor), Quoted(row.Variable, row.Ceiling)],
                2
            )
            .Numbers(
                [
                    new("Below", "Abaixo"),
                    new("Above", "Acima"),
                    new("Outside", "Fora"),
                    .. forecasts
                        .Record.Take(1)
                        .Select(_ => new Phrase("Outside, from the record", "Fora, pelo histórico")),
                ],
                row =>
                    [
                        100 * row.Below,
                        100 * row.Above,
                        100 * row.Outside,
                        100 * (forecasts.FromRecord(row)?.Outside ?? double.NaN),
                    ],
                0
            )
            .Noting(
                new Phrase(
                    "Past the sample, the band keeps its last values.",
                    "Depois da amostra, a banda mantém seus últimos valores."
                )
            );

    private double Quoted(string name, double value) => labels[name].Convert(value, plan.Settings.Units, Units.Quoted);

    private Phrase NoteOf(string scenario) => Note + (plan[scenario]?.Note is { } own ? " " + own : "");
}
