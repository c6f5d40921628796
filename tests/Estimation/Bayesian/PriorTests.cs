using EstimationPipeline.Estimation;
using MathNet.Numerics;

namespace EstimationPipeline.Tests.Estimation;

public class PriorTests
{
    private const double None = double.NaN;

    private static readonly Dictionary<string, PriorShape> Shapes = new()
    {
        ["beta"] = PriorShape.Beta,
        ["gamma"] = PriorShape.Gamma,
        ["normal"] = PriorShape.Normal,
        ["inverse"] = PriorShape.InverseGamma,
        ["inverse2"] = PriorShape.InverseGamma2,
        ["uniform"] = PriorShape.Uniform,
        ["weibull"] = PriorShape.Weibull,
    };

    [Theory]
    [InlineData("beta", 0.7, 0.1, None, None)]
    [InlineData("beta", 0.2, 0.3, -1, 1)]
    [InlineData("beta", 0.03, 0.002, None, None)]
    [InlineData("gamma", 2, 0.5, 1, None)]
    [InlineData("normal", 1, 2, None, None)]
    [InlineData("inverse", 0.5, 0.1, None, None)]
    [InlineData("inverse", 0.5, 0.002, None, None)]
    [InlineData("inverse2", 0.5, 0.1, None, None)]
    [InlineData("uniform", 1, 0.5, None, None)]
    [InlineData("weibull", 0.5, 0.2, None, None)]
    public void A_density_integrates_to_its_stated_mean_and_deviation_and_to_its_quantiles(
        string shape,
        double mean,
        double deviation,
        double third,
        double fourth
    )
    {
        var prior = Targets.Prior(Shapes[shape], mean, deviation, third, fourth);
        double Integral(Func<double, double> weight, double share = 1 - 1e-13) =>
            Integrate.GaussLegendre(
                value => weight(value) * Math.Exp(Priors.logDensity(prior, value)),
                Priors.quantile(prior, 1e-13),
                Priors.quantile(prior, share),
                1024
            );

        Check.Near(1, Integral(_ => 1), 1e-7);
        Check.Near(0.3, Integral(_ => 1, 0.3), 1e-7);
        Check.Relative(mean, Integral(value => value), 1e-7);
        Check.Relative(deviation, Math.Sqrt(Integral(value => (value - mean) * (value - mean))), 1e-5);
    }

    [Theory]
    [InlineData("beta", 0.5, 0.5, None, None, "DeviationTooLarge")]
    [InlineData("beta", 1.2, 0.1, None, None, "MeanOutsideSupport")]
    [InlineData("gamma", 0.5, 0.1, 1, None, "MeanOutsideSupport")]
    [InlineData("gamma", 0.5, double.PositiveInfinity, None, None, "DeviationInfinite")]
    [InlineData("gamma", 0.5, 0.1, 0, 3, "NoFourthParameter")]
    [InlineData("inverse", -1, 2, None, None, "MeanOutsideSupport")]
    [InlineData("normal", 0, 0, None, None, "DeviationNotPositive")]
    [InlineData("normal", 0, None, None, None, "NoMeanOrDeviation")]
    [InlineData("uniform", 0.5, 0.1, 0, 1, "StatedTwice")]
    [InlineData("uniform", None, None, 2, 1, "EmptySupport")]
    public void An_impossible_prior_is_refused_with_its_cause(
        string shape,
        double mean,
        double deviation,
        double third,
        double fourth,
        string fault
    ) => Assert.StartsWith(fault, Priors.create(Shapes[shape], mean, deviation, third, fourth).ErrorValue.ToString());
}
