using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>The model solved at one point. <paramref name="News"/> is empty unless something is foreseen.</summary>
internal sealed record SolvedDraw(StateSpaceModel Space, double[][,] News)
{
    public Forecaster Ahead(int[] wanted, int steps) => new(Space, News, wanted, steps);
}

/// <summary>A fitted model, solved where it is smoothed and at evenly spaced posterior draws.</summary>
internal sealed class SolvedDraws
{
    private const int UsualCount = 200;

    /// <summary><paramref name="foresight"/> is the longest horizon over which shocks are foreseen.</summary>
    public SolvedDraws(FittedModel fitted, int? count, int foresight, StageContext context)
    {
        Fitted = fitted;
        SolvedDraw Solve(double[] point) =>
            new(
                fitted.Solve(point) ?? throw Refusal(point),
                foresight > 0 ? fitted.Foreseen(point, foresight) ?? [] : []
            );

        var kept = fitted.Draws;
        Count = Math.Min(kept.Count, count ?? fitted.Model.Requests.BandDraws ?? UsualCount);
        Central = Solve(fitted.Point);
        All =
            Count == 0
                ? [Central]
                : context.Workers.Map("draws", Count, index => Solve(kept[(int)((index + 0.5) * kept.Count / Count)]));
    }

    public FittedModel Fitted { get; }

    /// <summary>The draws used, which is 0 if no chain ran.</summary>
    public int Count { get; }

    public SolvedDraw Central { get; }

    /// <summary>What bands are taken over: the draws, or else the central point alone.</summary>
    public SolvedDraw[] All { get; }

    public Smoothed Smooth(SolvedDraw draw) =>
        Smoother.smooth(draw.Space, Fitted.Data.Observations) is { IsOk: true } result
            ? result.ResultValue
            : throw Refusal(Fitted.Point);

    public ForecastOrigin End(SolvedDraw draw) =>
        FilterTrace.origin(draw.Space, Fitted.Data.Observations) is { IsOk: true } result
            ? result.ResultValue
            : throw Refusal(Fitted.Point);

    /// <summary>A kept draw has a likelihood, so only a point that the file states can fail.</summary>
    private InputException Refusal(double[] point) =>
        Fitted.Model.Error($"at the parameters to smooth at, {ModelChecks.Cause(Fitted.Model, Fitted.Data, point)}");
}
