using EstimationPipeline.Data;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Features.PreferencesFamily;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Studies;
using EstimationPipeline.Pipeline.Variables;
using EstimationPipeline.Policy;
using Xunit.Abstractions;

namespace EstimationPipeline.Tests.Policy;

/// <summary>The bootstrap on 120 quarters simulated from known preferences.</summary>
public class MonteCarloPreferences(ITestOutputHelper output)
{
    private const int Quarters = 120;

    private static readonly Preferences Truth = new(0.9, [0.5, 0.2, 0.3]);

    private static readonly PreferenceModel Model = new(
        Study.Parse(
            "simulated.toml",
            """
            sample = "1990Q1:2019Q4"
            variables = { pi = "0", h = "0", i = "0" }
            equations.pi.terms = ["pi(-1)", "h(-1)"]
            equations.h.terms = ["h(-1)", "i(-1) - pi(-1)"]
            policy = { instrument = "i", loss = ["pi", "h", "i - i(-1)"] }
            calibration = {}
            """u8.ToArray(),
            []
        ),
        ""
    );

    private static readonly Economy Economy = Model.Problem.Build(
        Model.Estimator.Equations.Zip(new double[][] { [0.7, 0.3], [0.8, -0.3] }, (equation, values) =>
            new EstimatedEquation(equation.Name, equation.Dependent, equation.Terms, values)
        )
    );

    /// <summary>Shocks have a deviation of 0.5 points, and departures from the rule 0.25. The first 50 quarters are dropped.</summary>
    private static (
        PreferenceBootstrap Bootstrap,
        Evidence Evidence,
        Calibration.Outcome Outcome,
        Preferences[] Starts
    ) Simulate(RandomStream random, Preferences later)
    {
        Projection.Path Path(Preferences preferences, double[] start, int periods) =>
            Projection.simulate(
                Economy,
                OptimalRule.solve(Economy, preferences).Value.Coefficients,
                start,
                [],
                [
                    .. Enumerable
                        .Range(0, periods)
                        .Select(_ => (double[])[.. random.Normals(2, 0.005), 0.0025 * random.Normal()]),
                ],
                periods
            );

        var first = Path(Truth, new double[3], 50 + Quarters / 2);
        var second = Path(later, first.States[^1], Quarters / 2 - 1);
        double[][] states = [.. first.States[50..^1], .. second.States];
        var table = new VariableTable(
            new Sample(Period.Parse("1990Q1"), Period.Parse("2019Q4")),
            new()
            {
                ["pi"] = [.. states.Select(state => state[0])],
                ["h"] = [.. states.Select(state => state[1])],
                ["i"] = [.. first.Instrument[50..^1], .. second.Instrument],
            }
        );
        var settings = new BootstrapSettings(Replications.IsFull ? 199 : 39, 0.9, null);
        var bootstrap = new PreferenceBootstrap(Model, table, settings, Workers.Serial);
        var outcome = Model.Calibrate(bootstrap.Estimated.Evidence, random.Child(0));
        return (bootstrap, bootstrap.Estimated.Evidence, outcome, outcome.Starts);
    }

    [Fact]
    public void Intervals_cover_the_truth()
    {
        double[] truth = [Truth.Discount, .. Truth.Weights, .. OptimalRule.solve(Economy, Truth).Value.Coefficients];
        var covered = Replications.Run(24, "coverage", random =>
        {
            var (bootstrap, evidence, outcome, starts) = Simulate(random, Truth);
            var estimate = CalibratedRule.Of(evidence, outcome.Best).Value;
            var draws = bootstrap.Draws(
                random.Child(1),
                [.. Enumerable.Range(0, evidence.States.Length)],
                estimate,
                starts
            );
            return new BootstrapSettings(0, 0.9, null)
                .Intervals(estimate, draws, rule => [.. rule.Parameters, .. rule.Coefficients])
                .Zip(truth, (interval, value) => interval.Lower <= value && value <= interval.Upper)
                .ToArray();
        });
        string[] names = [.. Model.Keys, .. Economy.States.Select(state => $"rule on {state}")];
        Replications.Report(
            output,
            [
                .. names.Select(
                    (name, index) =>
                        Replications.Share($"90% interval covers {name}", covered.Select(own => own[index]), 0.8, 0.97)
                ),
            ]
        );
    }

    [Fact]
    public void The_test_of_equal_preferences_keeps_its_size_and_has_power()
    {
        double[] PValues(int few, Preferences later) => Replications.Run(few, "equality", random =>
            {
                var (bootstrap, _, _, starts) = Simulate(random, later);
                return bootstrap
                    .TestEquality(
                        random.Child(1),
                        [
                            [.. Enumerable.Range(0, 59)],
                            [.. Enumerable.Range(59, 60)],
                        ],
                        starts
                    )
                    .PValue;
            });

        var (equal, changed) = (PValues(16, Truth), PValues(6, new Preferences(0.9, [0.1, 0.1, 0.8])));
        Replications.Report(
            output,
            Replications.Share("Equal preferences rejected at 5%", equal.Select(p => p <= 0.05), 0.015, 0.09),
            Replications.Share("Equal preferences rejected at 10%", equal.Select(p => p <= 0.1), 0.05, 0.155),
            Replications.Share("Changed preferences rejected at 5%", changed.Select(p => p <= 0.05), 0.8, 1)
        );
    }
}
