using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The equations under the rule that is calibrated at each origin. It gives nothing where no rule stabilises them.</summary>
internal sealed class RuleSource(PreferenceModel model, RandomStream random) : IForecastSource
{
    public IEnumerable<ForecastPath> From(Origin origin)
    {
        var policy = model.Estimate(origin.Known.Series, origin.Sample);
        if (policy.Periods[^1] != origin.Period)
        {
            throw new InputException(
                $"the state is known only up to {policy.Periods[^1]}. If a series is set in advance, list it under backtest.announced; if it comes out late, wait for it with backtest.days_after; and use no leads."
            );
        }

        var (evidence, rate) = (policy.Evidence, policy.Evidence.Instrument[^1]);
        var best = model.Calibrate(evidence, random.Child(origin.Period.Ordinal)).Best;
        return CalibratedRule.Of(evidence, best)?.Value is { } rule
            ? policy.Variables.Zip(
                Projection.expected(evidence, rule.Coefficients, [rate], origin.Steps),
                (name, path) => ForecastPath.From(origin.Period + 1, name, path[1..])
            )
            : [];
    }
}
