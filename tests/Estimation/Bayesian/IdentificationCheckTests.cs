using EstimationPipeline.Estimation;

namespace EstimationPipeline.Tests.Estimation;

public class IdentificationCheckTests
{
    /// <summary>Under a flat prior on [0, 10], the mass is a tenth of the width. At 90%, the limit is 0.54.</summary>
    [Theory]
    [InlineData(5.3, true)]
    [InlineData(5.5, false)]
    [InlineData(double.NaN, false)]
    public void A_parameter_is_identified_if_the_prior_gave_its_interval_little_mass(double width, bool isIdentified)
    {
        var (unknown, summary) = (Targets.Flat(0, 10), new Marginals.Summary(0, 0, 0, 1, 1 + width, 1, 100));
        Assert.Equal(width / 10, IdentificationChecks.priorMass(unknown, summary), 12);
        Assert.Equal(isIdentified, IdentificationChecks.isIdentified(0.9, unknown, summary));
    }
}
