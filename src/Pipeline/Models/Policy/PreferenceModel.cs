using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The chain from variables to preferences in memory, for the stages that repeat it on other data or settings.</summary>
internal sealed class PreferenceModel
{
    public PreferenceModel(Study study, string purpose)
    {
        var calibration = study.Required("calibration", purpose);
        Definitions = new Definitions(study);
        Problem = PolicyProblem.Read(study, Definitions);
        if (Problem.Setting["system"] is { } system)
        {
            throw system.Error(
                $"{purpose} re-estimates the [equations], and cannot do so for a system. Write it there."
            );
        }

        Estimator = new Estimator(study, Definitions);
        Search = CalibrationSettings.Read(calibration, Problem.Loss.Length);
    }

    public Definitions Definitions { get; }

    public Estimator Estimator { get; }

    public PolicyProblem Problem { get; }

    public Calibration.Search Search { get; }

    public string[] Keys => Parameters.Keys(Problem);

    /// <summary>What it forecasts: the instrument, and each variable with an equation or a law.</summary>
    public string[] Variables =>
        [
            .. Estimator
                .Equations.Select(own => own.Dependent)
                .Concat(Problem.Laws.Select(law => law.Dependent))
                .SelectMany(Problem.Determined)
                .Prepend(Problem.Instrument)
                .Intersect(Definitions.Names),
        ];

    public PolicyModel Estimate(Dictionary<string, Series> series, Sample sample)
    {
        var table = new VariableEvaluator(Definitions, series, sample).CheckedTable();
        return Problem.Observe([.. Estimator.Fit(table).Select(fit => fit.Estimated)], table);
    }

    /// <summary>The study's own full search, on one thread.</summary>
    public Calibration.Outcome Calibrate(Evidence evidence, RandomStream random) =>
        Search.Run(Workers.Serial, random, evidence);
}
