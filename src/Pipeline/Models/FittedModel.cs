using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>
/// What the stages after `posterior` work from. <paramref name="Point"/> is the mode, or where the file says to smooth.
/// <paramref name="Draws"/> are those kept, chain after chain, and none if no chain ran.
/// </summary>
internal sealed record FittedModel(
    StudyModel Model,
    ModelData Data,
    double[] Mode,
    double[] Point,
    IReadOnlyList<double[]> Draws
)
{
    public static FittedModel Load(Study study, StageContext context)
    {
        var (model, rows) = (StudyModel.Load(study, context), context.Files.Read(PosteriorFiles.Parameters));
        double[][] draws = [.. (context.Files.TryRead(PosteriorFiles.Draws)?.Select(row => row.Values)) ?? []];
        double Stated(PosteriorFiles.ParameterRow row) =>
            model.Requests.ParameterSet switch
            {
                "prior_mean" => row.PriorMean,
                "posterior_mean" => row.Mean,
                "posterior_median" => row.Median,

                // After its chains, Dynare leaves the parameters at their means.
                "calibration" when draws.Length > 0 => row.Mean,
                _ => row.Mode,
            };
        double[] point = [.. rows.Select(Stated)];
        return point.Any(double.IsNaN)
            ? throw model.Error(
                $"parameter_set={model.Requests.ParameterSet} needs priors, and for a mean or median, chains. Run them, or remove it."
            )
            : new FittedModel(model, model.ReadData(context.Files), [.. rows.Select(row => row.Mode)], point, draws);
    }

    public StateSpaceModel? Solve(double[] point) => Model.Solve(Data, point);

    public double[][,]? Foreseen(double[] point, int horizon) => Model.Foreseen(Data, point, horizon);
}
