using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>A small VAR, estimated afresh at each origin. It gives the paths of those of its variables that are wanted.</summary>
internal sealed class VarSource : IForecastSource
{
    private readonly Setting setting;
    private readonly string[] members;
    private readonly string[] wanted;
    private readonly int lags;

    public VarSource(Setting setting, Definitions definitions, string[] wanted)
    {
        (this.setting, this.wanted) = (setting.Only("variables", "lags"), wanted);
        members =
        [
            .. setting
                .Required("variables")
                .SomeItems()
                .Select(item => definitions.Known(item.Text(), item))
                .Distinct(),
        ];
        lags = setting["lags"]?.Integer(1, 100) ?? 2;
        if (!members.Intersect(wanted).Any())
            throw setting.Error("the VAR forecasts none of backtest.variables. Add one of them to it.");
    }

    public IEnumerable<ForecastPath> From(Origin origin)
    {
        var (periods, values) = origin
            .Table(members)
            .Complete(members.Select(name => LinearForm.Of(name)), period => period >= origin.Start);
        if (periods.Length > 0 && periods[^1] - periods[0] >= periods.Length)
            throw setting.Error("one of the VAR's variables has a gap. Choose others.");
        static double[][] Intercept(int count) =>
            [
                [.. Enumerable.Repeat(1.0, count)],
            ];
        var outcome = Autoregression.fit(new Autoregression.Problem(lags, values, Intercept(periods.Length)));
        if (outcome is not Autoregression.Outcome.Estimated { model: var model })
        {
            throw setting.Error(
                outcome.IsTooShort
                    ? $"{periods.Length} periods are too few for the VAR. Use fewer lags or variables, or a later first origin."
                    : "the VAR's variables are linearly dependent. Remove one."
            );
        }

        // The last period with every variable may come before the origin.
        var count = origin.Period - periods[^1] + origin.Steps;
        return members
            .Zip(Autoregression.forecast(model, Intercept(count), count), (name, path) =>
                ForecastPath.From(origin.Period + 1, name, path[^origin.Steps..])
            )
            .Where(path => wanted.Contains(path.Variable));
    }
}
