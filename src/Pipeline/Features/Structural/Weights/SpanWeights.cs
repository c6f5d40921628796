using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.WeightsFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Estimates some unknowns on a span of the data, with the others held at the whole sample's mode.</summary>
internal sealed class SpanWeights(FittedModel fitted, int[] places, int draws)
{
    private const int Chains = 2;

    public static WeightRow Row(
        string span,
        ModelData data,
        Unknown unknown,
        double mode,
        Marginals.Summary summary,
        double level
    ) =>
        new(
            span,
            data.Label(span == WholeSample ? 0 : data.Observations.Presample),
            data.Label(data.Periods - 1),
            unknown.Name,
            mode,
            double.IsNaN(summary.Median) ? mode : summary.Median,
            summary.Lower,
            summary.Upper,
            summary.RHat,
            IdentificationChecks.priorMass(unknown, summary),
            IdentificationChecks.isIdentified(level, unknown, summary)
        );

    /// <summary>The span's periods, after as many earlier ones as the model's presample. Null if it has none to count.</summary>
    public ModelData? Window(Setting span)
    {
        var (data, whole) = (fitted.Data, fitted.Data.Observations);
        var (from, to) = Sample.Bounds(span);
        if (data.First is not { } origin || origin.Frequency != from.Frequency)
            throw span.Error("the model's data must be dated, at the frequency of this span.");
        var first = Math.Max(0, from - origin - whole.Presample);
        var count = Math.Min(data.Periods, to is { } last ? last - origin + 1 : int.MaxValue) - first;
        return count > whole.Presample ? data.Slice(first, count) : null;
    }

    public WeightRow[] Estimate(string span, ModelData data, RandomStream random)
    {
        var estimate = ModelEstimate
            .Holding(fitted with { Data = data }, places, random)
            ?.TrySampled(new Sampler.Settings(Chains, draws, 0.3, draws), Workers.Serial, random)
            ?? throw new AnalysisException(
                $"The model has no likelihood in the span '{span}' at the whole sample's estimates. Lengthen the span."
            );
        var (unknowns, level) = (estimate.Target.Unknowns, fitted.Model.Requests.Level);
        return
        [
            .. estimate
                .Summaries()
                .Select(
                    (summary, index) => Row(span, data, unknowns[index], estimate.Mode.Point[index], summary, level)
                ),
        ];
    }
}
