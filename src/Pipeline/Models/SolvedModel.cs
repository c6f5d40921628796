using EstimationPipeline.Estimation;
using MathNet.Numerics.Statistics;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>A variable's correlations with one of the study's, over the periods that have both, and its mean distance above it.</summary>
internal sealed record CorrelationRow(
    string Variable,
    string With,
    int N,
    double Filtered,
    double Smoothed,
    double MeanDifference
);

/// <summary>A model solved at one point, with the data that it filters.</summary>
internal sealed class SolvedModel
{
    /// <summary>Two points always lie on a line.</summary>
    public const int FewestCorrelated = 3;

    private readonly (StudyModel Model, ModelData Data, double[] Point) at;
    private readonly double[][,] news;

    /// <summary><paramref name="foresight"/> is the longest horizon over which shocks are anticipated.</summary>
    public SolvedModel(StudyModel model, ModelData data, double[] point, int foresight = 0)
    {
        at = (model, data, point);
        var evaluator = new ModelEvaluator(model, data);
        Space = evaluator.Solve(point) is null ? evaluator.Space : throw Refusal();
        news = foresight > 0 ? evaluator.Solver.Foreseen(foresight) ?? [] : [];
    }

    private SolvedModel(SolvedModel other, ModelData data) =>
        (at, news, Space) = (other.at with { Data = data }, other.news, other.Space);

    public StateSpaceModel Space { get; }

    public Smoothed Smoothed =>
        field ??= Smoother.smooth(Space, at.Data.Observations) is { IsOk: true } result
            ? result.ResultValue
            : throw Refusal();

    /// <summary>The same solution, means and trends, on other values of the data.</summary>
    public SolvedModel With(ModelData data) => new(this, data);

    /// <summary>Where the filter stands after the first periods.</summary>
    public ForecastOrigin After(int periods) =>
        FilterTrace.origin(Space, (periods == at.Data.Periods ? at.Data : at.Data.Slice(0, periods)).Observations)
            is { IsOk: true } result
            ? result.ResultValue
            : throw Refusal();

    public Forecaster Ahead(IEnumerable<string> variables, int steps) =>
        new(Space, news, [.. variables.Select(at.Model.EntryOf)], steps);

    /// <summary>One of the model's variables beside one of the study's.</summary>
    public CorrelationRow Compare(string name, string other)
    {
        var (data, entry) = (at.Data, at.Model.EntryOf(name));
        var theirs = data.Source!.Columns[other][(data.First!.Value - data.Source.Sample.First)..];
        int[] periods = [.. Enumerable.Range(0, data.Periods).Where(period => double.IsFinite(theirs[period]))];
        double With(double[,] ours) =>
            periods.Length < FewestCorrelated
                ? double.NaN
                : Correlation.Pearson(
                    periods.Select(period => ours[period, entry]),
                    periods.Select(period => theirs[period])
                );
        var distance = periods.Select(period => Smoothed.Variables[period, entry] - theirs[period]).Mean();
        return new(name, other, periods.Length, With(Smoothed.Filtered), With(Smoothed.Variables), distance);
    }

    private InputException Refusal() =>
        at.Model.Error($"at the parameters in use, {Estimability.Cause(at.Model, at.Data, at.Point)}");
}
