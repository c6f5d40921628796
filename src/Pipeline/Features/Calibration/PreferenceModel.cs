using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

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

    public string[] Keys => Parameters.Keys(Problem);

    public PolicyModel Estimate(Dictionary<string, Series> series, Sample sample)
    {
        var table = new VariableEvaluator(Definitions, series, sample).CheckedTable();
        return Problem.Observe([.. Estimator.Fit(table).Select(fit => fit.Estimated)], table);
    }

    /// <summary>The study's own full search, on one thread.</summary>
    public Calibration.Outcome Calibrate(Evidence evidence, RandomStream random) =>
        Calibration.calibrate(Workers.Serial, random, CalibrateStage.StartTimer, evidence, Search);
}
