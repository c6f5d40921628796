/// The marginal posterior of each parameter.
module internal EstimationPipeline.Estimation.Marginals

open System
open MathNet.Numerics.Distributions
open MathNet.Numerics.Statistics

type Summary = {
    Mean: float
    Median: float
    Deviation: float
    Lower: float
    Upper: float
    RHat: float
    EffectiveSize: float
}

/// From one parameter's draws, chain by chain. The interval is the HPD: the shortest that holds a share `level`.
let ofDraws (level: float) (chains: float[][]) : Summary =
    let sorted = chains |> Seq.concat |> Seq.sort |> Seq.toArray

    let span =
        Math.Clamp(int (round (level * float sorted.Length)), 1, sorted.Length) - 1

    let first =
        Seq.minBy (fun low -> sorted[low + span] - sorted[low]) (seq { 0 .. sorted.Length - 1 - span })

    {
        Mean = sorted.Mean()
        Median = SortedArrayStatistics.Median sorted
        Deviation = sorted.StandardDeviation()
        Lower = sorted[first]
        Upper = sorted[first + span]
        RHat = Convergence.rHat chains
        EffectiveSize = Convergence.effectiveSize chains
    }

/// From the normal approximation at the mode, with the interval cut at the bounds.
let ofNormalApproximation (level: float) (unknown: Unknown) (mode: float) (deviation: float) : Summary =
    let halfWidth = deviation * Normal.InvCDF(0.0, 1.0, 0.5 + 0.5 * level)

    {
        Mean = nan
        Median = nan
        Deviation = deviation
        Lower = Unknowns.clamp unknown (mode - halfWidth)
        Upper = Unknowns.clamp unknown (mode + halfWidth)
        RHat = nan
        EffectiveSize = nan
    }

type DensityPoint = {
    Value: float
    Prior: float
    Posterior: float
}

/// Both densities on a grid that covers the prior's bulk and, more finely, the posterior's. The posterior's comes from
/// a normal kernel of Silverman's bandwidth, reflected at the bounds; without draws, it is normal about the mode.
let densities (unknown: Unknown) (prior: Prior) (mode: float) (deviation: float) (draws: float[]) : DensityPoint[] =
    let mass =
        Priors.cumulative prior unknown.Upper - Priors.cumulative prior unknown.Lower

    let centres, width =
        if draws.Length > 1 then
            let spread = min (draws.StandardDeviation()) (draws.InterquartileRange() / 1.34)
            let spacing = 1 + draws.Length / 2000

            Array.init (draws.Length / spacing) (fun index -> draws[index * spacing]),
            1.06 * spread * min (float draws.Length) 500.0 ** -0.2
        else
            [| mode |], deviation

    let kernel (value: float) =
        centres
        |> Array.averageBy (fun centre -> exp (-0.5 * pown ((value - centre) / width) 2) / (width * sqrt Math.Tau))

    let grid (low: float) (high: float) =
        if low < high then
            Array.init 40 (fun step -> Unknowns.clamp unknown (low + (high - low) * float step / 39.0))
        else
            [||]

    let tail = if prior.Shape.IsUniform then 0.0 else 0.005

    let top =
        if prior.Deviation > 3.0 * Unknowns.spread unknown then
            0.93
        else
            1.0 - tail

    Array.concat [
        grid (Unknowns.quantile unknown tail) (Unknowns.quantile unknown top)
        grid
            (Unknowns.clamp unknown (centres.Quantile 0.002 - 3.0 * width))
            (Unknowns.clamp unknown (centres.Quantile 0.998 + 3.0 * width))
    ]
    |> Seq.distinct
    |> Seq.sort
    |> Seq.map (fun value -> {
        Value = value
        Prior = exp (Priors.logDensity prior value) / mass
        Posterior =
            kernel value
            + kernel (2.0 * unknown.Lower - value)
            + kernel (2.0 * unknown.Upper - value)
    })
    |> Seq.toArray
