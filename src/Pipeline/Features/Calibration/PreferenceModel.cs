using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Estimated equations, and what they let us observe of the bank.</summary>
internal sealed record EstimatedModel(FittedEquation[] Fits, Period[] Periods, Evidence Evidence);

/// <summary>Preferences with their rule, in which any implicit target is part of the constant.</summary>
internal sealed record CalibratedRule(Candidate Fit, double Target, double[] Coefficients)
{
    /// <summary>In the order of <see cref="PreferenceModel.Parameters"/>.</summary>
    public double[] Parameters(PolicyProblem problem) =>
        [
            Fit.Preferences.Discount,
            .. Fit.Preferences.Weights,
            .. problem.HasImplicitTarget ? [Target] : Array.Empty<double>(),
        ];

    /// <summary>Null if the preferences have no stabilising rule.</summary>
    public static CalibratedRule? Of(Evidence evidence, Candidate fit)
    {
        if (
            !double.IsFinite(fit.Msd)
            || Riccati.solve(OptimalRule.regulator(evidence.Economy, fit.Preferences))
                is not RegulatorSolution.Stabilising solved
        )
        {
            return null;
        }

        var (target, coefficients) = new RuleFit(evidence).WithTarget([
            .. solved.rule.Feedback.Select(value => -value),
        ]);
        return new CalibratedRule(fit, target, coefficients);
    }
}

/// <summary>The chain from variables to preferences in memory, for the stages that repeat it on other data or settings.</summary>
internal sealed class PreferenceModel
{
    public PreferenceModel(Study study, string purpose)
    {
        var calibration = study.Required("calibration", purpose);
        Definitions = new Definitions(study);
        Estimator = new Estimator(study, Definitions);
        Problem = PolicyProblem.Read(study, Definitions);
        Search = CalibrationSettings.Read(calibration, Problem.Loss.Length);
    }

    public Definitions Definitions { get; }

    public Estimator Estimator { get; }

    public PolicyProblem Problem { get; }

    public Calibration.Search Search { get; }

    public string[] Parameters =>
        [
            "discount",
            .. Problem.Loss.Select(term => term.Name),
            .. Problem.HasImplicitTarget ? [StateSpace.ImplicitTarget] : Array.Empty<string>(),
        ];

    /// <summary>The starts for a quick search, from the calibrate stage's estimate and profile.</summary>
    public Preferences[] Starts(RunFiles files)
    {
        var terms = Problem.Loss.Length;
        Preferences Of(double[] values) => new(values[0], values[1..(terms + 1)]);

        return Calibration.startsFrom(
            Of(files.Sheet("calibrate/preferences.csv").Numbers("value")),
            [.. files.Sheet("calibrate/profile.csv").Rows.Select(row => Of(row.Numbers(..)))]
        );
    }

    public EstimatedModel Estimate(VariableTable table)
    {
        var fits = Estimator.Fit(table);
        var (periods, evidence) = Problem.Observe(Problem.Build(fits.Select(fit => fit.Estimated)), table);
        return new EstimatedModel(fits, periods, evidence);
    }

    /// <summary>The study's own full search, on one thread.</summary>
    public Calibration.Outcome Calibrate(Evidence evidence, RandomStream random) =>
        Calibration.calibrate(Workers.Serial, random, CalibrateStage.StartTimer, evidence, Search);
}
