using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static EstimationPipeline.Tests.Estimation.KalmanCase;

namespace EstimationPipeline.Tests.Estimation;

public class KalmanTests
{
    public static TheoryData<string> Cases =>
        ["stationary", "correlated", "wide", "diffuse", "diffuse_presample", "changing", "changing_diffuse"];

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_likelihood_agrees_with_Dynare_and_allocates_nothing(string label)
    {
        var (space, data) = Gap(label);
        var (filter, terms) = (new KalmanFilter(space, data), new double[data.Values.Length]);
        var expected = new KalmanCase("dynare.csv", label).Row("likelihood")[0];
        Check.Near(expected, filter.Run(terms).logLikelihood, 1e-8);
        Check.Near(expected, terms.Sum(), 1e-8);
        filter.Run();
        var before = GC.GetAllocatedBytesForCurrentThread();
        var again = filter.Run();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Check.Near(expected, again.logLikelihood, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_smoother_agrees_with_Dynare(string label)
    {
        var (space, data) = Gap(label);
        var (stored, smoothed) = (new KalmanCase("dynare.csv", label), Value(Smoother.smooth(space, data)));
        var forecast = Value(new Forecaster(space, [], [0, 1, 2, 3, 4, 5], 4).Means(smoothed.Last, Scenarios.baseline));

        // In this case Dynare's first variances are not the limit of ever wider starts. statsmodels checks ours below.
        var odd = label == "diffuse" ? 1 : 0;
        for (var variable = 0; variable < 6; variable++)
        {
            Check.Near(stored.Row("smoothed", variable), Column(smoothed.Variables, variable), 1e-8);
            Check.Near(stored.Row("updated", variable), Column(smoothed.Filtered, variable), 1e-8);
            Check.Near(
                stored.Row("variances", variable).Skip(odd),
                Squares(smoothed.Deviations, variable).Skip(odd),
                1e-8
            );
            Check.Near(stored.Row("forecast", variable), Column(forecast, variable), 1e-8);
        }

        // Dynare ignores a change of variance in the first period, except that it scales the smoothed shock by it.
        smoothed.Shocks[0, 0] *= data.Changes.Length > 0 ? 4 : 1;
        for (var shock = 0; shock < 5; shock++)
            Check.Near(stored.Row("shocks", shock), Column(smoothed.Shocks, shock), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_decomposition_adds_up_to_the_smoothed_series(string label)
    {
        var (space, data) = Gap(label);
        var smoothed = Value(Smoother.smooth(space, data));
        var parts = Decomposition.ofSmoothed(space, smoothed, horizon: 0);
        var sum = parts.Shocks.Aggregate(parts.Initial, Dense.add);
        for (var variable = 0; variable < 7; variable++)
        {
            var levels = Column(sum, variable).Select(value => value + space.Means[variable]);
            Check.Near(Column(smoothed.Variables, variable), levels, 1e-10);
        }
    }

    [Fact]
    public void Double_and_seasonal_unit_roots_agree_with_statsmodels()
    {
        var stored = new KalmanCase("statsmodels.csv", "seasonal");
        var space = Plain(WithSeries(stored["transition"]), WithSeries(stored["impact"]), [6], 0.2);
        Array.Copy(stored["covariance"], space.ShockCovariance, 16);
        var data = new Observations(Dense.transpose(stored["data"]), Start.Diffuse, 0, []);
        var (terms, smoothed) = (new double[30], Value(Smoother.smooth(space, data)));
        new KalmanFilter(space, data).Run(terms);

        // The two programs scale the diffuse directions differently, which shows until the data have fixed them.
        const int diffuse = 7;
        Check.Near(stored.Row("terms").Skip(diffuse), terms.Skip(diffuse), 1e-8);
        for (var state = 0; state < 6; state++)
        {
            Check.Near(stored.Row("smoothed", state), Column(smoothed.Variables, state), 1e-7);
            Check.Near(stored.Row("variances", state), Squares(smoothed.Deviations, state), 1e-7);
            Check.Near(
                stored.Row("filtered", state).Skip(diffuse),
                Column(smoothed.Filtered, state).Skip(diffuse),
                1e-7
            );
        }

        // statsmodels dates a shock one period before the state that it moves.
        for (var shock = 0; shock < 4; shock++)
        {
            Check.Near(stored.Row("shocks", shock).SkipLast(1), Column(smoothed.Shocks, shock).Skip(1), 1e-7);
            var variances = Squares(smoothed.ShockDeviations, shock).Skip(1);
            Check.Near(stored.Row("shock_variances", shock).SkipLast(1), variances, 1e-7);
        }

        var outlook = Value(new Forecaster(space, [], [6], 6).Moments(smoothed.Last, Scenarios.baseline));
        Check.Near(stored.Row("forecast"), Column(outlook.Means, 0), 1e-7);
        Check.Near(stored.Row("forecast", 1), Squares(outlook.Deviations, 0).Select(value => value + 0.2), 1e-7);

        double[,] WithSeries(double[,] matrix) =>
            Dense.toMatrix(matrix).Stack(Dense.toMatrix(Dense.multiply(stored["design"], matrix))).ToArray();
    }

    /// <summary>Long enough for the gain to converge, with a gap that makes it start again.</summary>
    [Fact]
    public void The_likelihood_is_the_density_of_the_stacked_sample() => Check.Property(12, random =>
        {
            const int periods = 60;
            var size = 2 + random.Below(5);
            var transition = random.Matrix(size, size);
            transition = Dense.scale(0.7 / Dense.spectralRadius(transition), transition);
            var space = Plain(transition, random.Matrix(size, 2 + random.Below(3)), [1, 0], 0.3 * random.Below(2));
            (space.Means[0], space.Trends[1]) = (2, 0.01);
            var values = random.Matrix(periods, 2);
            values[45, random.Below(2)] = double.NaN;

            var (step, impact) = (Dense.toMatrix(transition), Dense.toMatrix(space.Impact));
            var identity = Matrix<double>.Build.DenseIdentity(size * size);
            var stacked = (identity - step.KroneckerProduct(step)).Solve(
                Dense.toVector(impact.TransposeAndMultiply(impact).ToColumnMajorArray())
            );
            List<Matrix<double>> lagged = [Matrix<double>.Build.Dense(size, size, stacked.ToArray())];
            while (lagged.Count < periods)
                lagged.Add(step * lagged[^1]);
            var seen = Enumerable
                .Range(0, 2 * periods)
                .Select(place =>
                    (Period: place / 2, Entry: space.Observed[place % 2], Value: values[place / 2, place % 2])
                )
                .Where(item => !double.IsNaN(item.Value))
                .ToArray();
            var factor = Matrix<double>
                .Build.Dense(seen.Length, seen.Length, (row, column) =>
                {
                    var (late, early) = (seen[Math.Max(row, column)], seen[Math.Min(row, column)]);
                    return lagged[late.Period - early.Period][late.Entry, early.Entry]
                        + (row == column ? space.ErrorCovariance[0, 0] : 0);
                })
                .Cholesky();
            var errors = Dense.toVector([
                .. seen.Select(item => item.Value - (item.Entry == 0 ? 2 : 0.01 * item.Period)),
            ]);
            Check.Relative(
                -0.5 * (seen.Length * Math.Log(2 * Math.PI) + factor.DeterminantLn + errors * factor.Solve(errors)),
                new KalmanFilter(space, new Observations(values, Start.Stationary, 0, [])).Run().logLikelihood,
                1e-9
            );
        });

    [Fact]
    public void A_filter_reads_the_arrays_anew_and_recovers_from_a_rejection()
    {
        var space = Plain(Matrix([0.5]), Matrix([1.0]), [0]);
        var filter = new KalmanFilter(space, new Observations(Matrix([1.0], [2.0]), Start.Stationary, 0, []));
        foreach (var root in new[] { 1, 1 - 1e-13, -1, 1.2 })
        {
            space.Transition[0, 0] = root;
            Assert.True(filter.Run().IsUnitRoot);
        }

        space.Transition[0, 0] = double.NaN;
        Assert.True(filter.Run().IsNotFinite);
        space.Transition[0, 0] = 0.6;
        Check.Near(
            -Math.Log(2 * Math.PI) + 0.5 * (Math.Log(0.64) - 0.64 - 1.4 * 1.4),
            filter.Run().logLikelihood,
            1e-12
        );
    }

    [Fact]
    public void A_value_that_others_imply_adds_nothing_or_is_refused()
    {
        var space = Plain(Matrix([0.0], [0.0]), Matrix([1.0], [3.0]), [0, 1]);
        Likelihood Run(double last) =>
            new KalmanFilter(space, new Observations(Matrix([1, 3], [2, last]), Start.Stationary, 0, [])).Run();
        Check.Near(-Math.Log(2 * Math.PI) - 2.5, Run(6).logLikelihood, 1e-12);
        Assert.Equal(Likelihood.NewSingular(1, 1), Run(6.01));
    }

    [Fact]
    public void A_level_seen_only_in_differences_has_no_finite_deviation()
    {
        var space = Plain(Matrix([1.0], [0.0]), Matrix([1.0], [1.0]), [1]);
        var smoothed = Value(Smoother.smooth(space, new Observations(Matrix([1.0], [2.0]), Start.Diffuse, 0, [])));
        Assert.All(Column(smoothed.Deviations, 0), deviation => Assert.Equal(double.PositiveInfinity, deviation));
        var outlook = Value(new Forecaster(space, [], [0, 1], 1).Moments(smoothed.Last, Scenarios.baseline));
        Assert.Equal(Matrix([double.PositiveInfinity, 1]), outlook.Deviations);
    }

    private static IEnumerable<double> Squares(double[,] deviations, int column) =>
        Column(deviations, column).Select(deviation => deviation * deviation);
}
