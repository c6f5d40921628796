using System.Runtime.InteropServices;
using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Agents;

public class GenerationsTests
{
    private static readonly Generations.Economy Published = new(0.2, 0.41, 1.02, 0.925, 0.000075, 100_000, 50, 1.02, 0);

    private static int[][] Ring(int agents, int radius, double rewiring)
    {
        var network = new Network(agents, radius);
        network.Draw(new RandomStream(1), rewiring);
        return network.Neighbours();
    }

    [Fact]
    public void Without_a_social_weight_a_large_network_is_the_plain_model()
    {
        var plain = Generations.simulate(new RandomStream(1), Published, new(Generations.switching), 3000, 2500);
        var networked = Generations.simulate(
            new RandomStream(1),
            Published,
            new(new Population(new RandomStream(2), Ring(20_000, 2, 0.1), 0)),
            3000,
            2500
        );
        Check.Relative(plain.InflationVariance, networked.InflationVariance, 0.005);
        Check.Near(plain.MeanShare, networked.MeanShare, 0.002);
    }

    [Fact]
    public void The_fast_population_makes_the_choices_of_a_plain_loop() => Check.Property(30, random =>
        {
            var (agents, pull, scale) = (
                9 + random.Below(300),
                random.Below(3) == 0 ? 1e4 : random.Normal(),
                random.Below(3) == 0 ? 1e5 : 2
            );
            var neighbours = Ring(agents, 1 + random.Below(4), random.Uniform());
            var (fast, stream, bits) = (
                (Generations.IChooser)new Population(new RandomStream(5), neighbours, pull),
                new RandomStream(5),
                new ulong[(agents + 1) / 2]
            );
            var choices = Enumerable.Repeat(1, agents).ToArray();
            foreach (var disadvantage in random.Normals(40, scale))
            {
                stream.Fill(bits);
                var draws = MemoryMarshal.Cast<ulong, uint>(bits).ToArray();
                choices =
                [
                    .. neighbours.Select(
                        (own, agent) =>
                            (draws[agent] + 1.0) / 4294967296.0
                            <= 1 / (1 + Math.Exp(disadvantage - pull * own.Sum(other => choices[other])))
                                ? 1
                                : -1
                    ),
                ];
                Assert.Equal(choices.Count(choice => choice > 0) / (double)agents, fast.Share(disadvantage), 1e-15);
            }
        });

    [Fact]
    public void At_no_intensity_the_share_is_a_half() =>
        Check.Near(
            0.5,
            Generations
                .simulate(
                    new RandomStream(1),
                    new(0.2, 0.41, 1.02, 0.925, 0.000075, 0, 50, 1.02, 0),
                    new(Generations.switching),
                    500,
                    400
                )
                .MeanShare,
            0
        );

    [Fact]
    public void Memory_does_not_grow_with_the_periods()
    {
        long Allocated(int periods)
        {
            var population = new Population(new RandomStream(2), Ring(100, 2, 0.1), 0.25);
            var before = GC.GetAllocatedBytesForCurrentThread();
            Generations.simulate(new RandomStream(1), Published, new(population), periods, periods - 100);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // A collection by another test adds a few kilobytes to the count, so the bound is a byte in ten periods.
        Allocated(200);
        Assert.InRange(Allocated(500_000), 0, 50_000);
    }

    [Fact]
    public void Bits_filled_eight_at_a_time_are_SplitMixs()
    {
        // Steele, Lea and Flood's generator, from the stream's first draw.
        var (filled, state) = (new ulong[21], new RandomStream(3).Bits());
        new RandomStream(3).Fill(filled);
        Assert.All(filled, bits =>
        {
            var mixed = state += 0x9E3779B97F4A7C15;
            mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
            mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
            Assert.Equal(mixed ^ (mixed >> 31), bits);
        });
    }
}
