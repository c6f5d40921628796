using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Estimation;

public class FilterTests
{
    [Fact]
    public void Hodrick_Prescott_solves_its_defining_system() => Check.Property(30, random =>
        {
            var (count, smoothing) = (3 + random.Below(40), Math.Pow(10, 5 * random.Uniform()));
            var differences = new double[count - 2, count];
            for (var row = 0; row < count - 2; row++)
                (differences[row, row], differences[row, row + 1], differences[row, row + 2]) = (1, -2, 1);
            var system =
                Dense.toMatrix(Dense.identity(count))
                + smoothing * Dense.toMatrix(Dense.multiply(Dense.transpose(differences), differences));
            var series = random.Normals(count);
            Check.Near(system.Solve(Dense.toVector(series)), Filters.hodrickPrescott(smoothing, series), 1e-9);
        });

    [Fact]
    public void Infinite_smoothing_gives_the_linear_trend()
    {
        var series = new RandomStream(1).Normals(60);
        Check.Near(Filters.polynomial(1, series), Filters.hodrickPrescott(1e18, series), 1e-8);
    }

    [Fact]
    public void A_polynomial_trend_leaves_the_orthogonal_part()
    {
        // (-1, 2, 0, -2, 1) is the cubic orthogonal polynomial on five points.
        Check.Near([0, 1, 4, 9, 16], Filters.polynomial(2, [-1, 3, 4, 7, 17]), 1e-12);
        Check.Near([-2, 2, 6, 10, 14], Filters.polynomial(1, [0, 1, 4, 9, 16]), 1e-12);
    }
}
