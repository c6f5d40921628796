using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using MathNet.Numerics;
using static EstimationPipeline.Tests.Support.Targets;

namespace EstimationPipeline.Tests.Estimation;

public class SamplerTests
{
    [Fact]
    public void Conjugate_posteriors_and_their_marginal_likelihood_are_recovered()
    {
        // 2 successes in 20 trials with a Beta(2, 2) prior; a Poisson count of 1 with a Gamma(4, rate 2) prior; and a
        // normal draw of 3 with deviation 0.5 around a standard normal mean.
        var sample = Of(
                point =>
                    2 * Math.Log(point[0])
                    + 18 * Math.Log(1 - point[0])
                    + Math.Log(point[1])
                    - point[1]
                    + LogNormal(3, point[2], 0.5),
                Unknown(Prior(PriorShape.Beta, 0.5, Math.Sqrt(0.05))),
                Unknown(Prior(PriorShape.Gamma, 2, 1)),
                Normal(0, 1)
            )
            .Sample(10_000);
        (double Mean, double Variance)[] exact = [(4 / 24.0, 80 / (576.0 * 25)), (5 / 3.0, 5 / 9.0), (2.4, 0.2)];
        foreach (var (index, (mean, variance)) in exact.Index())
        {
            var summary = Marginals.ofDraws(0.9, sample.Of(index));
            Assert.InRange(summary.EffectiveSize, 4000, 12_000);
            Assert.InRange(summary.RHat, 0.99, 1.01);
            Check.Near(mean, summary.Mean, 4 * Math.Sqrt(variance / summary.EffectiveSize));
            Check.Relative(Math.Sqrt(variance), summary.Deviation, 0.04);
        }

        var normal = Marginals.ofDraws(0.9, sample.Of(2));
        Check.Near(2 * 1.6449 * Math.Sqrt(0.2), normal.Upper - normal.Lower, 0.05);
        var marginal =
            SpecialFunctions.BetaLn(4, 20)
            - SpecialFunctions.BetaLn(2, 2)
            + Math.Log(16 * 4 / 243.0)
            + LogNormal(3, 0, Math.Sqrt(1.25));
        Assert.InRange(sample.LogMarginalError, 1e-4, 0.01);
        Check.Near(marginal, sample.LogMarginal, 4 * sample.LogMarginalError);
    }

    [Fact]
    public void A_posterior_piled_against_a_bound_is_sampled_and_an_idle_parameter_keeps_its_prior()
    {
        var target = Of(point => -20 * point[0], Flat(0, 1), Flat(-1, 3));
        var sample = target.Sample(8000);
        var summary = Marginals.ofDraws(0.9, sample.Of(0));

        // An exponential distribution of rate 20.
        Check.Near([0.05, 0, Math.Log(10) / 20], [summary.Mean, summary.Lower, summary.Upper], 0.005);
        Check.Near(-Math.Log(20), sample.LogMarginal, 0.02);
        double[] Pooled(int index) => [.. sample.Of(index).SelectMany(chain => chain)];
        Assert.InRange(IdentificationChecks.distanceFromPrior(target.Unknowns[1], Pooled(1)), 0, 0.03);
        Assert.Equal([false, true], IdentificationChecks.uninformed(target, [0, 1], [Pooled(0), Pooled(1)]));
    }

    /// <summary>Twelve exponentials of rate 50, whose unbounded coordinates all have a long left tail.</summary>
    [Fact]
    public void Many_skewed_parameters_mix_well_and_give_their_closed_forms()
    {
        var sample = Of(point => -50 * point.Sum(), [.. Enumerable.Repeat(Flat(0, 1), 12)]).Sample(4000);
        foreach (var summary in Enumerable.Range(0, 12).Select(index => Marginals.ofDraws(0.9, sample.Of(index))))
        {
            Assert.InRange(summary.EffectiveSize, 1000, 12_000);
            Check.Near(0.02, summary.Mean, 4 * 0.02 / Math.Sqrt(summary.EffectiveSize));
        }

        Check.Near(-12 * Math.Log(50), sample.LogMarginal, 4 * sample.LogMarginalError);
    }

    [Fact]
    public void Rival_modes_are_visited_in_proportion_to_their_mass()
    {
        static double Hill(double[] point, double centre) =>
            Math.Exp(point.Sum(value => LogNormal(value, centre, 0.2)));
        var sample = Of(point => Math.Log(Hill(point, 0) + 3 * Hill(point, 3)), Flat(-5, 5), Flat(-5, 5))
            .Sample(20_000);
        Check.Near(0.75, sample.Of(0).SelectMany(chain => chain).Average(value => value > 1.5 ? 1 : 0), 0.04);
    }

    [Fact]
    public void Draws_do_not_depend_on_threads_and_no_more_are_kept_than_asked()
    {
        var target = Of(point => LogNormal(1, point[0] * point[1], 0.3), Normal(1, 1), Flat(0, 2));
        var (alone, together) = (target.Sample(2000, 1, 100), target.Sample(2000, 3, 100));
        Assert.Equal(alone.Of(0), together.Of(0));
        Assert.Equal(alone.LogMarginal, together.LogMarginal);
        Assert.All(alone.Chains, chain => Assert.Equal((100, 2000), (chain.Length, chain[^1].Number)));
    }

    [Fact]
    public void The_effective_size_of_an_autoregression_is_its_closed_form_and_r_hat_sees_three_kinds_of_failure()
    {
        var random = new RandomStream(4);
        double[] Chain()
        {
            var value = 0.0;
            return [.. random.Normals(10_000).Select(shock => value = 0.8 * value + shock)];
        }

        var (first, second) = (Chain(), Chain());
        Check.Relative(20_000 * 0.2 / 1.8, Convergence.effectiveSize([first, second]), 0.15);
        Assert.InRange(Convergence.rHat([first, second]), 0.999, 1.01);
        Assert.True(Convergence.rHat([first, [.. second.Select(value => value + 1.5)]]) > 1.05);
        Assert.True(Convergence.rHat([first, [.. second.Select(value => value * 3)]]) > 1.05);
        Assert.True(
            Convergence.rHat([
                [.. first.Select((value, index) => value + index / 3000.0)],
            ]) > 1.05
        );
        Assert.Equal(double.PositiveInfinity, Convergence.rHat([new double[20], new double[20]]));
    }
}
