using EstimationPipeline.Agents;
using EstimationPipeline.Data;
using EstimationPipeline.Numerics;
using EstimationPipeline.Tests.Pipeline;

namespace EstimationPipeline.Tests.Agents;

public class ConsumptionTests
{
    private static double[] Income(RandomStream random) => [.. random.Normals(40, 0.3).Select(Math.Exp)];

    [Fact]
    public void Where_wealth_is_ample_the_agents_equal_the_closed_form()
    {
        var ample = 0;
        Check.Property(100, random =>
        {
            var (society, income) = (
                new Consumption.Society(20, random.Below(101), 1 + random.Below(39), 6 * random.Uniform()),
                Income(random)
            );
            if (!Consumption.isAmple(society, income))
                return;
            ample++;
            Check.Near(
                Consumption.closedForm(society, income),
                Consumption.simulate(random, society, income).Consumption,
                1e-12
            );
        });
        Assert.InRange(ample, 20, 90);
        Assert.Equal([2, 3.5, 5.5], Consumption.closedForm(new(10, 50, 2, 0), [2, 4, 6]));
    }

    [Fact]
    public void Loans_conserve_wealth_and_units_change_nothing()
    {
        var (borrowed, repaid) = (0, 0);
        Check.Property(60, random =>
        {
            var (society, income) = (
                new Consumption.Society(20, random.Below(101), 1 + random.Below(39), 0.3 * random.Below(2)),
                Income(random)
            );
            var history = Consumption.simulate(random.Child(0), society, income);
            Check.Near(
                income.Select(
                    (_, period) =>
                        society.Wealth * income[0]
                        + income[..(period + 1)].Sum()
                        - history.Consumption[..(period + 1)].Sum()
                ),
                history.Wealth,
                1e-10
            );
            Check.Near(
                history.Consumption,
                Consumption
                    .simulate(random.Child(0), society, [.. income.Select(value => 1777.7 * value)])
                    .Consumption.Select(value => value / 1777.7),
                1e-10
            );
            (borrowed, repaid) = (
                borrowed + (history.Debt.Max() > 0 ? 1 : 0),
                repaid + history.Debt.Zip(history.Debt.Skip(1)).Count(pair => pair.Second < pair.First)
            );
        });
        Assert.True(borrowed > 30 && repaid > 30);
    }

    [Fact]
    public void Correlograms_agree_with_R()
    {
        // acf and pacf of c(1, 3, 2, 5, 4, 7, 9, 6).
        var correlations = Correlogram.autocorrelations(3, [1, 3, 2, 5, 4, 7, 9, 6]);
        Check.Near(
            [0.4783835, 0.2399749, -0.1162281, 0.4783835, 0.01442549, -0.3064545],
            [.. correlations, .. Correlogram.partials(correlations)],
            1e-7
        );
    }

    [Fact]
    public void Annual_values_become_quarterly()
    {
        double[] Quarters(string method) =>
            ExpressionTests.Evaluate(
                $"interpolate(d, '{method}')",
                new Series(
                    "d",
                    [
                        .. new[] { 0.0, 1, 0 }.Select(
                            (value, year) => new Observation(Period.Parse("2000") + year, value)
                        ),
                    ]
                ),
                "2000Q1:2002Q4"
            );

        // From the middle of 2000, the natural spline is 1.5 x - 0.5 x³.
        double[] times = [0.125, 0.375, 0.625, 0.875];
        Check.Near(times, Quarters("linear")[2..6], 1e-12);
        Check.Near(times.Select(time => 1.5 * time - 0.5 * time * time * time), Quarters("cubic")[2..6], 1e-12);

        // Denton's quarters keep each year's mean, and within a year their second differences are equal.
        var denton = Quarters("denton");
        Check.Near([0, 1, 0], denton.Chunk(4).Select(year => year.Average()), 1e-12);
        var bends = Enumerable
            .Range(4, 4)
            .Select(quarter => denton[quarter + 1] - 2 * denton[quarter] + denton[quarter - 1])
            .ToArray();
        Check.Near(bends.Min(), bends.Max(), 1e-12);
    }
}
