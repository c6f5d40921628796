/// Whether chains have converged, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Each function takes one
/// quantity's draws, chain by chain, and splits every chain in two, so that a drift shows even in a single chain.
module internal EstimationPipeline.Estimation.Convergence

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.Distributions
open MathNet.Numerics.Statistics

let private split (chains: float[][]) =
    chains
    |> Array.collect (fun chain -> [| chain[.. chain.Length / 2 - 1]; chain[chain.Length - chain.Length / 2 ..] |])

/// The normal scores of the pooled ranks, which have a variance whatever the posterior's tails.
let private rankNormalise (chains: float[][]) =
    let ranks = (Array.concat chains).Ranks RankDefinition.Average

    ranks
    |> Array.map (fun rank -> Normal.InvCDF(0.0, 1.0, (rank - 0.375) / (float ranks.Length + 0.25)))
    |> Array.splitInto chains.Length

/// The mean variance within chains, and the estimate of the whole variance that adds the variance between them.
let private variances (chains: float[][]) =
    let length = float chains[0].Length
    let within = chains |> Array.averageBy _.Variance()
    within, within * (length - 1.0) / length + (Array.map Array.average chains).Variance()

let private isTooShort (chains: float[][]) = chains[0].Length < 8

/// Split R-hat: the larger of those of the ranks, and of the ranks of the distances from the median.
/// It is infinite if the chains never moved, and NaN if they are too short to tell.
let rHat (chains: float[][]) : float =
    let ofRanks (halves: float[][]) =
        let within, pooled = variances (rankNormalise halves)
        if within > 0.0 then sqrt (pooled / within) else infinity

    if isTooShort chains then
        nan
    else
        let median = (Array.concat chains).Median()
        let halves = split chains
        max (ofRanks halves) (ofRanks (Array.map (Array.map (fun draw -> abs (draw - median))) halves))

/// The number of independent draws that would locate the centre as well: draws / (1 + 2 Σ autocorrelations), with
/// the sum cut by Geyer's rule that sums of neighbouring pairs are positive and falling.
let effectiveSize (chains: float[][]) : float =
    if isTooShort chains then
        nan
    else
        let halves = rankNormalise (split chains)
        let length = halves[0].Length
        let within, pooled = variances halves
        let centred = Array.map Dense.demean halves

        let correlation lag =
            let mutable sum = 0.0

            for half in centred do
                for index in lag .. length - 1 do
                    sum <- sum + half[index] * half[index - lag]

            if lag = 0 then
                1.0
            else
                1.0 - (within - sum / float (length * halves.Length)) / pooled

        let rec add (lag: int) (previousPair: float) (sum: float) =
            let pair =
                if lag + 1 < length then
                    min previousPair (correlation lag + correlation (lag + 1))
                else
                    0.0

            if pair > 0.0 then add (lag + 2) pair (sum + pair) else sum

        let count = float (length * halves.Length)

        if within > 0.0 then
            count / max (2.0 * add 0 infinity 0.0 - 1.0) (1.0 / Math.Log10 count)
        else
            float chains.Length
