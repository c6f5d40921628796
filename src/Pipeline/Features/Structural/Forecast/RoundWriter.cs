using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Writes what a forecast round reports: its day, its short table, and every assumption with its source.</summary>
internal sealed class RoundWriter(
    ForecastPlan plan,
    StudyModel model,
    ModelForecast forecast,
    Labels labels,
    Knowledge? known
)
{
    public void Write(OrderedDictionary<string, Prediction> all, string[] tabled, StageContext context)
    {
        var (frame, meeting) = (forecast.Frame, known?.Calendar.Next(known.Day));
        var horizon = forecast.Horizon is { } step ? frame.Label(step) : null;
        context.Write(
            Round,
            [
                new RoundRow(
                    known is null ? null : Period.Of(known.Day),
                    meeting?.Meeting,
                    meeting?.Date,
                    frame.Label(forecast.Now),
                    horizon,
                    plan.Lead,
                    string.Join(' ', plan.Settings.Leading.Select(name => name.Text()).Union(tabled))
                ),
            ]
        );
        PreviousRow[] previous =
        [
            .. from pair in plan.Settings.Published
            let said = known!.Series.GetValueOrDefault(pair.Value)?.Statements ?? []
            from figure in said
            where figure.Date == said[^1].Date
            select new PreviousRow(pair.Key, figure.Period, figure.Value, Period.Of(figure.Date)),
        ];
        context.Write(Previous, previous);

        // Years' ends past the policy horizon say little.
        var first = all[Scenario.Baseline].Paths[model.EntryOf(tabled[0])];
        var ends = ForecastChapter
            .Milestones(first)
            .Select(own => own.Period)
            .Where(period => horizon is null || frame.StepOf(model.Settings.Table.Part(period)) <= forecast.Horizon);
        HashSet<string?> periods = [.. ends, horizon, .. previous.Select(row => $"{row.Period}")];
        context.Write(
            ShortTable,
            from scenario in all
            from variable in tabled
            from own in scenario.Value.Paths[model.EntryOf(variable)].In(Units.Quoted, labels).Steps
            where periods.Contains(own.Period)
            select new TableRow(
                scenario.Key,
                variable,
                own.Period,
                own.Value,
                own.Bands[0].Lower,
                own.Bands[0].Upper,
                Units.Quoted
            )
        );
        context.Write(Assumptions, all.SelectMany(scenario => AssumptionsOf(scenario.Key, scenario.Value)));
        context.Write(
            Unfinished,
            from value in all[plan.Lead].Continued.Values
            where value.PastErrors.Length > 0
            let error = Math.Sqrt(value.PastErrors.Average(own => own * own))
            select new UnfinishedRow(
                value.Variable,
                value.Period,
                value.Value,
                error,
                value.PastErrors.Length,
                Units.Model
            )
        );
    }

    private static IEnumerable<AssumptionRow> Of(
        string scenario,
        AssumptionKind kind,
        Dictionary<string, List<ContinuedValue>> series
    ) =>
        series.SelectMany(
            own => own.Value,
            (own, value) => new AssumptionRow(scenario, kind, own.Key, $"{value.Period}", value.Value, value.Source)
        );

    private IEnumerable<AssumptionRow> AssumptionsOf(string name, Prediction prediction)
    {
        var scenario = prediction.Scenario.Model;
        var paths =
            from path in prediction.Scenario.Paths.Zip(
                scenario.Paths.Concat(scenario.Adjustments.Select(own => own.Goal))
            )
            let stated = path.First
            let kind = stated.Reason is not null ? AssumptionKind.Judgment
            : stated.Acting is null ? AssumptionKind.Path
            : AssumptionKind.Target
            let source = stated.Reason?.English ?? (stated.Values.Length > 0 ? Continuation.Stated : "formula")
            from cell in path.Second.Values.Index()
            where double.IsFinite(cell.Item)
            let value = labels[stated.Name].Convert(cell.Item, Units.Model, plan.Settings.Units)
            select new AssumptionRow(name, kind, stated.Name, forecast.Frame.Label(cell.Index), value, source);
        var shocks =
            from own in scenario.Impulses
            select new AssumptionRow(
                name,
                AssumptionKind.Shock,
                model.Shocks[own.Shock],
                forecast.Frame.Label(own.Step),
                own.Size,
                Continuation.Stated
            );
        return
        [
            .. Of(name, AssumptionKind.Unfinished, prediction.Continued.Completed),
            .. Of(name, AssumptionKind.Series, prediction.Continued.Assumed),
            .. paths,
            .. shocks,
        ];
    }
}
