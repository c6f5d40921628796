using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The forecasts in quoted units, whichever their files have.</summary>
internal sealed class ForecastChapter(Study study, RunFiles files)
{
    /// <summary>A scenario that needs a shock of more standard deviations than this is called unlikely.</summary>
    private const double LargeShock = 3;

    private readonly ForecastPlan plan = new(study);
    private readonly Labels labels = ModelNames.Labels(study, files);
    private readonly Timeline time = ModelNames.Timeline(files);
    private readonly BandsRow bands = files.Read(Bands)[0];
    private readonly Dictionary<(string Scenario, string Variable), ForecastPath> paths = ReadPaths(files)
        .ToDictionary(item => (item.Scenario, item.Path.Variable), item => item.Path);

    private string[] Shown =>
        [.. (plan.Shown?.Select(item => item.Text()) ?? ModelNames.Shown(files).Take(Plots.MostCharts)).Distinct()];

    private Phrase Note =>
        bands.Note
        + new Phrase(
            " They allow for future shocks and for what is not known of today, but not for errors in the model.",
            " Elas incluem os choques futuros e o que não se sabe de hoje, mas não erros do modelo."
        );

    /// <summary>The baseline's first three paths.</summary>
    public static IEnumerable<ForecastPath> Leading(RunFiles files) =>
        ReadPaths(files).Where(item => item.Scenario == Baseline).Select(item => item.Path).Take(3);

    /// <summary>The first three years' ends, or else the first and last periods.</summary>
    public static ForecastStep[] Milestones(ForecastPath path) =>
        path
            .Steps.Where(step => Period.TryParse(step.Period) is { Frequency: not Frequency.Annual, IsYearEnd: true })
            .Take(3)
            .ToArray()
            is [_, ..] ends
            ? ends
            : [.. new[] { path.Steps[0], path.Steps[^1] }.Distinct()];

    public Chapter Write() =>
        new(
            "forecast",
            new Phrase("The model's forecasts", "As previsões do modelo"),
            [Outlook(Shown[0]), .. Risk(), .. Shown.Skip(1).Take(1).Select(Outlook), .. Remarks()],
            [
                .. Shown.Select(name => Fan(Baseline, name)),
                .. ChanceTable(),
                .. plan.Scenarios.SelectMany(scenario => Shown.Select(name => Fan(scenario.Name, name))),
                .. plan.Scenarios.Select(scenario => scenario.Name).Prepend(Baseline).Select(PathTable),
            ]
        )
        {
            IsHeadline = plan.IsStated,
        };

    public IEnumerable<string> Summary()
    {
        foreach (var path in Leading(files).Select(path => path.In(Units.Quoted, labels)))
        {
            var figures = Milestones(path)
                .Select(step => Figures.Plainly(step.Period, step.Value, step.Bands[0].Lower, step.Bands[0].Upper));
            yield return FormattableString.Invariant(
                $"Forecast of {labels[path.Variable].Name}, with {100 * bands.Level:0.#}% bands: {string.Join(", ", figures)}"
            );
        }

        foreach (var years in files.Read(Chances).Where(row => row.Scenario == Baseline).GroupBy(row => row.Variable))
        {
            var figures = years.Select(row => $"{Words.Share(row.Outside)} in {row.Period}");
            yield return $"Chance that {labels[years.Key].Name} is outside its band: {string.Join(", ", figures)}";
        }

        foreach (var remark in Remarks())
            yield return remark.English;
    }

    private ForecastPath Path(string scenario, string name) => paths[(scenario, name)].In(Units.Quoted, labels);

    private double Quoted(string name, double value) => labels[name].Convert(value, plan.Units, Units.Quoted);

    /// <summary>Each scenario's result, and what the starting point lacks.</summary>
    private IEnumerable<Phrase> Remarks() => [.. plan.Scenarios.Select(Effect), .. Unobserved()];

    private IEnumerable<Phrase> Unobserved()
    {
        var data = files.Read(PosteriorFiles.Data);
        Phrase[] missing =
        [
            .. data.Names.Where((_, series) => double.IsNaN(data[^1].Values[series])).Select(name => labels[name].Name),
        ];
        if (missing.Length == 0)
            yield break;
        yield return Phrase.Of(
            $"The forecasts start from {time.When(data[^1].Period)}, where the model infers what has no data: {Phrase.List(missing)}.",
            $"As previsões começam após {time.When(data[^1].Period)}, em que o modelo infere o que não tem dados: {Phrase.List(missing)}."
        );
    }

    private Phrase Title(string scenario) =>
        Array.Find(plan.Scenarios, stated => stated.Name == scenario)?.Title
        ?? new Phrase("Baseline", "Cenário básico");

