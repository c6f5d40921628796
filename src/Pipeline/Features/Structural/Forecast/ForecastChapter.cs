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

    private readonly Rows<RecordBands.BandRow> record = files.TryRead(RecordBands.Bands) ?? new([], []);

    private RoundSection Round => field ??= new(study, plan, labels, files);

    private DecompositionSection? Decomposition =>
        plan.Decomposed.Length == 0 ? null : field ??= new(study, plan, labels, files, Round.Periods.Contains);

    private string[] Shown =>
        [
            .. (
                plan.Settings.Leading is [_, ..] named
                    ? named.Select(item => item.Text())
                    : ModelNames.Shown(files).Take(Plots.MostCharts)
            ).Distinct(),
        ];

    private Phrase Note =>
        bands.Note
        + new Phrase(
            " They allow for future shocks and for what is not known of today, but not for errors in the model.",
            " Elas incluem os choques futuros e o que não se sabe de hoje, mas não erros do modelo."
        );

    /// <summary>A scenario's first three paths.</summary>
    public static IEnumerable<ForecastPath> Leading(RunFiles files, string scenario) =>
        ReadPaths(files).Where(item => item.Scenario == scenario).Select(item => item.Path).Take(3);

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
            [
                .. Round.Occasion(),
                Outlook(Shown[0]),
                .. Risk(),
                .. Shown.Skip(1).Take(1).Select(Outlook),
                .. Decomposition?.Findings() ?? [],
                .. Remarks(),
            ],
            [
                Round.ShortTableOf(bands, plan.Lead == Scenario.Baseline ? record : []),
                .. Shown.Select(name => Fan(plan.Lead, name)),
                .. ChanceTable(),
                .. Round.AssumptionTables(),
                .. plan
                    .Varied.Take(1)
                    .Select(_ =>
                        new WhatIfWorkbook(files.Read(Weights), plan.Title(plan.Lead), labels, name =>
                            Path(plan.Lead, name)
                        ).Write()
                    ),
                .. Decomposition?.Blocks() ?? [],
                .. plan.InOrder[1..].SelectMany(scenario => Shown.Select(name => Fan(scenario, name))),
                .. plan.InOrder.Select(PathTable),
            ]
        )
        {
            IsHeadline = plan.Settings.Table is not null,
        };

    public IEnumerable<string> Summary()
    {
        foreach (
            var line in Round
                .Occasion()
                .Select(own => own.English)
                .Concat(plan.Settings.PolicyHorizon is null ? [] : Round.Lines())
        )
        {
            yield return line;
        }

        foreach (var path in Leading(files, plan.Lead).Select(own => Banded(plan.Lead, own.Variable)))
        {
            var figures = Reported(path)
                .Select(step => Figures.Plainly(step.Period, step.Value, step.Bands[0].Lower, step.Bands[0].Upper));
            yield return FormattableString.Invariant(
                $"Forecast of {labels[path.Variable].Name}, with {100 * bands.Level:0.#}% bands{(HasRecord(plan.Lead, path.Variable) ? " from the record" : "")}: {string.Join(", ", figures)}"
            );
        }

        foreach (var years in files.Read(Chances).Where(row => row.Scenario == plan.Lead).GroupBy(row => row.Variable))
        {
            var figures = years.Select(Preferred).Select(row => $"{Words.Share(row.Outside)} in {row.Period}");
            yield return $"Chance that {labels[years.Key].Name} is outside its band: {string.Join(", ", figures)}";
        }

        foreach (var remark in Remarks())
            yield return remark.English;
    }

    private ForecastPath Path(string scenario, string name) => paths[(scenario, name)].In(Units.Quoted, labels);

    private bool HasRecord(string scenario, string name) =>
        scenario == Scenario.Baseline && record.Exists(row => row.Variable == name);

    /// <summary>With its bands from the backtest's errors, wherever it has those.</summary>
    private ForecastPath Banded(string scenario, string name)
    {
        ForecastStep Widened(ForecastStep step) =>
            record.Find(row => (row.Variable, row.Period) == (name, step.Period)) is { } row
                ? step with
                {
                    Bands = [new(bands.Level, row.Lower, row.Upper), new(0.5, row.LowerQuartile, row.UpperQuartile)],
                }
                : step;
        var path = Path(scenario, name);
        return HasRecord(scenario, name) ? path with { Steps = Array.ConvertAll(path.Steps, Widened) } : path;
    }

    /// <summary>Null if only the model gives this chance.</summary>
    private RecordBands.RiskRow? FromRecord(ChanceRow row) =>
        files
            .TryRead(RecordBands.Chances)
            ?.Find(own =>
                row.Scenario == Scenario.Baseline && (own.Variable, own.Period) == (row.Variable, row.Period)
            );

    private ChanceRow Preferred(ChanceRow row) =>
        FromRecord(row) is { } own ? row with { Below = own.Below, Above = own.Above, Outside = own.Outside } : row;

    private Phrase RecordRemark(string scenario, string name) =>
        HasRecord(scenario, name)
            ? new Phrase(
                " This allows for the model's past errors.",
                " Isto leva em conta os erros passados do modelo."
            )
            : "";

    /// <summary>With a policy horizon, the steps of the short table.</summary>
    private ForecastStep[] Reported(ForecastPath path) =>
        plan.Settings.PolicyHorizon is null
            ? Milestones(path)
            : Array.FindAll(path.Steps, step => Round.Periods.Contains(step.Period));

    private double Quoted(string name, double value) => labels[name].Convert(value, plan.Settings.Units, Units.Quoted);

    /// <summary>Each scenario's result, and what the starting point lacks.</summary>
    private IEnumerable<Phrase> Remarks() =>
        [.. plan.Settings.Scenarios.Where(own => own.Name != plan.Lead).Select(Effect), .. Unobserved()];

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

    private Phrase NoteOf(string scenario) => Note + (plan[scenario]?.Note is { } own ? " " + own : "");

    private Phrase Milestones(string scenario, string name)
    {
        var steps = Reported(Banded(scenario, name));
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
        plan[plan.Lead] is { } lead
            ? Result(lead, name)
            : Phrase.Of(
                $"The median {labels[name].Name} forecast is {Milestones(plan.Lead, name)}.",
                $"A previsão mediana de {labels[name].Name} é de {Milestones(plan.Lead, name)}."
            ) + RecordRemark(plan.Lead, name);

    private Phrase Result(Scenario scenario, string name) =>
        Phrase.Of(
            $"In the scenario \"{scenario.Title}\", the {labels[name].Name} forecast is {Milestones(scenario.Name, name)}.",
            $"No cenário \"{scenario.Title}\", a previsão de {labels[name].Name} é de {Milestones(scenario.Name, name)}."
        );

    /// <summary>Where the first two variables lie furthest from the scenario that this one builds on.</summary>
    private Phrase Contrast(Scenario scenario)
    {
        var gaps =
            from name in Shown.Take(2)
            let steps = Path(scenario.Name, name)
                .Steps.Zip(Path(scenario.Base, name).Steps, (own, other) => (own.Period, Gap: own.Value - other.Value))
            let most = steps.MaxBy(step => Math.Abs(step.Gap))
            let size = (most.Gap > 0 ? "+" : "") + Figures.Number(most.Gap, Decimals(Path(scenario.Base, name).Steps))
            select Phrase.Of(
                $"{size} for {labels[name].Name} in {most.Period}",
                $"{size} para {labels[name].Name} em {most.Period}"
            );
        return Phrase.Of(
            $" Against \"{plan.Title(scenario.Base)}\", the largest differences are {Phrase.List(gaps)}.",
            $" Frente a \"{plan.Title(scenario.Base)}\", as maiores diferenças são {Phrase.List(gaps)}."
        );
    }

    private IEnumerable<Phrase> Risk() =>
        from rows in files
            .Read(Chances)
            .Where(row => row.Scenario == plan.Lead && double.IsFinite(row.Outside))
            .GroupBy(row => row.Variable)
        let years = Phrase.List(
            rows.Select(Preferred)
                .Select(row =>
                    Phrase.Of(
                        $"{Words.Share(row.Outside)} in {Period.Parse(row.Period).Year} ({Words.Share(row.Above)} above it)",
                        $"{Words.Share(row.Outside)} em {Period.Parse(row.Period).Year} ({Words.Share(row.Above)} acima dela)"
                    )
                )
        )
        select Phrase.Of(
            $"The chance that {labels[rows.Key].Name} ends the year outside its band is {years}.",
            $"A probabilidade de {labels[rows.Key].Name} terminar o ano fora da banda é de {years}."
        ) + RecordRemark(plan.Lead, rows.Key);

    private Phrase Effect(Scenario scenario)
    {
        var stated =
            scenario.Paths.Where(path => path.Acting is not null) is var targets && targets.Any()
                ? targets
                : scenario.Paths;
        var name = Shown.Except(stated.Select(path => path.Name)).FirstOrDefault(Shown[0]);
        var result =
            Result(scenario, name)
            + (scenario.Base == Scenario.Baseline ? "" : Contrast(scenario))
            + Unmoved(scenario, name);
        var sizes = files.Read(Shocks).Where(row => row.Scenario == scenario.Name && double.IsFinite(row.InStdDevs));
        return sizes.MaxBy(row => Math.Abs(row.InStdDevs)) is { InStdDevs: > LargeShock or < -LargeShock } largest
            ? result
                + Phrase.Of(
                    $" The model finds it unlikely: it needs {Math.Abs(largest.InStdDevs):F1} standard deviations of {labels[largest.Shock].Name} in {largest.Period}.",
                    $" O modelo o considera improvável: exige {Math.Abs(largest.InStdDevs):F1} desvios-padrão de {labels[largest.Shock].Name} em {largest.Period}."
                )
            : result;
    }

    /// <summary>A completed value stands, whatever else is assumed about its period.</summary>
    private Phrase Unmoved(Scenario scenario, string name)
    {
        var completed = files.Read(Unfinished).Where(row => row.Variable == name).Select(row => $"{row.Period}");
        bool Moves(string variable, string period) =>
            paths[(scenario.Name, variable)]
                .Steps.Zip(paths[(scenario.Base, variable)].Steps)
                .Any(step => step.First.Period == period && Math.Abs(step.First.Value - step.Second.Value) > 1e-6);
        bool IsAssumed(string period) =>
            files
                .Read(Assumptions)
                .Exists(row =>
                    row.Scenario == scenario.Name
                    && row.Period == period
                    && (
                        row.Kind == AssumptionKind.Shock || (row.Kind == AssumptionKind.Path && Moves(row.Name, period))
                    )
                );
        return completed.FirstOrDefault(period => IsAssumed(period) && !Moves(name, period)) is { } kept
            ? Phrase.Of(
                $" It has no effect on {labels[name].Name} in {kept}, which keeps its completed value.",
                $" Não há efeito sobre {labels[name].Name} em {kept}, que mantém seu valor completado."
            )
            : "";
    }

    private Chart Fan(string scenario, string name)
    {
        var path = Banded(scenario, name);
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
            traces.Add(chart.Line(plan.Title(other), Mark.Dashed, Path(other, name), 0));
        if (HasRecord(scenario, name) && Path(scenario, name).Steps is var own)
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
                + RecordRemark(scenario, name),
            [.. traces]
        );
    }

    private Table PathTable(string scenario)
    {
        var shown = Shown.Take(4).Select(name => Path(scenario, name)).ToArray();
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
                Decimals(path.Steps)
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
                    .. record.Take(1).Select(_ => new Phrase("Outside, from the record", "Fora, pelo histórico")),
                ],
                row =>
                    [
                        100 * row.Below,
                        100 * row.Above,
                        100 * row.Outside,
                        100 * (FromRecord(row)?.Outside ?? double.NaN),
                    ],
                0
            )
            .Noting(
                new Phrase(
                    "Past the sample, the band keeps its last values.",
                    "Depois da amostra, a banda mantém seus últimos valores."
                )
            );
}
