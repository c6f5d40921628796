using EstimationPipeline.Estimation;
using Microsoft.FSharp.Core;
using static System.FormattableString;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>An estimated model's forecasts from the end of its sample, left alone and under each scenario.</summary>
internal sealed class ForecastStage : IStage
{
    public string Name => "forecast";

    public IReadOnlyList<string> Sections => [Name];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            new("The main forecasts", Paths, files =>
                Leading(files)
                    .SelectMany(Milestones)
                    .Select(row => new Figure($"{row.Variable} {row.Period}", row.Median))
            ),
            KeyResult.Of("The model's forecasts", Paths, row =>
                new($"{row.Scenario} {row.Variable} {row.Period}", row.Median)
            ),
            KeyResult.Of("Chances of leaving the band", Chances, row =>
                new($"{row.Scenario} {row.Variable} {row.Period}", row.Outside)
            ),
        ];

    public string BuildsOn => "posterior";

    public bool IsOn(Study study) => (study[ModelSettings.Section] ?? study[Name]) is not null;

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new ForecastPlan(study);
        return context => new Work(plan, FittedModel.Load(study, context), context).Run();
    }

    public void Check(Study study, InputFiles inputs)
    {
        if (study[Name] is not null && StudyModel.Preview(study, inputs) is { } model)
            new ForecastPlan(study).CheckNames(model);
    }

    public Chapter? Describe(Study study, RunFiles files) =>
        files.Read(Paths).Count > 0 ? new ForecastChapter(study, files).Write() : null;

    public int Precedence(Study study) => study[Name] is null ? 0 : 2;

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        var (level, labels) = (files.Read(Bands)[0].Level, new ModelLabels(study, files));
        foreach (var path in Leading(files))
        {
            var figures = Milestones(path)
                .Select(row => ModelLabels.Plainly(row.Period, row.Median, row.Lower, row.Upper));
            yield return Invariant(
                $"Forecast of {labels.Name(path[0].Variable)}, with {100 * level:0.#}% bands: {string.Join(", ", figures)}"
            );
        }

        foreach (var years in files.Read(Chances).Where(row => row.Scenario == Baseline).GroupBy(row => row.Variable))
        {
            var figures = years.Select(row => $"{Words.Share(row.Outside)} in {row.Period}");
            yield return $"Chance that {labels.Name(years.Key)} is outside its band: {string.Join(", ", figures)}";
        }

        if (files.Read(Paths).Count == 0)
            yield break;
        foreach (var remark in new ForecastChapter(study, files).Remarks())
            yield return remark.English;
    }

    /// <summary>The baseline's first three paths. The file starts with the variables that the study or the model names.</summary>
    private static IEnumerable<OutlookRow[]> Leading(RunFiles files) =>
        files
            .Read(Paths)
            .Where(row => row.Scenario == Baseline)
            .GroupBy(row => row.Variable, (_, rows) => rows.ToArray())
            .Take(3);

    /// <summary>The first three years' ends, or else the first and last periods.</summary>
    public static OutlookRow[] Milestones(OutlookRow[] path) =>
        path.Where(row =>
                Period.TryParse(row.Period) is { Frequency: not Frequency.Annual } period
                && ModelLabels.IsYearEnd(period)
            )
            .Take(3)
            .ToArray()
            is [_, ..] ends
            ? ends
            : [.. new[] { path[0], path[^1] }.Distinct()];

    public IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.TryRead(Paths) ?? Enumerable.Empty<OutlookRow>())
            .GroupBy(row => row.Variable)
            .Select(rows => new Subject($"forecast.{rows.Key}", () =>
                Trail.Node(
                    $"forecast.{rows.Key}, as medians from {rows.First().Period}  {trail.Stamp(Paths)}",
                    rows.GroupBy(row => row.Scenario)
                        .Select(path =>
                            $"{path.Key}: {string.Join(", ", path.Select(row => Invariant($"{row.Median:G4}")))}"
                        )
                        .Concat(SmoothStage.Estimates(trail))
                )
            ));

    private sealed class Work(ForecastPlan plan, FittedModel fitted, StageContext context)
    {
        private readonly StudyModel model = fitted.Model;
        private readonly int horizon = plan.Horizon(fitted.Model);
        private readonly List<OutlookRow> paths = [];
        private readonly List<ChanceRow> chances = [];
        private readonly List<DeliveryRow> shocks = [];

        private double Level => fitted.Draws.Count > 0 ? model.Requests.Level : model.Requests.ForecastLevel;

        public void Run()
        {
            context.Write(Bands, [new BandsRow(Level, horizon > 0 ? Forecast() : 0)]);
            context.Write(Paths, paths);
            context.Write(Chances, chances);
            context.Write(Shocks, shocks);
        }

        /// <summary>Returns the number of posterior draws used.</summary>
        private int Forecast()
        {
            var resolved = plan
                .Scenarios.Select(stated =>
                    stated.Resolve(model.Variables, model.Shocks, horizon, StepOf, warning => context.Warn(warning))
                )
                .ToArray();
            var solved = new SolvedDraws(
                fitted,
                plan.Draws,
                plan.Scenarios.Any(stated => stated.IsAnticipated) ? horizon : 0,
                context
            );
            int[] all = [.. Enumerable.Range(0, model.Variables.Length)];
            ForecastDraw Start(SolvedDraw draw) => new(draw.Ahead(all, horizon), solved.End(draw));
            var (central, draws) = (
                Start(solved.Central),
                context.Workers.Map("filtering", solved.All.Length, index => Start(solved.All[index]))
            );
            if (plan.Band is { } band)
            {
                fitted.Model.RequireDataUnits(band);
                AddOpenYear(solved, band);
            }

            var baseline = Add(Baseline, Fans.forecasts(context.Workers, draws, Scenarios.baseline).ResultValue);
            foreach (var (stated, scenario) in plan.Scenarios.Zip(resolved))
            {
                T Required<T>(FSharpResult<T, ScenarioFailure> result) =>
                    result.IsOk ? result.ResultValue : throw stated.Refusal(result.ErrorValue, Label);
                AddShocks(
                    stated.Name,
                    scenario,
                    Required(central.Forecaster.Moments(central.From, scenario)),
                    solved.Central.Space
                );
                Add(stated.Name, Required(Fans.centred(context.Workers, draws, baseline, scenario)));
            }

            return solved.Count;
        }

        private string Label(int step) => fitted.Data.Label(fitted.Data.Periods + step);

        private int StepOf(Setting from) =>
            (fitted.Data.First is { } first ? from.Period(first.Frequency) - first : from.Integer(1, 100_000_000) - 1)
            - fitted.Data.Periods;

        private Fan Add(string scenario, ForecastMoments[] outlooks)
        {
            var (fan, inner) = (Fans.ofForecasts(Level, outlooks), Fans.ofForecasts(0.5, outlooks));
            string[] leading =
            [
                .. plan.Shown?.Select(name => name.Text()) ?? model.Requests.Listed.Union(model.Requests.Observed),
            ];
            paths.AddRange(
                from name in model.Variables.Index().OrderBy(name => (uint)Array.IndexOf(leading, name.Item))
                from step in Enumerable.Range(0, horizon)
                let at = (Func<double[,], double>)(table => table[step, name.Index])
                select new OutlookRow(
                    scenario,
                    name.Item,
                    Label(step),
                    at(fan.Median),
                    at(fan.Lower),
                    at(fan.Upper),
                    at(inner.Lower),
                    at(inner.Upper)
                )
            );
            if (plan.Band is { } band)
                AddChances(scenario, outlooks, band);
            return fan;
        }

        private void AddChances(string scenario, ForecastMoments[] outlooks, Setting band)
        {
            var first =
                fitted.Data.First + fitted.Data.Periods
                ?? throw band.Error("the data have no dates, and so no year's end.");
            int[] steps = [.. Enumerable.Range(0, horizon).Where(step => ModelLabels.IsYearEnd(first + step))];
            if (steps.Length == 0)
                throw band.Error("no year ends within the horizon. Lengthen it.");
            chances.AddRange(steps.Select(step => Chance(scenario, first + step, outlooks, step)));
        }

        /// <summary>A ragged sample may reach the end of a year whose outcome is not yet known.</summary>
        private void AddOpenYear(SolvedDraws solved, Setting band)
        {
            var (last, entry) = (
                fitted.Data.Periods - 1,
                Array.IndexOf(model.Variables, band["variable"]!.Choice(model.Variables))
            );
            if (
                fitted.Data.First + last is not { } period
                || !ModelLabels.IsYearEnd(period)
                || solved.Smooth(solved.Central).Deviations[last, entry] == 0
            )
            {
                return;
            }

            var smoothed = context.Workers.Map("smoothing", solved.All.Length, index =>
                solved.Smooth(solved.All[index])
            );
            chances.Add(
                Chance(
                    Baseline,
                    period,
                    [.. smoothed.Select(item => new ForecastMoments(item.Variables, item.Deviations, item.Shocks))],
                    last
                )
            );
        }

        private ChanceRow Chance(string scenario, Period period, ForecastMoments[] outlooks, int row)
        {
            var (name, (floor, ceiling)) = (plan.Band!["variable"]!.Text(), plan.BandIn(period, context.Files));
            if (!(floor < ceiling))
                throw plan.Band.Error($"in {period}, `lower` is not under `upper`, or one has no value.");
            var (below, above) = Fans.probabilitiesOutside(
                outlooks,
                row,
                Array.IndexOf(model.Variables, name),
                floor,
                ceiling
            );
            return new ChanceRow(scenario, name, $"{period}", floor, ceiling, below, above, below + above);
        }

        private void AddShocks(string name, ModelScenario scenario, ForecastMoments outlook, StateSpaceModel space) =>
            shocks.AddRange(
                from shock in scenario.Paths.SelectMany(path => path.Shocks).Distinct()
                from step in Enumerable.Range(0, horizon)
                let size = outlook.Shocks[step, shock]
                where size != 0
                select new DeliveryRow(
                    name,
                    model.Shocks[shock],
                    Label(step),
                    size,
                    size / Math.Sqrt(space.ShockCovariance[shock, shock])
                )
            );
    }
}
