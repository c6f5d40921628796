using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Turns the forecasts that a plan asks for into the stage's files.</summary>
internal sealed class ForecastWriter(Study study, ForecastPlan plan, FittedModel fitted, StageContext context)
{
    private readonly StudyModel model = fitted.Model;
    private readonly ModelData data = fitted.Data;
    private readonly int horizon = plan.Horizon(fitted.Model);
    private readonly List<PathRow> paths = [];
    private readonly List<ChanceRow> chances = [];
    private readonly List<DeliveryRow> shocks = [];

    private Labels Labels => field ??= ModelNames.Labels(study, ModelNames.Of(model, data));

    private bool Converts => model.Variables.Any(name => Labels[name].Scale != Scale.None);

    public void Write()
    {
        if (plan.Units == Units.Quoted && !Converts)
        {
            throw study["forecast"]!["units"]!.Error(
                "this has no effect, since every variable is already as it is quoted. Remove it, or give one a scale in [labels]."
            );
        }

        context.Write(
            Bands,
            [new BandsRow(ModelForecast.Level(model, fitted.Draws.Count > 0), horizon > 0 ? Forecast() : 0)]
        );
        context.Write(Paths, paths);
        context.Write(Chances, chances);
        context.Write(Shocks, shocks);
    }

    /// <summary>Returns the number of posterior draws used.</summary>
    private int Forecast()
    {
        int StepOf(Setting from) => data.PeriodOf(from) - data.Periods;
        var resolved = Array.ConvertAll(plan.Scenarios, stated =>
            stated.Resolve(
                model.Variables,
                model.Shocks,
                horizon,
                StepOf,
                warning => context.Warn(warning),
                plan.Units == Units.Quoted ? Labels : null
            )
        );
        var solved = new SolvedDraws(
            fitted,
            context.Workers,
            plan.Draws,
            plan.Scenarios.Any(stated => stated.IsAnticipated) ? horizon : 0
        );
        var forecast = new ModelForecast(solved, horizon, context.Workers);
        AddOpenYear(solved);
        Add(Baseline, forecast.Baseline);
        foreach (var (stated, scenario) in plan.Scenarios.Zip(resolved))
        {
            var (prediction, sizes) = forecast.Under(stated, scenario);
            Add(stated.Name, prediction);
            shocks.AddRange(
                from shock in scenario.Paths.SelectMany(path => path.Shocks).Distinct()
                from step in Enumerable.Range(0, horizon)
                let size = sizes[step, shock]
                let deviation = Math.Sqrt(solved.Central.Space.ShockCovariance[shock, shock])
                where size != 0
                select new DeliveryRow(stated.Name, model.Shocks[shock], forecast.Label(step), size, size / deviation)
            );
        }

        context.Warn([.. solved.Warnings, .. UnitWarnings(solved.Central)]);
        return solved.Count;
    }

    private void Add(string scenario, Prediction prediction)
    {
        string[] leading =
        [
            .. plan.Shown?.Select(name => name.Text()) ?? model.Requests.Listed.Union(model.Requests.Observed),
        ];
        var ordered = prediction.Paths.OrderBy(path => (uint)Array.IndexOf(leading, path.Variable));
        paths.AddRange(ordered.SelectMany(path => PathRow.Of(scenario, path.In(plan.Units, Labels))));
        foreach (var (period, step) in plan.Band?.YearEnds(data, horizon) ?? [])
            AddChance(scenario, period, prediction.Draws, step);
    }

    private void AddChance(string scenario, Period period, ForecastMoments[] draws, int row) =>
        chances.Add(
            plan.Band!.Chance(
                scenario,
                period,
                draws,
                (row, model.EntryOf(plan.Band.Variable)),
                Labels[plan.Band.Variable],
                context.Files
            )
        );

    /// <summary>A ragged sample may reach the end of a year whose outcome is not yet known.</summary>
    private void AddOpenYear(SolvedDraws solved)
    {
        if (
            plan.Band is not { } band
            || data.Sample?.Last is not { IsYearEnd: true } period
            || solved.Central.Smoothed.Deviations[data.Periods - 1, model.EntryOf(band.Variable)] == 0
        )
        {
            return;
        }

        var all = context.Workers.Map("smoothing", solved.All.Length, index => solved.All[index].Smoothed);
        AddChance(
            Baseline,
            period,
            [.. all.Select(own => new ForecastMoments(own.Variables, own.Deviations, own.Shocks))],
            data.Periods - 1
        );
    }

    /// <summary>For a band or a path that seems to be in other units than the section's.</summary>
    private IEnumerable<Phrase> UnitWarnings(SolvedModel central)
    {
        ObservedRange Past(string name) =>
            new(
                Enumerable
                    .Range(0, data.Periods)
                    .Select(period =>
                        Labels[name]
                            .Convert(central.Smoothed.Variables[period, model.EntryOf(name)], Units.Model, plan.Units)
                    )
            );
        var hint =
            plan.Units == Units.Model && Converts
                ? new Phrase(
                    " Or add units = \"quoted\" to [forecast].",
                    " Ou inclua units = \"quoted\" em [forecast]."
                )
                : "";
        return chances
            .Take(1)
            .SelectMany(row => Past(row.Variable).OfBand(Labels[row.Variable].Name, row.Floor, row.Ceiling))
            .Concat(plan.Scenarios.SelectMany(scenario => scenario.UnitWarnings(Labels, Past)))
            .Select(warning => warning + hint);
    }
}
