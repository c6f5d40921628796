using EstimationPipeline.Estimation;
using static EstimationPipeline.Tests.Estimation.KalmanCase;

namespace EstimationPipeline.Tests.Estimation;

public class MeansAndTrendsTests
{
    /// <summary>
    /// The observed variable has a steady state of 10, a slope of 2 and a sample mean of 4. From row 5 it starts at
    /// 10 + 2 * 5. Demeaned, it passes through 4 in the middle period, so it starts at 4 - 2.
    /// </summary>
    [Theory]
    [InlineData(false, 20)]
    [InlineData(true, 2)]
    public void A_trend_counts_from_the_first_row_or_is_centred_on_the_sample_mean(bool demeans, double first)
    {
        var space = Plain(new double[2, 2], new double[2, 1], [1]);
        var data = new Observations(Matrix([1.0], [double.NaN], [7.0]), Start.Stationary, 0, []);
        var levels = new MeansAndTrends(space, data, [1], 5, demeans);

        // An earlier evaluation leaves nothing behind.
        levels.Set([8, 9], [6]);
        levels.Set([3, 10], [2]);
        Assert.Equal([3, first], space.Means);
        Assert.Equal([0, 2], space.Trends);
    }
}
