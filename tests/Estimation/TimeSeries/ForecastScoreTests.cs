using EstimationPipeline.Estimation;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace EstimationPipeline.Tests.Estimation;

public class ForecastScoreTests
{
    [Fact]
    public void The_test_of_equal_accuracy_is_that_of_Rs_dm_test() =>
        Assert.All(Workspace.Reference("equal_accuracy.csv").Rows, row =>
        {
            double[] times = [.. Enumerable.Range(1, (int)row.Number("n")).Select(time => row.Number("speed") * time)];
            var test = Diagnostics.equalAccuracy(
                (int)row.Number("horizon"),
                [.. times.Select(Math.Sin)],
                [.. times.Select(time => 1.2 * Math.Cos(time + 0.3))]
            );
            Check.Near(row.Number("p_value"), test.PValue, 1e-10);
        });

    [Fact]
    public void The_CRPS_of_a_normal_forecast_that_comes_true_has_its_closed_form() =>
        Check.Near(
            2 * (Math.Sqrt(2) - 1) / Math.Sqrt(Math.PI),
            ForecastSpreads.crps(new(2, double.PositiveInfinity), 0),
            1e-14
        );

    [Theory]
    [InlineData(double.PositiveInfinity, 1.7)]
    [InlineData(3, -0.4)]
    [InlineData(11.5, 5)]
    public void The_CRPS_is_its_integral(double degrees, double error)
    {
        double Below(double x) => double.IsFinite(degrees) ? StudentT.CDF(0, 1.5, degrees, x) : Normal.CDF(0, 1.5, x);
        double Tail(double start) => Integrate.GaussKronrod(x => Math.Pow(Below(x), 2), -500, start);
        Check.Near(Tail(error) + Tail(-error), ForecastSpreads.crps(new(1.5, degrees), error), 1e-7);
    }

    [Fact]
    public void A_band_from_the_record_weighs_the_model_as_eight_errors()
    {
        var spread = ForecastSpreads.ofRecord(2, ForecastSpreads.ofBand(0.9, 2 * 1.6448536269514722), [3, -3, 3, 1]);
        Check.Near([Math.Sqrt(3), 6], [spread.Scale, spread.Degrees], 1e-12);

        // Student's t with 6 degrees of freedom has its 95th percentile at 1.943.
        Check.Near(1.943 * Math.Sqrt(3), ForecastSpreads.halfWidth(0.9, spread), 1e-3);
    }
}
