using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>What the report and the terminal say of the forecasts, and the order of the chapter.</summary>
internal sealed class ForecastChapter(Study study, RunFiles files)
{
    /// <summary>A scenario that needs a shock of more standard deviations than this is called unlikely.</summary>
    private const double LargeShock = 3;

    private readonly ForecastPlan plan = new(study);
    private readonly Labels labels = ModelNames.Labels(study, files);
    private readonly Timeline time = ModelNames.Timeline(files);
    private readonly BandsRow bands = files.Read(Bands)[0];

    private QuotedForecasts Forecasts => field ??= new(labels, files);

    private ForecastExhibits Exhibits => field ??= new(plan, labels, Forecasts, files);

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
                Round.ShortTableOf(bands, plan.Lead == Scenario.Baseline ? Forecasts.Record : []),
                .. Shown.Select(name => Exhibits.Fan(plan.Lead, name)),
                .. Exhibits.ChanceTable(),
                .. Round.AssumptionTables(),
                .. plan
                    .Varied.Take(1)
                    .Select(_ =>
                        new WhatIfWorkbook(files.Read(Weights), plan.Title(plan.Lead), labels, name =>
                            Forecasts.Path(plan.Lead, name)
                        ).Write()
                    ),
                .. Decomposition?.Blocks() ?? [],
                .. plan.InOrder[1..].SelectMany(scenario => Shown.Select(name => Exhibits.Fan(scenario, name))),
                .. plan.InOrder.Select(scenario => Exhibits.PathTable(scenario, Shown)),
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

        foreach (var path in Leading(files, plan.Lead).Select(own => Forecasts.Banded(plan.Lead, own.Variable)))
        {
            var figures = Reported(path)
                .Select(step => Figures.Plainly(step.Period, step.Value, step.Bands[0].Lower, step.Bands[0].Upper));
            yield return FormattableString.Invariant(
                $"Forecast of {labels[path.Variable].Name}, with {100 * bands.Level:0.#}% bands{(Forecasts.HasRecord(plan.Lead, path.Variable) ? " from the record" : "")}: {string.Join(", ", figures)}"
            );
        }

        foreach (var years in files.Read(Chances).Where(row => row.Scenario == plan.Lead).GroupBy(row => row.Variable))
        {
            var figures = years
                .Select(Forecasts.Preferred)
                .Select(row => $"{Words.Share(row.Outside)} in {row.Period}");
            yield return $"Chance that {labels[years.Key].Name} is outside its band: {string.Join(", ", figures)}";
        }

        foreach (var remark in Remarks())
            yield return remark.English;
    }

    /// <summary>With a policy horizon, the steps of the short table.</summary>
    private ForecastStep[] Reported(ForecastPath path) =>
        plan.Settings.PolicyHorizon is null
            ? Milestones(path)
            : Array.FindAll(path.Steps, step => Round.Periods.Contains(step.Period));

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

    private Phrase Milestones(string scenario, string name)
    {
        var steps = Reported(Forecasts.Banded(scenario, name));
        var decimals = QuotedForecasts.Decimals(steps);
        Phrase Milestone(ForecastStep step, int place) =>
            Figures.Amount(step.Value, decimals, place == 0 ? labels[name].Unit : "")
            + new Phrase(" for ", " para ")
            + time.When(step.Period)
            + Figures.Range(step.Bands[0].Lower, step.Bands[0].Upper, decimals, place == 0 ? bands.Level : null);
        return Phrase.List(steps.Select(Milestone));
    }

    private Phrase Outlook(string name) =>
        plan[plan.Lead] is { } lead
            ? Result(lead, name)
            : Phrase.Of(
                $"The median {labels[name].Name} forecast is {Milestones(plan.Lead, name)}.",
                $"A previsão mediana de {labels[name].Name} é de {Milestones(plan.Lead, name)}."
            ) + Forecasts.RecordRemark(plan.Lead, name);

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
            let steps = Forecasts
                .Path(scenario.Name, name)
                .Steps.Zip(Forecasts.Path(scenario.Base, name).Steps, (own, other) =>
                    (own.Period, Gap: own.Value - other.Value)
                )
            let most = steps.MaxBy(step => Math.Abs(step.Gap))
            let size = Figures.Signed(most.Gap, QuotedForecasts.Decimals(Forecasts.Path(scenario.Base, name).Steps))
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
            rows.Select(Forecasts.Preferred)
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
        ) + Forecasts.RecordRemark(plan.Lead, rows.Key);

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
            Forecasts
                .Stored(scenario.Name, variable)
                .Steps.Zip(Forecasts.Stored(scenario.Base, variable).Steps)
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
}
