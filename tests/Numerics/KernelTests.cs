using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Numerics;

/// <summary>The expected values are Math.NET's.</summary>
public class KernelTests
{
    /// <summary>A block whose padding holds NaN, which must reach no result.</summary>
    private static Block Poisoned(double[,] values)
    {
        var block = new Block(values.GetLength(0) + 1, values.GetLength(1) + 5);
        Kernel.scale(double.NaN, block);
        block.Resize(values.GetLength(0), values.GetLength(1));
        Kernel.load(values, block);
        return block;
    }

    [Fact]
    public void Products_of_every_shape_are_right() => Check.Property(150, random =>
        {
            var (rows, inner, columns) = (1 + random.Below(14), 1 + random.Below(14), 1 + random.Below(30));
            var (left, right) = (random.Matrix(rows, inner), random.Matrix(inner, columns));
            var addend = Dense.toMatrix(random.Matrix(rows, columns));
            var product = Dense.toMatrix(left) * Dense.toMatrix(right);
            var target = Poisoned(addend.ToArray());

            Product.subtract(Poisoned(left), Poisoned(right), target, target);
            Check.Near((addend - product).ToArray(), Kernel.toArray(target), 1e-13);
            Product.addTransposed(Poisoned(Dense.transpose(left)), Poisoned(right), target, target);
            Check.Near(addend.ToArray(), Kernel.toArray(target), 1e-13);
            Kernel.scale(double.NaN, target);
            Product.multiply(Poisoned(left), Poisoned(right), target);
            Check.Near(product.ToArray(), Kernel.toArray(target), 1e-13);
            Check.Relative(product.Enumerate().Sum(Math.Abs), Kernel.absoluteSum(target), 1e-13);
        });

    [Fact]
    public void Systems_are_solved_by_elimination_and_by_Choleskys_factor() => Check.Property(60, random =>
        {
            var size = 1 + random.Below(18);
            var system = Dense.toMatrix(random.Matrix(size, size));
            var given = Dense.toMatrix(random.Matrix(size, 1 + random.Below(9)));
            var solved = Poisoned(given.ToArray());
            Assert.True(Elimination.solve(Poisoned(system.ToArray()), solved) > 0);
            Check.Near(system.Solve(given).ToArray(), Kernel.toArray(solved), 1e-8);

            var definite = system * system.Transpose() + Dense.toMatrix(Dense.identity(size));
            var factor = Poisoned(definite.ToArray());
            Assert.True(Elimination.cholesky(factor));
            Check.Near(definite.Cholesky().Factor.ToArray(), Kernel.toArray(factor), 1e-12);
            Kernel.load(given.ToArray(), solved);
            Elimination.solveLower(factor, solved);
            Elimination.solveLowerTransposed(factor, solved);
            Check.Near(definite.Solve(given).ToArray(), Kernel.toArray(solved), 1e-11);
        });

    [Fact]
    public void Singular_and_misshapen_blocks_are_reported()
    {
        var dependent = new double[,]
        {
            { 1, 2 },
            { 2, 4 },
        };
        Assert.Equal(0, Elimination.solve(Poisoned(dependent), new Block(2, 1)));
        Assert.Equal(0, Elimination.solve(Poisoned(Dense.scale(double.NaN, dependent)), new Block(2, 1)));
        Assert.False(Elimination.cholesky(Poisoned(dependent)));
        Assert.Throws<InvalidOperationException>(() => Product.multiply(new(2, 3), new(2, 3), new(2, 3)));
    }

    [Fact]
    public void A_Lyapunov_solver_recovers_from_a_unit_root_and_allocates_nothing()
    {
        var (solver, sum) = (new LyapunovSolver(3), new Block(3, 3));
        var identity = Poisoned(Dense.identity(3));
        var stable = Poisoned(Dense.scale(0.9, Dense.identity(3)));
        Assert.False(solver.Solve(identity, identity, sum));

        var before = GC.GetAllocatedBytesForCurrentThread();
        var isSolved = solver.Solve(stable, identity, sum);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.True(isSolved);
        Check.Near(Dense.scale(1 / (1 - 0.81), Dense.identity(3)), Kernel.toArray(sum), 1e-13);
    }
}
