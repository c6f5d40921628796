using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using Microsoft.FSharp.Core;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>Each variable's path, and the moments at each draw that they mix.</summary>
internal sealed record Prediction(ForecastPath[] Paths, ForecastMoments[] Draws, Fan Fan);

/// <summary>A model's forecasts from the end of its data, left alone or under a scenario.</summary>
internal sealed class ModelForecast
{
    private readonly SolvedDraws solved;
    private readonly Workers workers;
    private readonly ForecastDraw[] draws;

    public ModelForecast(SolvedDraws solved, int horizon, Workers workers)
    {
        (this.solved, this.workers, Horizon) = (solved, workers, horizon);
        draws = workers.Map("filtering", solved.All.Length, index => Start(solved.All[index]));
        Baseline = Mix(Fans.forecasts(workers, draws, Scenarios.baseline).ResultValue);
    }

    public int Horizon { get; }

    public Prediction Baseline { get; }

    public static double Level(StudyModel model, bool hasDraws) =>
        hasDraws ? model.Requests.Level : model.Requests.ForecastLevel;

    /// <summary>The period of a step, where 0 is the first ahead.</summary>
    public string Label(int step) => solved.Data.Label(solved.Data.Periods + step);

    /// <summary>The forecast, and the shocks that hold its paths at the central point, by step and shock.</summary>
    public (Prediction Prediction, double[,] Shocks) Under(Scenario stated, ModelScenario scenario)
    {
        T Required<T>(FSharpResult<T, ScenarioFailure> result) =>
            result.IsOk ? result.ResultValue : throw stated.Refusal(result.ErrorValue, Label);
        var central = Start(solved.Central);
        var shocks = Required(central.Forecaster.Moments(central.From, scenario)).Shocks;
        return (Mix(Required(Fans.centred(workers, draws, Baseline.Fan, scenario))), shocks);
    }

    private ForecastDraw Start(SolvedModel draw) => new(draw.Ahead(solved.Model.Variables, Horizon), draw.End());

    private Prediction Mix(ForecastMoments[] moments)
    {
        double[] levels = [Level(solved.Model, solved.Count > 0), 0.5];
        var fans = Array.ConvertAll(levels, level => Fans.ofForecasts(level, moments));
        ForecastStep Step(int step, int entry) =>
            new(
                Label(step),
                fans[0].Median[step, entry],
                [.. levels.Zip(fans, (level, fan) => new Band(level, fan.Lower[step, entry], fan.Upper[step, entry]))]
            );
        var paths = solved.Model.Variables.Select(
            (name, entry) =>
                new ForecastPath(name, Units.Model, [.. Enumerable.Range(0, Horizon).Select(step => Step(step, entry))])
        );
        return new([.. paths], moments, fans[0]);
    }
}
