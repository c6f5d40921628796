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

    private const int MostKept = 10_000;

    /// <summary>The mode as the model asks: sought everywhere, or taken as given.</summary>
    public static ModelEstimate AtMode(StudyModel model, ModelData data, Workers workers, RandomStream random) =>
        Seek(model, data, workers, random, Populations, model.Initial);

    /// <summary>Without populations, only the modes above the starts are sought.</summary>
    public static ModelEstimate Seek(
        StudyModel model,
        ModelData data,
        Workers workers,
        RandomStream random,
        int populations,
        params double[][] starts
    )
    {
        Estimability.RequireEnoughShocks(model, data);
        Estimability.RequireNoMeans(model);
        var (target, isSought) = (model.Target(data), model.Requests.SeeksMode && model.Unknowns.Length > 0);
        var mode = isSought
            ? ModeSearch.find(workers, random.Child("mode"), populations, starts, target)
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

    /// <summary>With the chains that the model asks for, if any.</summary>
    public ModelEstimate Sampled(Workers workers, RandomStream random)
    {
        var requests = Model.Requests;
        if (!Model.IsBayesian || requests.Draws == 0)
            return this;
        var settings = new Sampler.Settings(
            requests.Chains,
            requests.Draws,
            requests.Drop,
            Math.Max(500, MostKept / requests.Chains)
        );
        return this with
        {
            Sample = Sampler.run(settings, workers, random.Child("chains"), Model.Target(Data), Mode)?.Value
                ?? throw new AnalysisException(
                    $"{Model.Spec.File}: the chains cannot start, since the model has a likelihood only on the bounds at its mode. Widen the bounds, or hold those parameters."
                ),
        };
    }

    public LaplaceApproximation.Estimate Laplace => LaplaceApproximation.atMode(Model.Unknowns, Mode);

    /// <summary>NaN without chains.</summary>
    public double LargestRHat =>
        Sample is null ? double.NaN : Model.Unknowns.Select((_, index) => Convergence.rHat(Chains(index))).Max();

    /// <summary>One parameter's kept draws, chain by chain.</summary>
    public double[][] Chains(int parameter) =>
        [.. (Sample?.Chains ?? []).Select(chain => Array.ConvertAll(chain, draw => draw.Point[parameter]))];

    public double[] Pooled(int parameter) => [.. Chains(parameter).SelectMany(chain => chain)];
}