    private Phrase NoteOf(string scenario) =>
        Note + (Array.Find(plan.Scenarios, stated => stated.Name == scenario)?.Note is { } own ? " " + own : "");

    private Phrase Milestones(string scenario, string name)
    {
        var steps = Milestones(Path(scenario, name));
        var decimals = Decimals(steps);
        Phrase Milestone(ForecastStep step, int place) =>
            Figures.Amount(step.Value, decimals, place == 0 ? labels[name].Unit : "")
            + new Phrase(" for ", " para ")
            + time.When(step.Period)
            + Figures.Range(step.Bands[0].Lower, step.Bands[0].Upper, decimals, place == 0 ? bands.Level : null);
        return Phrase.List(steps.Select(Milestone));
    }

    private static int Decimals(ForecastStep[] steps) =>
        Figures.Decimals(steps.SelectMany(step => new[] { step.Bands[0].Lower, step.Bands[0].Upper }));

    private Phrase Outlook(string name) =>
        Phrase.Of(
            $"The median {labels[name].Name} forecast is {Milestones(Baseline, name)}.",
            $"A previsão mediana de {labels[name].Name} é de {Milestones(Baseline, name)}."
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
            $"The chance that {labels[rows.Key].Name} ends the year outside its band is {years}.",
            $"A probabilidade de {labels[rows.Key].Name} terminar o ano fora da banda é de {years}."
        );

    private Phrase Effect(Scenario scenario)
    {
        var name = Shown.Except(scenario.Held).FirstOrDefault(Shown[0]);
        var result = Phrase.Of(
            $"In the scenario \"{scenario.Title}\", the {labels[name].Name} forecast is {Milestones(scenario.Name, name)}.",
            $"No cenário \"{scenario.Title}\", a previsão de {labels[name].Name} é de {Milestones(scenario.Name, name)}."
        );
        var sizes = files.Read(Shocks).Where(row => row.Scenario == scenario.Name && double.IsFinite(row.InStdDevs));
        return sizes.MaxBy(row => Math.Abs(row.InStdDevs)) is { InStdDevs: > LargeShock or < -LargeShock } largest
            ? result
                + Phrase.Of(
                    $" The model finds it unlikely: it needs {Math.Abs(largest.InStdDevs):F1} standard deviations of {labels[largest.Shock].Name} in {largest.Period}.",
                    $" O modelo o considera improvável: exige {Math.Abs(largest.InStdDevs):F1} desvios-padrão de {labels[largest.Shock].Name} em {largest.Period}."
                )
            : result;
    }

    private Chart Fan(string scenario, string name)
    {
        var path = Path(scenario, name);
        var recent = files
            .Read(SmoothFiles.States)
            .Where(row => row.Variable == name)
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
        List<Trace> traces = [.. chart.Fan(path, scenario == Baseline ? 0 : 2, history, new("Median", "Mediana"), "")];
        if (scenario != Baseline)
            traces.Add(chart.Line(Title(Baseline), Mark.Dashed, Path(Baseline, name), 0));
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
            scenario == Baseline ? labels.Heading(name) : labels.Heading(name) + ". " + Title(scenario),
            labels[name].Unit,
            new Phrase(
                "The darker band holds half the outcomes. ",
                "A banda mais escura contém metade dos resultados. "
            ) + bands.Note,
            [.. traces]
        );
    }

    private Table PathTable(string scenario)
    {
        var steps = Path(scenario, Shown[0]).Steps.Select((row, step) => (row.Period, Step: step));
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
            var path = Path(scenario, name).Steps;
            var title = labels[name].Name;
            table = table.Numbers(
                [title, title + new Phrase(", lower", ", inferior"), title + new Phrase(", upper", ", superior")],
                item => [path[item.Step].Value, path[item.Step].Bands[0].Lower, path[item.Step].Bands[0].Upper],
                Decimals(path)
            );
        }

        return table.Noting(new Phrase("Medians. ", "Medianas. ") + NoteOf(scenario));
    }

    private IEnumerable<Table> ChanceTable() =>
        from rows in files.Read(Chances).GroupBy(row => row.Variable)
        let title = Phrase.Of(
            $"{labels.Heading(rows.Key)}: the chance of ending each year outside the band, in %",
            $"{labels.Heading(rows.Key)}: probabilidade de terminar cada ano fora da banda, em %"
        )
        select Table
            .Of("forecast-chances", title, Chances, rows)
            .Column(new("Scenario", "Cenário"), row => Title(row.Scenario))
            .Column(Words.Period, row => row.Period)
            .Numbers(
                [new("Floor", "Piso"), new("Ceiling", "Teto")],
                row => [Quoted(row.Variable, row.Floor), Quoted(row.Variable, row.Ceiling)],
                2
            )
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
