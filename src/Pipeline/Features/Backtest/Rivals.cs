using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>What a model's forecasts are scored against: no change, a small VAR, and forecasts that others made.</summary>
internal sealed class Rivals
{
    public const string Autoregressive = "var";

    private readonly string[] scored;
    private readonly Dictionary<string, string> lastKnown;
    private readonly Setting? system;
    private readonly string[] members;
    private readonly int lags;
    private readonly List<(string Rival, string Variable, int Horizon, string Source)> stated = [];

    public Rivals(BacktestPlan plan, Definitions definitions, string[] scored)
    {
        this.scored = scored;
        Dictionary<string, string> Sources(Setting? table) =>
            (table?.Entries ?? []).ToDictionary(
                entry => entry.Value.With(entry.Key).Choice(scored),
                entry => definitions.Known(entry.Value.Text(), entry.Value)
            );

        lastKnown = Sources(plan.Setting["no_change"]);
        system = plan.Setting[Autoregressive]?.Only("variables", "lags");
        members =
        [
            .. system?.Required("variables").SomeItems().Select(item => definitions.Known(item.Text(), item)).Distinct()
                ?? [],
        ];
        lags = system?["lags"]?.Integer(1, 100) ?? 2;
        if (system is not null && !members.Intersect(scored).Any())
            throw system.Error("the VAR forecasts none of backtest.variables. Add one of them to it.");
        foreach (var (name, table) in plan.Setting["rivals"]?.Entries ?? [])
        {
            if (name == Autoregressive)
                throw table.Error("'var' is the name of the VAR. Choose another.");
            table.Only("title", "horizon", "forecasts")["title"]?.Phrase();
            var horizon = table.Required("horizon").Integer(1, plan.Horizon);
            stated.AddRange(
                Sources(table.Required("forecasts")).Select(source => (name, source.Key, horizon, source.Value))
            );
        }
    }

    /// <summary>The study's variables that must be known at an origin.</summary>
    public IEnumerable<string> Variables =>
        [.. scored, .. lastKnown.Values, .. members, .. stated.Select(item => item.Source)];

    /// <summary>The model against each rival, on the forecasts that both made and whose outcome is known.</summary>
    public static IEnumerable<RivalScoreRow> Score(IEnumerable<BacktestRow> own, IEnumerable<RivalRow> rivals) =>
        from row in own
        join other in rivals
            on (row.Origin, row.Variable, row.Horizon) equals (other.Origin, other.Variable, other.Horizon)
        where double.IsFinite(row.Outcome) && double.IsFinite(other.Forecast)
        group (Own: row, Other: other.Forecast) by (row.Variable, other.Rival, row.Horizon) into pairs
        let score = ForecastScores.compare(
            pairs.Key.Horizon,
            [.. pairs.Select(pair => pair.Own.Forecast)],
            [.. pairs.Select(pair => pair.Other)],
            [.. pairs.Select(pair => pair.Own.Outcome)]
        )
        select new RivalScoreRow(
            pairs.Key.Variable,
            pairs.Key.Rival,
            pairs.Key.Horizon,
            pairs.Count(),
            score.Rmse,
            score.RivalRmse,
            score.Ratio,
            score.PValue
        );

    public double NoChange(VariableTable known, string name) =>
        known.Columns[lastKnown.GetValueOrDefault(name, name)].LastOrDefault(double.IsFinite, double.NaN);

    /// <summary>From the last period of <paramref name="known"/>. The VAR's sample starts with the model's, at <paramref name="first"/>.</summary>
    public RivalRow[] Forecasts(VariableTable known, Period first, int steps)
    {
        var origin = known.Sample.Last;
        RivalRow Row(string rival, string name, int ahead, double value) =>
            new(origin, name, ahead, origin + ahead, rival, value);
        return
        [
            .. from path in members.Zip(system is null ? [] : Extrapolate(known, first, steps))
            where scored.Contains(path.First)
            from ahead in Enumerable.Range(1, steps)
            select Row(Autoregressive, path.First, ahead, path.Second[ahead - 1]),
            .. from item in stated
            where item.Horizon <= steps
            select Row(item.Rival, item.Variable, item.Horizon, known.Columns[item.Source][^1]),
        ];
    }

    private IEnumerable<double[]> Extrapolate(VariableTable known, Period first, int steps)
    {
        var (periods, values) = known.Complete(members.Select(name => LinearForm.Of(name)), period => period >= first);
        if (periods.Length > 0 && periods[^1] - periods[0] >= periods.Length)
            throw system!.Error("one of the VAR's variables has a gap. Choose others.");
        static double[][] Intercept(int count) =>
            [
                [.. Enumerable.Repeat(1.0, count)],
            ];
        var outcome = Autoregression.fit(new Autoregression.Problem(lags, values, Intercept(periods.Length)));
        if (outcome is not Autoregression.Outcome.Estimated { model: var model })
        {
            throw system!.Error(
                outcome.IsTooShort
                    ? $"{periods.Length} periods are too few for the VAR. Use fewer lags or variables, or a later first origin."
                    : "the VAR's variables are linearly dependent. Remove one."
            );
        }

        // The last period with every variable may come before the origin.
        var count = known.Sample.Last - periods[^1] + steps;
        return Autoregression.forecast(model, Intercept(count), count).Select(path => path[^steps..]);
    }
}
