using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using static EstimationPipeline.Tests.Support.Targets;

namespace EstimationPipeline.Tests.Estimation;

public class ModeTests
{
    private static double Laplace(Target target, ModeSearch.Mode mode) =>
        LaplaceApproximation.atMode(target.Unknowns, mode).LogMarginal;

    [Fact]
    public void Laplace_is_exact_for_a_normal_posterior()
    {
        // y = a + b + noise of deviation 0.1, with a and b standard normal: y has variance 2.01.
        var target = Of(point => LogNormal(1.5, point[0] + point[1], 0.1), Normal(0, 1), Normal(0, 1));
        var mode = target.Mode();
        Check.Near([1.5 / 2.01, 1.5 / 2.01], mode.Point, 1e-4);
        Check.Near(LogNormal(1.5, 0, Math.Sqrt(2.01)), Laplace(target, mode), 1e-5);
        var deviations = LaplaceApproximation.atMode(target.Unknowns, mode).Deviations;
        Check.Near(Math.Sqrt(1 - 1 / 2.01), deviations[0], 1e-5);
        Assert.Equal(mode.Searches, Assert.Single(mode.LocalModes).Searches);
    }

    [Fact]
    public void A_mode_on_a_bound_is_reached_exactly_and_integrated_on_one_side()
    {
        var target = Of(
            point => LogNormal(point[0], -0.1, 0.1) + LogNormal(point[1], 0.5 + point[0], 0.02),
            Flat(0, 1),
            Flat(0, 2),
            Flat(3, 5)
        );
        var mode = target.Mode();
        Assert.Equal(0, mode.Point[0]);
        Check.Near(0.5, mode.Point[1], 1e-5);
        Assert.Equal([Hessian.Position.OnLowerBound, Hessian.Position.Interior], mode.Curvature.Positions[..2]);

        // The normal tail beyond one deviation, times the second prior's density.
        Check.Near(Math.Log(0.158655254 / 2), Laplace(target, mode), 1e-3);
    }

    [Fact]
    public void The_higher_of_two_modes_is_found_from_the_lower_which_is_reported()
    {
        static double Hill(double[] point, double centre) =>
            Math.Exp(point.Sum(value => LogNormal(value, centre, 0.5)));
        var target = Of(point => Math.Log(Hill(point, 0) + 20 * Hill(point, 3)), Flat(-5, 5), Flat(-5, 5), Flat(-5, 5));
        var localModes = target.Mode().LocalModes;
        Assert.Equal(2, localModes.Length);
        Check.Near([3, 3, 3, 0, 0, 0], localModes.SelectMany(localMode => localMode.Point), 0.01);
        Check.Near(Math.Log(20), localModes[0].LogPosterior - localModes[1].LogPosterior, 1e-3);
    }

    [Fact]
    public void A_climb_slides_along_the_edge_of_the_region_that_has_answers()
    {
        var target = Of(
            point => point.Sum() > 1 ? double.NaN : LogNormal(point[0], 1, 0.1) + LogNormal(point[1], 0.6, 0.1),
            Flat(-1, 2),
            Flat(-1, 2)
        );
        var mode = target.Mode();
        Check.Near([0.7, 0.3], mode.Point, 2e-3);
        Assert.All(mode.Curvature.Positions, position => Assert.True(position.IsOnEdge));
        Assert.True(double.IsNaN(Laplace(target, mode)));
    }

    [Fact]
    public void A_curved_valley_is_followed_to_its_end_without_priors()
    {
        // Rosenbrock's function, whose optimum is at (1, 1, ...).
        var free = new Unknown("", null, double.NegativeInfinity, double.PositiveInfinity, -1);
        var target = Of(
            point => -point.Zip(point[1..], (x, y) => 100 * Math.Pow(y - x * x, 2) + (1 - x) * (1 - x)).Sum(),
            [.. Enumerable.Repeat(free, 8)]
        );
        Check.Near(Enumerable.Repeat(1.0, 8), target.Mode().Point, 1e-3);
        Check.Near(0, ModeSearch.localMaximum(target, [.. Enumerable.Repeat(0.8, 8)]).Value.LogDensity, 1e-4);
    }

    [Fact]
    public void A_posterior_with_no_value_anywhere_has_no_mode() =>
        Assert.Null(
            ModeSearch.find(
                Workers.Serial,
                new(1),
                2,
                [
                    [0.5],
                ],
                Of(_ => double.NaN, Flat(0, 1))
            )
        );

    [Fact]
    public void Parameters_that_enter_as_a_product_or_not_at_all_are_named()
    {
        var random = new RandomStream(3);
        var (x, noise) = (random.Normals(60), random.Normals(60));
        double[] Terms(double[] point) =>
            [
                .. x.Zip(noise, (cause, error) =>
                    LogNormal(2 * cause + error, point[0] + point[1] * point[3] * cause, 1)
                ),
            ];
        var target = Of(point => Terms(point).Sum(), Normal(0, 1), Normal(1, 0.3), Normal(4, 1), Normal(0.5, 0.3));
        var mode = target.Mode();

        Assert.Equal(
            [
                [1, 3],
            ],
            IdentificationChecks.collinearGroups(
                Terms,
                target.Unknowns,
                mode.Point,
                mode.Curvature.ConditionalDeviations
            )
        );
        Assert.Equal([false, false, true, false], IdentificationChecks.uninformed(target, mode.Point, []));
    }
}
