using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Numerics;

public class RiccatiTests
{
    private static RegulatorRule Rule(RegulatorSolution solution) =>
        Assert.IsType<RegulatorSolution.Stabilising>(solution).rule;

    private static Regulator Scalar(double a, double b, double r, double q, double discount) =>
        new(
            new[,]
            {
                { a },
            },
            [b],
            new[,]
            {
                { r },
            },
            [0],
            q,
            discount
        );

    [Theory]
    [InlineData(0.9, 1, 1, 1, 1)]
    [InlineData(1.5, 0.5, 2, 0.1, 0.95)]
    [InlineData(1.5, 0.5, 2, 0, 0.95)]
    [InlineData(2, 1, 0, 1, 1)]
    public void Scalar_problem_has_the_larger_root_of_its_quadratic(
        double a,
        double b,
        double r,
        double q,
        double discount
    )
    {
        // P solves δb²P² + (q - δa²q - δb²r)P - rq = 0.
        var (square, linear) = (discount * b * b, q - discount * a * a * q - discount * b * b * r);
        var expected = (-linear + Math.Sqrt(linear * linear + 4 * square * r * q)) / (2 * square);
        Check.Near(expected, Rule(Riccati.doubling(Scalar(a, b, r, q, discount))).Value[0, 0], 1e-10);
        Check.Near(expected, Rule(Riccati.valueIteration(Scalar(a, b, r, q, discount), 10_000)).Value[0, 0], 1e-10);
    }

    [Fact]
    public void Finds_the_stabilising_solution_where_another_has_as_small_a_residual()
    {
        // SciPy's solve_discrete_are gives P11 = 15.94688; the other solution has 8.96343.
        var problem = new Regulator(
            new[,]
            {
                { 1, 0 },
                { 0.225, 0 },
            },
            [0, 1.11111],
            new[,]
            {
                { 2.89634, -4.0404 },
                { -4.0404, 8.16243 },
            },
            [4.0404, -8.16243],
            8.16243,
            0.9
        );
        Check.Near(15.94688, Rule(Riccati.doubling(problem)).Value[0, 0], 1e-4);
        Check.Near(15.94688, Rule(Riccati.valueIteration(problem, 10_000)).Value[0, 0], 1e-4);
    }

    [Fact]
    public void Doubling_agrees_with_value_iteration_and_the_long_finite_horizon() => Check.Property(60, random =>
        {
            var size = 1 + random.Below(15);
            var factor = random.Matrix(size + 1, size + 1);
            var loss = Dense.multiply(Dense.transpose(factor), factor);
            var states = Enumerable.Range(0, size).ToArray();
            var problem = new Regulator(
                random.Matrix(size, size, 0.9 / Math.Sqrt(size)),
                random.Normals(size),
                Dense.select(states, states, loss),
                [.. states.Select(row => loss[row, size])],
                loss[size, size],
                0.5 + 0.4 * random.Uniform()
            );
            var fast = Rule(Riccati.doubling(problem));
            Check.Near(Rule(Riccati.valueIteration(problem, 10_000)).Feedback, fast.Feedback, 1e-7);
            Check.Near(Riccati.finiteHorizon(problem, new double[size, size], 400)[0].Feedback, fast.Feedback, 1e-7);
        });

    [Fact]
    public void Last_period_of_a_finite_plan_ignores_the_future()
    {
        var rules = Riccati.finiteHorizon(Scalar(2, 1, 1, 1, 1), new double[1, 1], 2);
        Assert.Equal([1, 0], rules.Select(rule => rule.Feedback[0]));
        Assert.Equal([3, 1], rules.Select(rule => rule.Value[0, 0]));
    }

    [Fact]
    public void An_explosive_state_out_of_reach_is_not_stabilisable() =>
        Assert.True(
            Riccati
                .solve(
                    new Regulator(
                        new[,]
                        {
                            { 1.5, 0 },
                            { 0, 0.5 },
                        },
                        [0, 1],
                        Dense.identity(2),
                        [0, 0],
                        1,
                        0.9
                    )
                )
                .IsNotStabilisable
        );

    [Fact]
    public void Spectral_radius_handles_rotations_shifts_and_repeated_roots()
    {
        Check.Near(
            0.5,
            Dense.spectralRadius(
                new[,]
                {
                    { 0.3, -0.4 },
                    { 0.4, 0.3 },
                }
            ),
            1e-12
        );
        Check.Near(
            0,
            Dense.spectralRadius(
                new double[,]
                {
                    { 0, 0 },
                    { 1, 0 },
                }
            ),
            0
        );
        Check.Near(
            0.9,
            Dense.spectralRadius(
                new[,]
                {
                    { 0.9, 1 },
                    { 0, 0.9 },
                }
            ),
            1e-12
        );
    }
}
