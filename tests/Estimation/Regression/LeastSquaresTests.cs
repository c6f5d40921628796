using EstimationPipeline.Estimation;

namespace EstimationPipeline.Tests.Estimation;

public class LeastSquaresTests
{
    // NIST's certified values. Filip's powers are rounded to doubles before the fit, which alone costs half the digits.
    [CorpusTheory]
    [InlineData("Longley", 11)]
    [InlineData("Filip", 6)]
    [InlineData("Norris", 11)]
    [InlineData("Pontius", 11)]
    [InlineData("NoInt1", 11)]
    [InlineData("NoInt2", 11)]
    [InlineData("Wampler1", 9)]
    [InlineData("Wampler2", 9)]
    [InlineData("Wampler3", 9)]
    [InlineData("Wampler4", 9)]
    [InlineData("Wampler5", 9)]
    public void Matches_the_certified_digits(string name, int digits)
    {
        var lines = File.ReadAllLines(Corpus.File($"certified/{name}.dat"))
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .ToArray();
        var certified = lines[30..60].Where(fields => fields is [['B', >= '0' and <= '9', ..], _, _]).ToArray();
        var rows = lines[60..]
            .Where(fields => fields.Length > 1)
            .Select(fields => fields.Select(double.Parse).ToArray())
            .ToArray();
        var columns = certified
            .Select(fields => int.Parse(fields[0][1..]))
            .Select(index =>
                rows.Select(row =>
                        index == 0 ? 1
                        : row.Length > 2 ? row[index]
                        : Math.Pow(row[1], index)
                    )
                    .ToArray()
            );
        var fit = Assert
            .IsType<RegressionOutcome.Fitted>(LeastSquares.fit([.. columns], [.. rows.Select(row => row[0])]))
            .fit;
        foreach (var (index, fields) in certified.Index())
        {
            var error = double.Parse(fields[2]);
            Check.Relative(double.Parse(fields[1]), fit.Coefficients[index], Math.Pow(10, -digits));
            Check.Near(error, fit.StandardError(index), Math.Pow(10, -digits) * (error == 0 ? 1 : error));
        }
    }

    [Fact]
    public void Recovers_an_exact_polynomial_despite_its_conditioning()
    {
        var times = Enumerable.Range(0, 21).ToArray();
        var columns = Enumerable
            .Range(0, 6)
            .Select(power => times.Select(time => Math.Pow(time, power)).ToArray())
            .ToArray();
        var fit = Assert
            .IsType<RegressionOutcome.Fitted>(
                LeastSquares.fit(columns, [.. times.Select(time => columns.Sum(column => column[time]))])
            )
            .fit;
        Check.Near(Enumerable.Repeat(1.0, 6), fit.Coefficients, 1e-12);
    }

    [Fact]
    public void Names_exactly_the_collinear_columns() => Check.Property(30, random =>
        {
            double[][] free = [random.Normals(12, 1e6), random.Normals(12), random.Normals(12, 1e-6)];
            var dependent = free[0].Zip(free[2], (large, small) => 1e-6 * large - 3e6 * small).ToArray();
            Assert.Equal(
                [0, 2, 3],
                Assert
                    .IsType<RegressionOutcome.Collinear>(LeastSquares.fit([.. free, dependent], random.Normals(12)))
                    .columns
            );
        });

    // R's shapiro.test on exp(sin(k²)), k = 1 .. n.
    [Theory]
    [InlineData(4, 0.943974127625, 0.678701102301)]
    [InlineData(5, 0.912026487507, 0.479863711705)]
    [InlineData(7, 0.833270408827, 0.0859234983008)]
    [InlineData(11, 0.80577972153, 0.0112082040216)]
    [InlineData(12, 0.786215256613, 0.00655852742379)]
    [InlineData(200, 0.861611567554, 1.63235221214e-12)]
    public void Shapiro_Wilk_agrees_with_R(int count, double statistic, double pValue)
    {
        var (w, p) = ShapiroWilk.test([.. Enumerable.Range(1, count).Select(k => Math.Exp(Math.Sin(k * k)))]).Value;
        Check.Near(statistic, w, 1e-8);
        Check.Relative(pValue, p, 1e-6);
    }

    [Fact]
    public void Lag_search_scores_equal_separate_fits_and_reject_what_those_reject() => Check.Property(10, random =>
        {
            var rows = 6 + random.Below(10);
            double[][] candidates = [.. Enumerable.Range(0, 5).Select(_ => random.Normals(rows))];
            candidates = [.. candidates, [.. candidates[0].Zip(candidates[1], (left, right) => left - right)]];
            var problem = new LagSearch.Problem([random.Normals(rows)], candidates, random.Normals(rows));
            var expected = Enumerable
                .Range(0, 64)
                .Select(subset =>
                    LeastSquares.fit(
                        [.. problem.Fixed, .. candidates.Where((_, bit) => (subset >> bit & 1) == 1)],
                        problem.Response
                    )
                        is RegressionOutcome.Fitted { fit: var fit }
                        ? Diagnostics.schwarz(fit.ResidualSquares, rows, fit.Coefficients.Length)
                        : double.NaN
                );
            Check.Near(expected, LagSearch.scores(LagSearch.Criterion.Schwarz, problem), 1e-8);
        });
}
