namespace EstimationPipeline.Pipeline.Models;

/// <summary>
/// A model with its data and estimates, as a value: `with { Data = ... }` gives it other data. <paramref name="Point"/>
/// is the mode, or where the file says to smooth. <paramref name="Draws"/> are those kept, and none if no chain ran.
/// </summary>
internal sealed record FittedModel(
    StudyModel Model,
    ModelData Data,
    double[] Mode,
    double[] Point,
    IReadOnlyList<double[]> Draws
)
{
    public static FittedModel At(StudyModel model, ModelData data, double[] mode) => new(model, data, mode, mode, []);

    /// <summary>From the run's folder alone.</summary>
    public static FittedModel Load(FinishedRun run) =>
        run.Manifest.Stage("posterior") is { } stage
            ? Load(run.Study, run.InputsOf(stage), run.Files)
            : throw new InputException($"{run.Root} holds no estimated model. Name the run of a study with [model].");

    public static FittedModel Load(Study study, InputFiles inputs, RunFiles files)
    {
        var (model, rows) = (new StudyModel(study, inputs), files.Read(PosteriorFiles.Parameters));
        double[][] draws = [.. (files.TryRead(PosteriorFiles.Draws)?.Select(row => row.Values)) ?? []];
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
            : new FittedModel(model, model.ReadData(files), [.. rows.Select(row => row.Mode)], point, draws);
    }

    /// <summary>This model and these data, with another's estimates. Both must estimate the same parameters, in any order.</summary>
    public FittedModel WithEstimatesOf(FittedModel other)
    {
        var (ours, theirs) = (Model.Estimated, other.Model.Estimated);
        if (ours.Except(theirs).Concat(theirs.Except(ours)).FirstOrDefault() is { } odd)
            throw Model.Error($"only one of the two models estimates {odd}, so their estimates cannot be exchanged.");
        var places = Array.ConvertAll(ours, name => Array.IndexOf(theirs, name));
        double[] Reordered(double[] point) => Array.ConvertAll(places, place => point[place]);
        return new(Model, Data, Reordered(other.Mode), Reordered(other.Point), [.. other.Draws.Select(Reordered)]);
    }

    /// <summary>At its point.</summary>
    public SolvedModel Solve() => new(Model, Data, Point);
}
