using EstimationPipeline.Policy;

namespace EstimationPipeline.Tests.Policy;

public class RuleTrackingTests
{
    [Fact]
    public void A_history_is_in_deviations_and_in_the_order_of_the_rule()
    {
        var (variables, shocks) = (
            new double[,]
            {
                { 11, 22 },
                { 13, 24 },
            },
            new double[,]
            {
                { 5, 6 },
                { 7, 8 },
            }
        );
        var history = RuleTracking.history(variables, [10, 20], shocks, [1, -1], [-1, 0], 0);
        Assert.Equal([2, double.NaN, 4, double.NaN], history.States.Cast<double>());
        Assert.Equal([0, 5, 0, 7], history.Shocks.Cast<double>());
        Assert.Equal([1, 3], history.Actual);
    }
}
