using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Agents;

public class SwitchingTests
{
    internal static Switching.World World(int agents)
    {
        var rows = BundledRun.Of("expectations").Result("expectations/predictors.csv").Rows;
        return new(
            agents,
            [.. rows.Select(row => row.Numbers(2..5))],
            [.. rows.Select(row => row.Number("inflation"))]
        );
    }

    internal static Switching.History Run(
        Switching.World world,
        double beta,
        Switching.Society? society = null,
        double[]? costs = null,
        ulong seed = 1
    ) =>
        Switching.simulate(
            new RandomStream(seed),
            world,
            new(beta, costs ?? [0, 0.03, 0.05], society is null ? null : new(society)),
            Switching.equalStart(world)
        );

    [Fact]
    public void Without_a_social_weight_the_network_changes_nothing() =>
        Assert.Equal(Run(World(144), 3).Shares, Run(World(144), 3, new(1, 0, 3, 0.4, true)).Shares);

    [Fact]
    public void At_no_intensity_choices_are_equally_likely() =>
        Assert.All(Run(World(144), 0, new(2, 5, 2, 0.3, true)).Probabilities.SelectMany(row => row), probability =>
            Check.Near(1 / 3.0, probability, 1e-12)
        );

    [Fact]
    public void At_a_vast_intensity_all_take_the_best_predictor()
    {
        var world = World(144);
        var history = Run(world, 100_000, costs: [0, 0, 0]);
        var errors = world
            .Forecasts.Zip(world.Inflation, (forecasts, actual) =>
                forecasts.Select(forecast => Math.Pow(forecast - actual, 2)).ToArray()
            )
            .ToArray();
        var clear = Enumerable
            .Range(0, errors.Length - 1)
            .Where(period => errors[period].Order().ElementAt(1) - errors[period].Min() > 1e-3)
            .ToArray();
        Assert.True(clear.Length > 100);
        Assert.All(clear, period =>
            Assert.Equal(1, history.Shares[period + 1][Array.IndexOf(errors[period], errors[period].Min())])
        );
        Assert.All(Run(world, 100_000, new(10, 10, 5, 0.5, true)).Deviation, value =>
            Assert.True(double.IsFinite(value))
        );
    }

    [Fact]
    public void The_social_term_has_the_stated_weight()
    {
        // All start on the first predictor, so each agent has four neighbours on it, worth 4 J / 4.
        var world = new Switching.World(
            20,
            [
                [0, 0, 0],
            ],
            [0]
        );
        var history = Switching.simulate(
            new RandomStream(1),
            world,
            new(2, [0.1, 0, 0], new(new Switching.Society(3, 0.7, 2, 0, true))),
            new int[20]
        );
        Check.Near(1 / (1 + 2 * Math.Exp(-2 * (0.7 - 3 * 0.1))), history.Probabilities[0][0], 1e-12);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(15)]
    public void A_regular_ring_has_Watts_and_Strogatzs_clustering(int radius)
    {
        var network = new Network(144, radius);
        network.Draw(new RandomStream(1), 0);
        var (shape, degree) = (network.Statistics(), 2.0 * radius);
        var paths = Enumerable.Range(1, 143).Average(step => Math.Ceiling(Math.Min(step, 144 - step) / (double)radius));
        Check.Near(
            [degree, 3 * (degree - 2) / (4 * (degree - 1)), paths],
            [shape.MeanDegree, shape.Clustering, shape.PathLength],
            1e-12
        );
    }

    [Fact]
    public void Rewiring_keeps_the_graph_simple_and_follows_Barrat_and_Weigts_formula()
    {
        Check.Property(40, random =>
        {
            var agents = 5 + random.Below(40);
            var network = new Network(agents, 1 + random.Below((agents - 1) / 2));
            network.Draw(random, random.Uniform());
            Assert.All(network.Neighbours().Index(), agent => Assert.Distinct(agent.Item.Append(agent.Index)));
        });
        var large = new Network(5000, 5);
        large.Draw(new RandomStream(1), 0.2);
        Check.Near(2 / 3.0 * Math.Pow(0.8, 3), large.Statistics().Clustering, 0.02);
        var sparse = new Network(9000, 40);
        sparse.Draw(new RandomStream(1), 0.7);
        Assert.All(sparse.Neighbours().Index(), agent => Assert.Distinct(agent.Item.Append(agent.Index)));
    }

    [Fact]
    public void Calibration_recovers_the_intensity_and_cost_differences_from_a_simulated_survey()
    {
        var world = World(3000);
        var truth = Run(world, 4, costs: [0.3, 0.1, 0.2], seed: 99);
        var found = SwitchingCalibration
            .calibrate(
                Workers.Serial,
                new RandomStream(1),
                world,
                new(truth.Mean, truth.Deviation),
                new(0, new double[3], null),
                100
            )
            .Behaviour;
        Check.Near(4, found.Intensity, 0.3);
        Check.Near([0.2, 0, 0.1], found.Costs, 0.02);
    }

    [Fact]
    public void On_a_network_it_recovers_the_products_that_are_identified()
    {
        var world = World(400);
        var truth = Run(world, 2, new(2, 1, 2, 0.3, true), [0.1, 0, 0.05], seed: 99);
        var found = SwitchingCalibration
            .calibrate(
                new Workers(2, (_, _, _) => { }),
                new RandomStream(1),
                world,
                new(truth.Mean, truth.Deviation),
                new(0, new double[3], new(new Switching.Society(1, 1, 1, 0, true))),
                300
            )
            .Behaviour;

        // β α is 4, and the pull of all one's neighbours, β J r, is 4.
        Check.Relative(4, found.Intensity * found.Society.Value.PrivateWeight, 0.25);
        Check.Relative(4, found.Intensity * found.Society.Value.SocialWeight * found.Society.Value.Radius, 0.25);
        Check.Near([0.1, 0, 0.05], found.Costs, 0.04);
    }
}
