using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>A model's means and bands, at the latest of its <paramref name="modes"/> that an origin can have known.</summary>
internal sealed class ModelSource(StudyModel model, string[] variables, (Period Origin, double[] Point)[] modes)
    : IForecastSource
{
    public static ModelData DataAt(StudyModel model, Origin origin) =>
        model.Observe(origin.Table(model.Settings.VariablesBehind(model.Requests.Observed)), origin.Period);

    /// <summary>The search starts from the file's initial values, since the study's own estimates saw the whole sample.</summary>
    public static double[] ModeAt(StudyModel model, Origin origin, bool searchesWidely, RandomStream random)
    {
        var data = DataAt(model, origin);
        return (
            !searchesWidely && model.SeeksMode
                ? ModeSearch.localMaximum(model.Target(data), model.Initial)?.Value.Point
                : null
        ) ?? ModelEstimate.AtMode(model, data, Workers.Serial, random.Child(origin.Period.Ordinal)).Mode.Point;
    }

    public FittedModel Fitted(Origin origin, ModelData data) =>
        FittedModel.At(model, data, modes.Last(mode => mode.Origin <= origin.Period).Point);

    public IEnumerable<ForecastPath> From(Origin origin)
    {
        var data = DataAt(model, origin);
        var fitted = Fitted(origin, data);

        // The data may end before the origin.
        var settings = new ForecastSettings { StatedHorizon = origin.Period - data.Sample!.Last + origin.Steps };
        var paths = new ModelForecast(new(fitted, Workers.Serial), settings, Workers.Serial, origin.Known)
            .Baseline
            .Paths;
        return from name in variables
            select new ForecastPath(
                model.Settings.InStudy(name),
                Units.Model,
                paths[model.EntryOf(name)].Steps[^origin.Steps..]
            );
    }
}
