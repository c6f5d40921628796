using EstimationPipeline.Policy;

namespace EstimationPipeline.Tests.Policy;

public class IdentificationTests
{
    /// <summary>The limits are 0.4, 0.5, and 90% of a range of 4, which is 3.6.</summary>
    [Theory]
    [InlineData(-0.01, false)]
    [InlineData(0.01, true)]
    public void A_range_is_too_wide_just_past_its_limit(double excess, bool isWide)
    {
        Assert.Equal(isWide, Identification.isWeightFlat(0.2, 0.6 + excess));
        Assert.Equal(isWide, Identification.isWeightWide(0.2, 0.7 + excess));
        Assert.Equal(isWide, Identification.isTargetWide([3, 7], 3.1, 6.7 + excess));
    }
}
