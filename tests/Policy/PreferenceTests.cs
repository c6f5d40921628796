using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Features.PreferencesFamily;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Studies;
using EstimationPipeline.Pipeline.Variables;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Tests.Policy;

public class PreferenceTests
{
    private static readonly Study MainStudy = Study.Load(Workspace.ReferenceFile("meirelles.toml"), []);

    internal static Economy PublishedEconomy()
    {
        double[][] printed =
        [
            [0.7157, -0.2667, 0.6086, 0.1538, -0.0368],
            [0.8273, -0.1518, 0.0038],
            [1.048, 0.098, -0.1877, -0.0237, -0.222],
            [0.9820, -0.9397, 1.9831, -1.7591],
        ];
        var definitions = new Definitions(MainStudy);
        return PolicyProblem
            .Read(MainStudy, definitions)
            .Build(
                Equation
                    .ReadAll(MainStudy, definitions)
                    .Zip(printed, (equation, values) =>
                        new EstimatedEquation(equation.Name, equation.Dependent, equation.Terms, values)
                    )
            );
    }

    private static Calibration.Outcome Calibrate(Evidence evidence, int seed) =>
        Calibration.calibrate(
            Workers.Serial,
            new RandomStream((ulong)seed).Child("calibrate"),
            CalibrationSettings.StartTimer,
            evidence,
            CalibrationSettings.Read(MainStudy["calibration"]!, 3)
        );

    [Fact]
    public void Rules_for_the_published_coefficients_agree_with_SciPy()
    {
        var economy = PublishedEconomy();
        var reference = Workspace.Reference("published_model_rules.csv");
        Assert.Equal(reference.Columns[4..], economy.States.Select(state => $"{state}"));
        Assert.All(reference.Rows, row =>
        {
            var rule = OptimalRule.solve(economy, new Preferences(row.Number("discount"), row.Numbers(1..4))).Value;
            Check.Near(row.Numbers(4..), rule.Coefficients, 1e-7);
            Assert.InRange(rule.CheckDifference, 0, 1e-8);
        });
    }

    [Fact]
    public void The_profile_agrees_with_SciPy()
    {
        var reference = Workspace.Reference("meirelles_discount_profile.csv");
        var profile = DiscountProfile.compute(
            Workers.Serial,
            MainRun.Policy.Evidence,
            [],
            reference.Numbers("discount")
        );
        Check.Near(reference.Numbers("msd"), profile.Select(point => point.Msd), 1e-4);
        Assert.Equal(
            [0.988491, 0.04],
            DiscountProfile.basins(0.01, profile).Select(point => point.Preferences.Discount)
        );
    }

    [Fact]
    public void The_default_finds_the_best_basin_from_each_of_twenty_seeds()
    {
        var evidence = MainRun.Policy.Evidence;
        Assert.All(Enumerable.Range(1, 20), seed =>
        {
            var best = Calibrate(evidence, seed).Best;
            Assert.InRange(best.Msd, 1.4831, 1.4833);
            var slow = Assert
                .IsType<RegulatorSolution.Stabilising>(
                    Riccati.valueIteration(OptimalRule.regulator(evidence.Economy, best.Preferences), 100_000)
                )
                .rule;
            Check.Near(
                evidence
                    .States.Zip(evidence.Instrument, (state, rate) =>
                        Math.Pow(100 * (rate + Dense.dot(slow.Feedback, state)), 2)
                    )
                    .Average(),
                best.Msd,
                1e-7
            );
        });
    }

    [Theory]
    [InlineData(0.99, 0.5, 0.1, 0.4)]
    [InlineData(0.9, 0.2, 0.5, 0.3)]
    [InlineData(0.6, 0.7, 0.25, 0.05)]
    [InlineData(0.98, 0.6, 0, 0.4)]
    public void Recovers_the_preferences_behind_simulated_data(
        double discount,
        double inflation,
        double gap,
        double smoothing
    )
    {
        var (economy, random) = (PublishedEconomy(), new RandomStream(1));
        var rule = OptimalRule.solve(economy, new Preferences(discount, [inflation, gap, smoothing])).Value;
        var path = Projection.simulate(
            economy,
            rule.Coefficients,
            MainRun.Policy.Evidence.States[0],
            [],
            [.. Enumerable.Range(0, 60).Select(_ => random.Normals(4, 0.005))],
            60
        );
        var best = Calibrate(new Evidence(economy, path.States, path.Instrument, 100, []), 1).Best.Preferences;
        Check.Near([discount, inflation, gap, smoothing], [best.Discount, .. best.Weights], 1e-4);
    }

    [Fact]
    public void An_evaluation_allocates_nothing_and_survives_a_failed_one()
    {
        var fit = new RuleFit(MainRun.Policy.Evidence);
        double[] published = [5.8007, 0.00016, 10.7573];
        Assert.Equal(double.PositiveInfinity, fit.Msd(0.9, [0, 0, 0]));
        fit.Msd(0.9991, published);
        var before = GC.GetAllocatedBytesForCurrentThread();
        var msd = 0.0;
        for (var repetition = 0; repetition < 20_000; repetition++)
            msd = fit.Msd(0.9991, published);

        // Under a byte each: a collection by another test adds a few kilobytes to the count.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 19_999);
        Check.Near(1.7665, msd, 5e-5);
    }

    [Fact]
    public void Simultaneous_equations_and_intercepts_reduce_to_the_closed_form()
    {
        static Term T(string variable, int lag, double coefficient) => new(new Lagged(variable, lag), coefficient);

        // p = 0.5 p(-1) + 2 y + 1 and y = 0.25 y(-1) - 3 i(-1), so p = 0.5 p(-1) + 0.5 y(-1) - 6 i(-1) + 1.
        var economy = Assert
            .IsType<EconomyOutcome.Built>(
                StateSpace.build(
                    "i",
                    ["p", "y"],
                    [
                        [T("p", 0, 1), T("p", 1, -0.5), T("y", 0, -2), T("const", 0, -1)],
                        [T("y", 0, 1), T("y", 1, -0.25), T("i", 1, 3)],
                    ],
                    [
                        [T("p", 0, 1)],
                    ]
                )
            )
            .economy;
        Check.Near(
            new[,]
            {
                { 0.5, 0.5, 1 },
                { 0, 0.25, 0 },
                { 0, 0, 1 },
            },
            economy.Transition,
            1e-15
        );
        Check.Near([-6, -3, 0], economy.Control, 1e-15);
        Check.Near(
            new double[,]
            {
                { 1, 2 },
                { 0, 1 },
                { 0, 0 },
            },
            economy.ShockImpact,
            1e-15
        );
    }

    [Fact]
    public void Accuracy_follows_its_definitions()
    {
        var accuracy = Projection.accuracy([11, 17], [10, 20]);
        Check.Near(
            [12.5, Math.Sqrt(5), 2],
            [accuracy.MeanRelative, accuracy.RootMeanSquared, accuracy.MeanAbsolute],
            1e-12
        );
    }
}
