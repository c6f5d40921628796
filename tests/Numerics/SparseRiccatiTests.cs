using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Numerics;

public class SparseRiccatiTests
{
    /// <summary>Inflation and the gap with 22 lags each, the last rate, and a constant.</summary>
    private static Regulator Economy(RandomStream random, double persistence, double[] weights)
    {
        const int lags = 22,
            rate = 2 * lags,
            size = rate + 2;
        var (transition, control) = (new double[size, size], new double[size]);
        for (var row = 0; row < rate; row++)
        {
            if (row % lags > 0)
            {
                transition[row, row - 1] = 1;
            }
            else
            {
                Array.ForEach([.. Enumerable.Range(0, size)], column =>
                    transition[row, column] = 0.01 * random.Normal()
                );
            }
        }

        (transition[0, 0], transition[0, lags], transition[lags, lags], transition[size - 1, size - 1]) = (
            persistence,
            0.3,
            0.7,
            1
        );
        (control[lags], control[rate]) = (-0.3, 1);
        var (loss, cross) = (new double[size, size], new double[size]);
        (loss[0, 0], loss[lags, lags], loss[rate, rate], cross[rate]) = (
            weights[0],
            weights[1],
            weights[2],
            -weights[2]
        );
        return new(transition, control, loss, cross, weights[2], 0.98);
    }

    private static bool Solve(SparseRiccati solver, Regulator problem) =>
        solver.Solve(problem.StateWeight, problem.CrossWeight, problem.ControlWeight, problem.Discount);

    [Fact]
    public void It_agrees_with_doubling_and_allocates_nothing() => Check.Property(12, random =>
        {
            var problem = Economy(
                random,
                0.6 + 0.5 * random.Uniform(),
                [random.Uniform(), random.Uniform(), random.Below(3) * 0.2]
            );
            var solver = new SparseRiccati(problem.Transition, problem.Control);
            Assert.True(solver.IsWorthwhile && Solve(solver, problem));
            var before = GC.GetAllocatedBytesForCurrentThread();
            Solve(solver, problem);
            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
            Check.Near(
                Assert.IsType<RegulatorSolution.Stabilising>(Riccati.doubling(problem)).rule.Feedback,
                solver.Feedback,
                1e-9
            );
        });

    [Fact]
    public void It_declines_when_the_loss_ignores_an_explosive_state()
    {
        var problem = Economy(new RandomStream(1), 1.2, [0, 0, 1]);
        Assert.False(Solve(new SparseRiccati(problem.Transition, problem.Control), problem));
        Assert.True(Riccati.doubling(problem).IsStabilising);
    }
}
