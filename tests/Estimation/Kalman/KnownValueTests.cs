using EstimationPipeline.Estimation;
using static EstimationPipeline.Tests.Estimation.KalmanCase;

namespace EstimationPipeline.Tests.Estimation;

/// <summary>x = 0.5 x(-1) + e and y = x + u, with unit variances, from x = 2. The answers are the normal distribution's, by hand.</summary>
public class KnownValueTests
{
    private static readonly StateSpaceModel Model = Plain(Matrix([0.5], [0.5]), Matrix([1, 0], [1, 1]), [0, 1]);

    private static readonly Forecaster Ahead = new(Model, [], [0, 1], 3);

    private static readonly ForecastOrigin Today = Value(
        FilterTrace.origin(Model, new Observations(Matrix([2, 3]), Start.Stationary, 0, []))
    );

    private static ForecastMoments Given(
        KnownValue[] known,
        ConditioningPath[]? paths = null,
        Adjustment[]? adjustments = null
    ) => Value(Ahead.Moments(Today, new(paths ?? [], [], adjustments ?? [], known, 0)));

    [Fact]
    public void A_known_value_is_shared_among_the_shocks()
    {
        // y is 2 above its mean of 1, and x takes half of that, with half its variance.
        var forecast = Given([new(1, 0, 3, true, [])]);
        Check.Near([2, 1, 0.5], Column(forecast.Means, 0), 1e-12);
        Check.Near([Math.Sqrt(0.5), Math.Sqrt(1.125)], Column(forecast.Deviations, 0).Take(2), 1e-12);
        Assert.Equal((3, 0), (forecast.Means[0, 1], forecast.Deviations[0, 1]));
    }

    [Fact]
    public void A_completed_value_is_met_in_the_mean_and_keeps_its_past_error()
    {
        var forecast = Given([new(1, 0, 3, false, [0.3, -0.5, 0.1, 0.1])]);
        Check.Near([2, 3], [forecast.Means[0, 0], forecast.Means[0, 1]], 1e-12);
        Check.Near([Math.Sqrt(0.5 + 0.09 / 4), 0.3], [forecast.Deviations[0, 0], forecast.Deviations[0, 1]], 1e-12);
    }

    [Fact]
    public void A_completed_value_that_a_path_holds_errs_through_that_paths_shock()
    {
        var forecast = Given([new(1, 0, 3, false, [0.3, -0.3])], [new(1, [3], [0], false)]);
        Check.Near([3, 1.5, 0.75], Column(forecast.Means, 0), 1e-12);

        // x = y - u.
        Check.Near([Math.Sqrt(1 + 0.09), 0.3], [forecast.Deviations[0, 0], forecast.Deviations[0, 1]], 1e-12);
    }

    [Fact]
    public void A_later_value_tells_of_an_earlier_period_as_the_smoother_does()
    {
        var smoothed = Value(
            Smoother.smooth(
                Model,
                new Observations(Matrix([2, 3], [double.NaN, double.NaN], [double.NaN, 4]), Start.Stationary, 0, [])
            )
        );
        var forecast = Given([new(1, 1, 4, true, [])]);
        Check.Near(Column(smoothed.Variables, 0).Skip(1), Column(forecast.Means, 0).Take(2), 1e-12);
        Check.Near(Column(smoothed.Deviations, 0).Skip(1), Column(forecast.Deviations, 0).Take(2), 1e-12);

        // cov(x at step 0, y at step 1) is 0.5, and the variance of that y is 2.25.
        Check.Near(1 + 0.5 / 2.25 * 3.5, forecast.Means[0, 0], 1e-12);
    }

    [Fact]
    public void A_target_takes_the_least_shocks_and_leaves_the_band()
    {
        // x at step 2 is 0.25 + 0.25 e0 + 0.5 e1, and the least e that adds 1 is in proportion to those weights.
        var forecast = Given([], adjustments: [new(new(0, [double.NaN, double.NaN, 1.25], [0], false), [0, 1], false)]);
        Check.Near([0.8, 1.6, 0], Column(forecast.Shocks, 0), 1e-12);
        Check.Near(Column(Given([]).Deviations, 0), Column(forecast.Deviations, 0), 1e-12);
    }

    [Fact]
    public void An_added_amount_passes_through_the_model()
    {
        var forecast = Given([], adjustments: [new(new(1, [0.4], [0], false), [], true)]);
        Check.Near([1.4, 0.7, 0.35], Column(forecast.Means, 1), 1e-12);
    }

    [Fact]
    public void A_value_that_the_paths_fix_elsewhere_is_refused()
    {
        var still = Plain(Matrix([0.5], [0.5]), Matrix([1, 0], [1, 0]), [0, 1]);
        var scenario = new ModelScenario([new(0, [1], [0], false)], [], [], [new(1, 0, 2, true, [])], 0);
        Assert.Equal(
            ScenarioFailure.NewInconsistent(0),
            new Forecaster(still, [], [0, 1], 2).Means(Today, scenario).ErrorValue
        );
    }
}
