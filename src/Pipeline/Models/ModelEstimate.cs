using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>A model's mode on some data and, if it was asked for, a sample of its posterior.</summary>
internal sealed record ModelEstimate(
    StudyModel Model,
    ModelData Data,
    ModeSearch.Mode Mode,
    Sampler.Sample? Sample = null
)
{
    /// <summary>The searches from the prior, besides the one from the initial values.</summary>
    public const int Populations = 5;

    /// <summary>Chains with this split R-hat, or more, have not converged.</summary>
    public const double RHatLimit = 1.05;

    private const int MostKept = 10_000;

    /// <summary>What was estimated: by default, all the model's unknowns.</summary>
    public Target Target { get; private init; } = Model.Target(Data);

    public LaplaceApproximation.Estimate Laplace => LaplaceApproximation.atMode(Target.Unknowns, Mode);

    public double LogLikelihood => new ModelEvaluator(Model, Data).LogLikelihood(Mode.Point);

    /// <summary>The mode as the model asks: sought everywhere, or taken as given.</summary>
    public static ModelEstimate AtMode(StudyModel model, ModelData data, Workers workers, RandomStream random) =>
        Seek(model, data, workers, random, Populations, model.Initial);

    /// <summary>Without populations, only the mode above the start is sought.</summary>
    public static ModelEstimate Seek(
        StudyModel model,
        ModelData data,
        Workers workers,
        RandomStream random,
        int populations,
        double[] start
    )
    {
        Estimability.RequireEnoughShocks(model, data);
        Estimability.RequireNoMeans(model);
        var (target, isSought) = (model.Target(data), model.SeeksMode);
        var mode = isSought
            ? ModeSearch.find(workers, random.Child("mode"), populations, [start], target)
            : ModeSearch.given(target, model.Initial);
        return mode is not null
            ? new ModelEstimate(model, data, mode.Value)
            : throw model.Error(
                (
                    isSought
                        ? "a search found no values at which the model has a stable solution and a likelihood. At the initial values, "
                        : "at the given values, "
                ) + Estimability.Cause(model, data, model.Initial)
            );
    }

    /// <summary>The mode of the unknowns at these <paramref name="places"/>, with the others held; null if there is no likelihood.</summary>
    public static ModelEstimate? Holding(FittedModel fitted, int[] places, RandomStream random)
    {
        var target = Unknowns.holding(fitted.Model.Target(fitted.Data), fitted.Mode, places);
        double[] start = [.. places.Select(place => fitted.Mode[place])];
        return ModeSearch.find(Workers.Serial, random.Child("mode"), 0, [start], target)?.Value is { } mode
            ? new(fitted.Model, fitted.Data, mode) { Target = target }
            : null;
    }

    /// <summary>With the chains that the model asks for, if any.</summary>
    public ModelEstimate Sampled(Workers workers, RandomStream random)
    {
        var asked = Model.Requests;
        if (!Model.IsBayesian || asked.Draws == 0)
            return this;
        var settings = new Sampler.Settings(
            asked.Chains,
            asked.Draws,
            asked.Drop,
            Math.Max(500, MostKept / asked.Chains)
        );
        return TrySampled(settings, workers, random) is { Sample: not null } sampled
            ? sampled
            : throw new AnalysisException(
                $"{Model.Spec.File}: the chains cannot start, since the model has a likelihood only on the bounds at its mode. Widen the bounds, or hold those parameters."
            );
    }

    /// <summary>It has no sample if there is no posterior, or if the chains cannot start.</summary>
    public ModelEstimate TrySampled(Sampler.Settings settings, Workers workers, RandomStream random) =>
        this with
        {
            Sample = Model.IsBayesian
                ? Sampler.run(settings, workers, random.Child("chains"), Target, Mode)?.Value
                : null,
        };

    /// <summary>Each unknown's marginal: from the chains, or else from the curvature at the mode.</summary>
    public Marginals.Summary[] Summaries()
    {
        var (level, deviations) = (Model.Requests.Level, Laplace.Deviations);
        Marginals.Summary Of(Unknown unknown, int index) =>
            Sample is null
                ? Marginals.ofNormalApproximation(level, unknown, Mode.Point[index], deviations[index])
                : Marginals.ofDraws(level, Chains(index));
        return [.. Target.Unknowns.Select(Of)];
    }

    /// <summary>One parameter's kept draws, chain by chain.</summary>
    public double[][] Chains(int parameter) =>
        [.. (Sample?.Chains ?? []).Select(chain => Array.ConvertAll(chain, draw => draw.Point[parameter]))];

    public double[] Pooled(int parameter) => [.. Chains(parameter).SelectMany(chain => chain)];
}
