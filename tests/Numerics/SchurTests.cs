using EstimationPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EstimationPipeline.Tests.Numerics;

public class SchurTests
{
    [Theory]
    [InlineData("dense")]
    [InlineData("lags")]
    [InlineData("cycle")]
    public void The_roots_have_the_matrixs_traces_and_the_dominant_subspace_is_invariant(string kind) =>
        Check.Property(30, random =>
        {
            var size = 1 + random.Below(16);
            var matrix = Matrix<double>.Build.Dense(size, size, (row, column) => kind == "dense"
                || (kind == "lags" && row % 5 == 0 && random.Below(3) == 0)
                    ? random.Normal() / Math.Sqrt(size)
                : row == (kind == "cycle" ? (column + 1) % size : column + 1) ? 1
                : 0);
            var roots = Schur.roots(matrix.ToArray()).Value;
            for (var power = 1; power <= size; power++)
            {
                Check.Near(
                    matrix.Power(power).Trace(),
                    roots.Sum(root => System.Numerics.Complex.Pow(root, power).Real),
                    1e-8
                );
            }

            var rows = Schur.dominantSubspace(0.6, matrix.ToArray()).Value;
            var dominant = roots.Where(root => root.Magnitude >= 0.6).ToArray();
            Assert.Equal(dominant.Length, rows.GetLength(0));
            if (dominant.Length == 0)
                return;
            var basis = Dense.toMatrix(rows).Transpose();
            var within = basis.Transpose() * matrix * basis;
            Check.Near((matrix * basis).ToArray(), (basis * within).ToArray(), 1e-11);
            Check.Near(dominant.Sum(root => root.Real), within.Trace(), 1e-10);
        });

    [Fact]
    public void A_matrix_that_is_not_finite_has_no_roots() =>
        Assert.Null(Schur.roots(Dense.scale(double.NaN, Dense.identity(3))));
}
