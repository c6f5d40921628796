using System.Numerics;
using EstimationPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EstimationPipeline.Tests.Numerics;

public class QzTests
{
    private static Tuple<Qz.Schur, int>? Ordered(double[,] left, double[,] right) =>
        Qz.ordered(Check.Func((Complex root) => root.Magnitude < 0.9), left, right)?.Value;

    private static (double[,], double[,]) Pencil(string kind, RandomStream random)
    {
        var size = 1 + random.Below(20);
        var rank = 1 + random.Below(size);
        double[,] LowRank() => Dense.multiply(random.Matrix(size, rank), random.Matrix(rank, size));

        var (shift, sparse) = (new double[size, size], new double[size, size]);
        for (var row = 0; row < size; row++)
        {
            (shift[row, (row + size - 1) % size], sparse[row, random.Below(size)]) = (
                row > 0 ? 1 : random.Below(3) - 1,
                random.Below(3) - 1
            );
        }

        var shared = LowRank();
        return kind switch
        {
            "random" => (random.Matrix(size, size), random.Matrix(size, size)),
            "infinite roots" => (random.Matrix(size, size), LowRank()),
            "zero roots" => (LowRank(), random.Matrix(size, size)),
            "singular" => (
                Dense.multiply(random.Matrix(size, size), shared),
                Dense.multiply(random.Matrix(size, size), shared)
            ),
            "lags" => (shift, Dense.identity(size)),
            "leads" => (Dense.identity(size), shift),
            _ => (shift, sparse),
        };
    }

    [Theory]
    [InlineData("random")]
    [InlineData("infinite roots")]
    [InlineData("zero roots")]
    [InlineData("singular")]
    [InlineData("lags")]
    [InlineData("leads")]
    [InlineData("sparse")]
    public void The_form_is_unitary_triangular_exact_and_ordered(string kind) => Check.Property(150, random =>
        {
            var (left, right) = Pencil(kind, random);
            var (form, count) = Ordered(left, right)!;
            Matrix<Complex> Of(Complex[] entries) =>
                Matrix<Complex>.Build.DenseOfRowMajor(form.Size, form.Size, entries);

            foreach (var unitary in new[] { Of(form.Left), Of(form.Right) })
            {
                Check.Near(
                    0,
                    (
                        unitary * unitary.ConjugateTranspose() - Matrix<Complex>.Build.DenseIdentity(form.Size)
                    ).FrobeniusNorm(),
                    1e-12
                );
            }

            foreach (var (original, triangle) in new[] { (left, Of(form.S)), (right, Of(form.T)) })
            {
                Assert.Equal(0, triangle.StrictlyLowerTriangle().FrobeniusNorm());
                Check.Near(
                    0,
                    (Of(form.Left) * Dense.toMatrix(original).ToComplex() * Of(form.Right) - triangle).FrobeniusNorm(),
                    1e-12 * (1 + Dense.largest(original))
                );
            }

            // A singular pencil has no roots to order.
            if (
                Dense.solve(Dense.add(left, Dense.scale(0.377, right)), new double[form.Size, 0]) is not null
                && kind != "singular"
            )
            {
                Assert.All(Enumerable.Range(0, form.Size), index =>
                    Assert.Equal(index < count, Qz.root(form, index).Magnitude < 0.9)
                );
            }
        });

    [Fact]
    public void Roots_are_those_of_the_characteristic_polynomial()
    {
        // The companion matrix of (z - 2)(z - 0.5)(z² + 0.25).
        var (form, count) = Ordered(
            new[,]
            {
                { 2.5, -1.25, 0.625, -0.25 },
                { 1, 0, 0, 0 },
                { 0, 1, 0, 0 },
                { 0, 0, 1, 0 },
            },
            Dense.identity(4)
        )!;
        Assert.Equal(3, count);
        Check.Near([0.5, 0.5, 0.5, 2], Enumerable.Range(0, 4).Select(index => Qz.root(form, index).Magnitude), 1e-12);
    }

    [Fact]
    public void Input_that_is_not_finite_is_refused() =>
        Assert.Null(
            Ordered(
                new[,]
                {
                    { double.NaN, 1 },
                    { 1, 1 },
                },
                Dense.identity(2)
            )
        );
}
