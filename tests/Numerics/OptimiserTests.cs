using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;
using Microsoft.FSharp.Core;

namespace EstimationPipeline.Tests.Numerics;

public class OptimiserTests
{
    private static Genetic.Evolution Evolve(
        int elite = 1,
        int? stall = null,
        double? target = null,
        double? seconds = null,
        Func<double[], double>? cost = null
    )
    {
        var ticks = 0.0;
        var settings = new Genetic.Settings(
            30,
            Genetic.Selection.NewTournament(2),
            0.6,
            Genetic.Mutation.NewNonUniform(3),
            0.3,
            elite,
            200,
            OptionModule.OfNullable(stall),
            OptionModule.OfNullable(target),
            OptionModule.OfNullable(seconds)
        );
        cost ??= genes => Math.Pow(genes[0] - 1, 2) + Math.Pow(genes[1] + 2, 2);
        return Genetic.minimise(
            settings,
            new RandomStream(1),
            FuncConvert.FromFunc(() => ++ticks),
            [Tuple.Create(-5.0, 5.0), Tuple.Create(-5.0, 5.0)],
            Check.Func(cost)
        );
    }

    [Fact]
    public void Nelder_Mead_solves_Rosenbrocks_valley()
    {
        var found = NelderMead.minimise(
            new(0.5, 1e-14, 2000),
            Check.Func((double[] x) => 100 * Math.Pow(x[1] - x[0] * x[0], 2) + Math.Pow(1 - x[0], 2)),
            [-1.2, 1]
        );
        Check.Near([1, 1], found.Point, 1e-6);
    }

    [Fact]
    public void With_an_elite_the_best_never_worsens_and_reaches_the_minimum()
    {
        var run = Evolve();
        Assert.Equal(run.Costs.OrderDescending(), run.Costs);
        Check.Near([1, -2], run.Fittest.Genes, 1e-3);
        var plain = Evolve(elite: 0);
        Assert.NotEqual(plain.Costs.OrderDescending(), plain.Costs);
    }

    [Fact]
    public void Each_stopping_rule_stops()
    {
        Assert.Equal((Genetic.StopReason.Generations, 201), (Evolve().Stopped, Evolve().Costs.Length));
        Assert.Equal((Genetic.StopReason.Time, 5), (Evolve(seconds: 5).Stopped, Evolve(seconds: 5).Costs.Length));
        var stalled = Evolve(stall: 7, cost: _ => 1);
        Assert.Equal((Genetic.StopReason.Stall, 8), (stalled.Stopped, stalled.Costs.Length));
        var reached = Evolve(target: 1e-3);
        Assert.True(reached.Stopped.IsTarget && reached.Costs[^1] <= 1e-3 && reached.Costs[^2] > 1e-3);
    }

    [Theory]
    [InlineData(true, 4 / 7.0, 1 / 7.0)]
    [InlineData(false, 7 / 16.0, 3 / 16.0)]
    public void Selection_has_its_theoretical_probabilities(bool isRoulette, double best, double third)
    {
        Genetic.Individual[] population = [new([0], 1), new([1], 2), new([2], 4), new([3], double.PositiveInfinity)];
        var draw = Genetic.selector(
            isRoulette ? Genetic.Selection.Roulette : Genetic.Selection.NewTournament(2),
            new RandomStream(1),
            population
        );
        var chosen = Enumerable.Range(0, 40_000).Select(_ => draw.Invoke(null!).Genes[0]).ToArray();
        Check.Near([best, third], [chosen.Count(gene => gene == 0) / 4e4, chosen.Count(gene => gene == 2) / 4e4], 0.01);
    }

    [Fact]
    public void Crossover_and_mutation_follow_their_formulas()
    {
        var (first, second) = Genetic.crossover(0.25, [0, 4], [8, 0]);
        Assert.Equal([2, 3, 6, 1], first.Concat(second));

        // Half way through with degree 1, the mean step is E[1 - √r] = 1/3 of the way to a bound.
        var random = new RandomStream(1);
        Check.Near(
            1 / 3.0,
            Enumerable
                .Range(0, 40_000)
                .Average(_ => Math.Abs(Genetic.mutate(Genetic.Mutation.NewNonUniform(1), random, 0.5, -1, 1, 0))),
            0.005
        );
        Assert.Equal(0.2, Genetic.mutate(Genetic.Mutation.NewNonUniform(1), random, 1, -1, 1, 0.2));
    }

    [Fact]
    public void The_dissertations_settings_are_the_published_ones() =>
        Assert.Equal(
            new Genetic.Settings(
                40,
                Genetic.Selection.Roulette,
                0.6,
                Genetic.Mutation.Uniform,
                0.3,
                0,
                500,
                null,
                null,
                null
            ),
            Calibration.dissertationSettings
        );

    [Fact]
    public void Streams_are_normal_and_children_ignore_their_parents_draws()
    {
        var parent = new RandomStream(7);
        var before = parent.Child(3).Bits();
        var draws = parent.Normals(100_000);
        Assert.Equal(before, parent.Child(3).Bits());
        Assert.Distinct([before, parent.Child(4).Bits(), parent.Child("a").Bits(), parent.Child("b").Bits()]);
        Check.Near(
            [0, 1, 0.05],
            [draws.Average(), draws.Average(draw => draw * draw), draws.Count(draw => Math.Abs(draw) > 1.96) / 1e5],
            0.015
        );
    }
}
