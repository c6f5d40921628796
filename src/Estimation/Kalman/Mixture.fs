/// Equal mixtures of normal distributions. Given the parameters, a smoothed or forecast value is normal, so over
/// posterior draws it is such a mixture, and its bands need no simulation. A deviation may be zero.
module internal EstimationPipeline.Estimation.Mixture

open System
open MathNet.Numerics.Distributions
open MathNet.Numerics.RootFinding
open MathNet.Numerics.Statistics

/// The probability of a value under `bound`.
let probabilityBelow (means: float[]) (deviations: float[]) (bound: float) : float =
    let mutable sum = 0.0

    for draw in 0 .. means.Length - 1 do
        if deviations[draw] > 0.0 then
            sum <- sum + Normal.CDF(0.0, 1.0, (bound - means[draw]) / deviations[draw])
        elif means[draw] < bound then
            sum <- sum + 1.0

    sum / float means.Length

let probabilityAbove (means: float[]) (deviations: float[]) (bound: float) : float =
    probabilityBelow (Array.map (~-) means) deviations -bound

/// NaN if any component has an infinite deviation.
let quantile (means: float[]) (deviations: float[]) (probability: float) : float =
    let score = Normal.InvCDF(0.0, 1.0, probability)

    let quantiles =
        Array.map2 (fun mean deviation -> mean + score * deviation) means deviations

    // The mixture's quantile lies among those of its components.
    let low, high = Array.min quantiles, Array.max quantiles

    if not (Array.forall Double.IsFinite quantiles) then
        nan
    elif high - low <= 1e-12 * (abs low + abs high) then
        0.5 * (low + high)
    elif Array.forall ((=) 0.0) deviations then
        Statistics.QuantileCustom(means, probability, QuantileDefinition.R7)
    else
        // On a scale of 0 to 1, so that the accuracy does not depend on the units.
        let at (share: float) = low + share * (high - low)

        let excess (share: float) =
            probabilityBelow means deviations (at share) - probability

        match Brent.TryFindRoot(Func<float, float> excess, -1e-3, 1.001, 1e-11, 100) with
        | true, share -> at share
        // A component with no variance is a jump in the distribution function, so there may be no exact root.
        | _ ->
            let halve (left, right) _ =
                let middle = 0.5 * (left + right)
                if excess middle < 0.0 then middle, right else left, middle

            Seq.fold halve (0.0, 1.0) (seq { 1..45 }) |> fst |> at
