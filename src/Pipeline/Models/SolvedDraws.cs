using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The model solved at one point. <paramref name="News"/> is empty unless something is foreseen.</summary>
internal sealed record SolvedDraw(StateSpaceModel Space, double[][,] News)
{
    public Forecaster Ahead(int[] wanted, int steps) => new(Space, News, wanted, steps);
}

/// <summary>A fitted model, solved where it is smoothed and at evenly spaced posterior draws.</summary>
internal sealed class SolvedDraws
{
    private const int UsualCount = 200;
    private const int MostCount = 100_000;

    /// <summary><paramref name="foresight"/> is the longest horizon over which shocks are foreseen.</summary>
    public SolvedDraws(FittedModel fitted, Setting? count, int foresight, StageContext context)
    {
        Fitted = fitted;
        SolvedDraw Solve(double[] point) =>
            new(
                fitted.Solve(point) ?? throw Refusal(point),
                foresight > 0 ? fitted.Foreseen(point, foresight) ?? [] : []
            );

        var kept = fitted.Draws;
        Count = Math.Min(kept.Count, count?.Integer(1, MostCount) ?? fitted.Model.Requests.BandDraws ?? UsualCount);
        if (count is not null && Count == 0)
            context.Warn(Words.NoEffect(count, new("no chain ran", "nenhuma cadeia foi executada")));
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

    /// <summary>A setting of `draws`, so that a fault in it is found before any stage runs.</summary>
    public static Setting? Checked(Setting? count) => count?.Integer(1, MostCount) is null ? null : count;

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
        Fitted.Model.Error($"at the parameters to smooth at, {Estimability.Cause(Fitted.Model, Fitted.Data, point)}");
}
