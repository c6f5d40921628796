using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using static EstimationPipeline.Tests.Estimation.KalmanCase;

namespace EstimationPipeline.Tests.Estimation;

public class ScenarioTests
{
    private const double Free = double.NaN;

    /// <summary>r = 0.5 r(-1) + e, and p = 0.8 E p(+1) + r + u, so that p = r / 0.6 + u; q = r(-1).</summary>
    private static readonly StateSpaceModel Model = Plain(
        Matrix([0.5], [0.5 / 0.6], [1]),
        Matrix([1, 0], [1 / 0.6, 1], [0, 0]),
        [0, 1]
    );

    private static readonly double[][,] News =
    [
        Model.Impact,
        .. Enumerable
            .Range(1, 3)
            .Select(lead => Dense.scale(Math.Pow(0.8, lead), Matrix([0, 0], [1 / 0.6, 1], [0, 0]))),
    ];

    private static readonly Forecaster Ahead = new(Model, News, [0, 1, 2], 4);

    private static readonly ForecastOrigin Today = Value(
        FilterTrace.origin(Model, new Observations(Matrix([2, 3]), Start.Stationary, 0, []))
    );

    [Fact]
    public void A_foreseen_path_is_discounted_and_an_unforeseen_one_surprises()
    {
        var foreseen = Value(Ahead.Experiment(Holding(new ConditioningPath(0, [1, 1, 1], [0], true))));
        Check.Near([1, 1, 1, 0.5], Column(foreseen, 0), 1e-12);
        Check.Near(1 + 0.8 + 0.64 / 0.6, foreseen[0, 1], 1e-12);
        var surprising = Value(Ahead.Experiment(Holding(new ConditioningPath(0, [1, 1, 1], [0], false))));
        Check.Near([1 / 0.6, 1 / 0.6, 1 / 0.6, 0.5 / 0.6], Column(surprising, 1), 1e-12);
        var announced = Value(Ahead.Experiment(Scenarios.holding([], [new Impulse(1, 2, 3, true)])));
        Check.Near([3 * 0.64, 3 * 0.8, 3, 0], Column(announced, 1), 1e-12);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_held_path_has_no_fan_and_leaves_the_other_shocks_alone(bool isForeseen)
    {
        var outlook = Value(Ahead.Moments(Today, Holding(new ConditioningPath(0, [3, 4], [0], isForeseen))));
        Check.Near([3, 4, 2, 1], Column(outlook.Means, 0), 1e-12);
        Check.Near([2, 2.5, 0, 0], Column(outlook.Shocks, 0), 1e-12);
        Check.Near([0, 0, 1, Math.Sqrt(1.25)], Column(outlook.Deviations, 0), 1e-12);
        Check.Near([1, 1], Column(outlook.Deviations, 1).Take(2), 1e-12);
    }

    [Fact]
    public void With_every_shock_a_scenario_is_the_conditional_distribution()
    {
        var outlook = Value(Ahead.Moments(Today, Holding(new ConditioningPath(1, [5], [0, 1], false))));
        var (shared, variance) = (1 / 0.6, 1 / 0.36 + 1);
        Check.Near(1 + shared / variance * (5 - 1 / 0.6), outlook.Means[0, 0], 1e-12);
        Check.Near(Math.Sqrt(1 - shared * shared / variance), outlook.Deviations[0, 0], 1e-12);
    }

    [Fact]
    public void A_scenario_that_equals_the_baseline_changes_nothing()
    {
        var baseline = Value(Ahead.Means(Today, Scenarios.baseline));
        var same = Holding(new(0, Column(baseline, 0), [0], true), new(1, [Free, baseline[1, 1]], [1], false));
        Check.Near(baseline, Value(Ahead.Means(Today, same)), 1e-12);
    }

    [Fact]
    public void Over_draws_too_a_path_is_hit_and_the_baseline_changes_nothing()
    {
        ForecastDraw[] draws =
        [
            .. new[] { 0.1, 0.5, 0.9 }.Select(root => new ForecastDraw(
                new(Plain(Matrix([root], [1 / root]), Matrix([1, 0], [2 * root, 1]), [0, 1]), [], [0, 1], 3),
                Today
            )),
        ];
        var baseline = Fans.ofForecasts(0.9, Value(Fans.forecasts(Workers.Serial, draws, Scenarios.baseline)));
        Fan Holds(double[] values) =>
            Fans.ofForecasts(
                0.9,
                Value(
                    Fans.centred(
                        Workers.Serial,
                        draws,
                        baseline,
                        [],
                        Holding(new ConditioningPath(0, values, [0], false))
                    )
                )
            );
        Check.Near(baseline.Median, Holds(Column(baseline.Median, 0)).Median, 1e-9);
        var raised = Holds([5, 6]);
        Assert.All([raised.Lower, raised.Median, raised.Upper], table =>
            Check.Near([5, 6], Column(table, 0).Take(2), 1e-12)
        );
    }

    [Fact]
    public void An_impossible_scenario_names_its_first_impossible_value()
    {
        ScenarioFailure Failure(params ConditioningPath[] paths) => Ahead.Means(Today, Holding(paths)).ErrorValue;
        Assert.Equal(ScenarioFailure.NewUnreachable(0, 1), Failure(new ConditioningPath(0, [Free, 1], [1], false)));
        Assert.Equal(ScenarioFailure.NewUnreachable(0, 0), Failure(new ConditioningPath(2, [1], [0], true)));
        Assert.Equal(ScenarioFailure.NewUnreachable(1, 0), Failure(new(0, [1], [0], false), new(1, [9], [0], false)));
        var blind = new Forecaster(Model, [], [0], 4);
        Assert.True(blind.Experiment(Holding(new ConditioningPath(0, [1], [0], true))).ErrorValue.IsNoNewsImpact);
    }

    [Fact]
    public void A_mixture_has_the_quantiles_of_its_distribution()
    {
        // From SciPy's normal distribution: Φ(1.6448536269514722) = 0.95, and Φ(1) = 0.8413447460685429.
        Check.Near(3 + 2 * 1.6448536269514722, Mixture.quantile([3], [2], 0.95), 1e-12);
        Check.Near(1, Mixture.quantile([0, 1], [1, 5], (0.8413447460685429 + 0.5) / 2), 1e-9);
        Check.Near(2, Mixture.quantile([1, 7, 2], [0, 0, 0], 0.5), 1e-12);
        Check.Near(1, Mixture.quantile([0, 1], [1, 0], 0.6), 1e-9);
        Check.Near((1 - 0.8413447460685429 + 1) / 2, Mixture.probabilityAbove([0, 2], [1, 0], 1), 1e-12);
    }

    private static ModelScenario Holding(params ConditioningPath[] paths) => Scenarios.holding(paths, []);
}
