using System.Runtime.Intrinsics;
using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Estimation;

public class NetworkTests
{
    private static (double[][] Data, double[] Weights, int Hidden) RandomNetwork(RandomStream random)
    {
        var (inputs, hidden, rows) = (1 + random.Below(5), 1 + random.Below(4), 1 + random.Below(40));
        return (
            [.. Enumerable.Range(0, inputs).Select(_ => random.Normals(rows))],
            random.Normals(Perceptron.weightCount(inputs, hidden)),
            hidden
        );
    }

    private static double[] CentralDifferences(Func<double[], double> function, double[] point) =>
        [
            .. point.Select(
                (_, index) =>
                {
                    double At(double step) =>
                        function([.. point.Select((value, other) => other == index ? value + step : value)]);
                    return (At(1e-5) - At(-1e-5)) / 2e-5;
                }
            ),
        ];

    [Fact]
    public void The_vector_logistic_equals_the_formula() => Check.Property(2000, random =>
        {
            var value = random.Normal() * Math.Pow(10, 5 * random.Uniform() - 3);
            Check.Relative(1 / (1 + Math.Exp(-value)), Logistic.ofVector(Vector256.Create(value))[2], 1e-15);
        });

    [Fact]
    public void The_vector_logistic_saturates() =>
        Check.Near(
            [0, 1],
            [Logistic.ofVector(Vector256.Create(-1e300))[0], Logistic.ofVector(Vector256.Create(1e300))[0]],
            1e-300
        );

    [Fact]
    public void The_loss_equals_the_plain_sum_and_its_gradient_equals_finite_differences() =>
        Check.Property(100, random =>
        {
            var (data, weights, hidden) = RandomNetwork(random);
            var (targets, decay) = (random.Normals(data[0].Length), random.Uniform());
            double[] counts = [.. targets.Select(_ => (double)random.Below(3))],
                gradient = new double[weights.Length];
            double Plain(double[] point) =>
                Perceptron
                    .predict(point, data)
                    .Select((fitted, row) => counts[row] * Math.Pow(fitted - targets[row], 2))
                    .Sum()
                + decay * point.Sum(weight => weight * weight);

            Check.Relative(
                Plain(weights),
                new Perceptron.Loss(data, targets, counts, hidden, decay).Evaluate(weights, gradient),
                1e-12
            );
            Check.Near(CentralDifferences(Plain, weights), gradient, 1e-6);
        });

    [Fact]
    public void Relevance_and_its_gradient_equal_finite_differences() => Check.Property(60, random =>
        {
            var (data, weights, _) = RandomNetwork(random);
            var slopes = data[0]
                .Select(
                    (_, row) =>
                        CentralDifferences(
                            point => Perceptron.predict(weights, [.. point.Select(value => new[] { value })])[0],
                            [.. data.Select(column => column[row])]
                        )
                )
                .ToArray();
            Check.Near(
                data.Select((_, input) => slopes.Sum(own => own[input] * own[input])),
                Relevance.measure(weights, data),
                1e-6
            );
            Check.Near(
                data.SelectMany(
                    (_, input) => CentralDifferences(point => Relevance.measure(point, data)[input], weights)
                ),
                Relevance.gradients(weights, data).SelectMany(own => own),
                1e-6
            );
        });

    [Fact]
    public void A_response_is_the_change_in_the_prediction() => Check.Property(20, random =>
        {
            var (data, weights, _) = RandomNetwork(random);
            double[][] moves = [.. data.Select(column => random.Normals(column.Length))];
            var moved = Perceptron.predict(
                weights,
                [.. data[..^1], [.. data[^1].Zip(moves[^1], (value, move) => value + move)]]
            );
            Check.Near(
                moved.Zip(Perceptron.predict(weights, data), (after, before) => after - before),
                Perceptron.response(weights, data, data.Length - 1, moves[^1]),
                1e-12
            );
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Both_optimisers_recover_a_known_network(bool isQuasiNewton)
    {
        var random = new RandomStream(1);
        double[] truth = [0.3, 1.5, -1, 2, -0.5];
        double[][] data = [random.Normals(200), random.Normals(200)];
        var settings = new Descent.Settings(
            isQuasiNewton ? Descent.Method.QuasiNewton : Descent.Method.ConjugateGradient,
            20_000,
            1e-10,
            double.NegativeInfinity
        );
        var found = Training
            .trainEach(Workers.Serial, random, new(data, Perceptron.predict(truth, data), 0, settings), [1], 3)[0]
            .Minimum;

        // σ(-z) = 1 - σ(z), so the mirror image is the same function.
        Assert.True(found.HasConverged);
        Check.Near(found.Point[1] > 0 ? truth : [-0.3, -1.5, 1, -2, 1.5], found.Point, 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Linearity_tests_equal_tseries(int count)
    {
        string[] names = ["ipca", "usd_brl", "icbr", "reer"];
        double[][] columns =
        [
            .. names.Select(name => Workspace.Reference($"../../data/raw/{name}.csv").Numbers("value")[..120]),
        ];
        double[] Expected(string name) =>
            [.. Workspace.Reference("linearity.csv").Where("name", name).Select(row => row.Number("value"))];

        var terasvirta = Linearity.terasvirta(columns[1..(count + 1)], columns[0]);
        Check.Near(Expected($"terasvirta {count} statistic"), [terasvirta.Statistic], 1e-7);
        var white = Linearity.white(
            [.. Expected($"white {count} weight").Chunk(count + 1)],
            columns[1..(count + 1)],
            columns[0]
        );
        Check.Near(
            [.. Expected($"white {count} statistic"), .. Expected($"white {count} p_value")],
            [white.Statistic, white.PValue],
            1e-7
        );
        Check.Near(Expected($"terasvirta {count} p_value"), [terasvirta.PValue], 1e-7);
    }

    [Fact]
    public void Resamples_keep_forecasters_and_periods_whole() => Check.Property(50, random =>
        {
            int[] groups = [0, 0, 1, 2, 2, 2, 3, 4, 4, 5];
            foreach (
                var scheme in new[] { Training.Scheme.NewForecasters(groups), Training.Scheme.NewBlocks(groups, 3) }
            )
            {
                Assert.Equal(
                    6,
                    groups
                        .Zip(Training.resample(random, scheme, 10))
                        .GroupBy(pair => pair.First)
                        .Sum(group => Assert.Single(group.Distinct()).Second)
                );
            }

            Assert.Equal(
                Enumerable.Repeat(1.0, 10),
                Training.resample(random, Training.Scheme.NewBlocks(groups, 6), 10)
            );
            Assert.Equal(10, Training.resample(random, Training.Scheme.Rows, 10).Sum());
        });
}
