using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>A model's means, at the latest of its <paramref name="modes"/> that an origin can have known.</summary>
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

    public IEnumerable<ForecastPath> From(Origin origin)
    {
        var data = DataAt(model, origin);
        var solved = new SolvedModel(model, data, modes.Last(mode => mode.Origin <= origin.Period).Point);

        // The data may end before the origin.
        var behind = origin.Period - (data.First!.Value + data.Periods - 1);
        var means = solved.Ahead(variables, behind + origin.Steps).Means(solved.End(), Scenarios.baseline).ResultValue;
        return variables.Select(
            (name, column) =>
                ForecastPath.From(
                    origin.Period + 1,
                    model.Settings.InStudy(name),
                    Enumerable.Range(behind, origin.Steps).Select(step => means[step, column])
                )
        );
    }
}
