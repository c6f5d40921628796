using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Support;

/// <summary>Posteriors written as plain functions.</summary>
internal static class Targets
{
    public static Prior Prior(
        PriorShape shape,
        double mean,
        double deviation,
        double third = double.NaN,
        double fourth = double.NaN
    ) => Priors.create(shape, mean, deviation, third, fourth).ResultValue;

    public static Unknown Unknown(Prior prior) =>
        Unknowns.bounded(1e-10, new("", prior, double.NegativeInfinity, double.PositiveInfinity, prior.Mean));

    public static Unknown Normal(double mean, double deviation) => Unknown(Prior(PriorShape.Normal, mean, deviation));

    public static Unknown Flat(double lower, double upper) =>
        Unknown(Prior(PriorShape.Uniform, double.NaN, double.NaN, lower, upper));

    public static Target Of(Func<double[], double> likelihood, params Unknown[] unknowns) =>
        new(unknowns, () => likelihood);

    public static double LogNormal(double value, double mean, double deviation) =>
        MathNet.Numerics.Distributions.Normal.PDFLn(mean, deviation, value);

    public static ModeSearch.Mode Mode(this Target target) =>
        ModeSearch
            .find(
                Workers.Serial,
                new RandomStream(1),
                5,
                [
                    [.. target.Unknowns.Select(item => item.Initial)],
                ],
                target
            )
            .Value;

    public static Sampler.Sample Sample(this Target target, int draws, int threads = 1, int mostKept = 2500) =>
        Sampler
            .run(
                new(4, draws, 0.3, mostKept),
                new(threads, (_, _, _) => { }),
                new RandomStream(2),
                target,
                target.Mode()
            )
            .Value;

    public static double[][] Of(this Sampler.Sample sample, int parameter) =>
        [.. sample.Chains.Select(chain => chain.Select(draw => draw.Point[parameter]).ToArray())];
}
