using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.WeightsFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Estimates some unknowns on a span of the data, with the others held at the whole sample's mode.</summary>
internal sealed class SpanWeights(FittedModel fitted, int[] places, int draws)
{
    private const int Chains = 2;

    /// <summary>A weight is pinned down if the prior gave its interval less than this share of the posterior's probability.</summary>
    public const double MostPriorShare = 0.6;

    public static WeightRow Row(
        string span,
        ModelData data,
        Unknown unknown,
        double mode,
        Marginals.Summary summary,
        double level
    )
    {
        var mass = unknown.Prior?.Value is { } prior
            ? Priors.cumulative(prior, summary.Upper) - Priors.cumulative(prior, summary.Lower)
            : double.NaN;
        return new WeightRow(
            span,
            data.Label(span == WholeSample ? 0 : data.Observations.Presample),
            data.Label(data.Periods - 1),
            unknown.Name,
            mode,
            double.IsNaN(summary.Median) ? mode : summary.Median,
            summary.Lower,
            summary.Upper,
            summary.RHat,
            mass,
            double.IsFinite(summary.Upper - summary.Lower) && !(mass >= MostPriorShare * level)
        );
    }

    /// <summary>The span's periods, after as many earlier ones as the model's presample. Null if it has none to count.</summary>
    public ModelData? Window(Setting span)
    {
        var (data, whole) = (fitted.Data, fitted.Data.Observations);
        var (from, to) = Sample.Bounds(span);
        if (data.First is not { } origin || origin.Frequency != from.Frequency)
            throw span.Error("the model's data must be dated, at the frequency of this span.");
        var first = Math.Max(0, from - origin - whole.Presample);
        var count = Math.Min(data.Periods, to is { } last ? last - origin + 1 : int.MaxValue) - first;
        if (count <= whole.Presample)
            return null;
        var values = new double[count, whole.Values.GetLength(1)];
        Array.Copy(whole.Values, first * values.GetLength(1), values, 0, values.Length);
        VarianceChange[] changes =
        [
            .. whole
                .Changes.Where(change => change.Period >= first && change.Period < first + count)
                .Select(change => new VarianceChange(change.Shock, change.Period - first, change.Size, change.IsScale)),
        ];
        return new ModelData(
            new Observations(values, whole.Start, whole.Presample, changes),
            origin + first,
            data.FirstRow + first,
            []
        );
    }

    public WeightRow[] Estimate(string span, ModelData data, RandomStream random)
    {
        var (model, level) = (fitted.Model, fitted.Model.Requests.Level);
        var target = Unknowns.holding(model.Target(data), fitted.Mode, places);
        double[] start = [.. places.Select(place => fitted.Mode[place])];
        var mode = ModeSearch.find(Workers.Serial, random.Child("mode"), 0, [start], target)?.Value
            ?? throw new AnalysisException(
                $"The model has no likelihood in the span '{span}' at the whole sample's estimates. Lengthen the span."
            );
        var sample = model.IsBayesian
            ? Sampler
                .run(
                    new Sampler.Settings(Chains, draws, 0.3, draws),
                    Workers.Serial,
                    random.Child("chains"),
                    target,
                    mode
                )
                ?.Value
            : null;
        var deviations = LaplaceApproximation.atMode(target.Unknowns, mode).Deviations;
        Marginals.Summary Summary(int index) =>
            sample is null
                ? Marginals.ofNormalApproximation(level, target.Unknowns[index], mode.Point[index], deviations[index])
                : Marginals.ofDraws(
                    level,
                    [.. sample.Chains.Select(chain => Array.ConvertAll(chain, draw => draw.Point[index]))]
                );
        return
        [
            .. target.Unknowns.Select(
                (unknown, index) => Row(span, data, unknown, mode.Point[index], Summary(index), level)
            ),
        ];
    }
}
