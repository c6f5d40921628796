/// Random draws for bootstraps, and the summaries of their results.
module internal EstimationPipeline.Estimation.Resampling

open System
open MathNet.Numerics.Distributions
open MathNet.Numerics.Statistics
open EstimationPipeline.Numerics

/// The usual length of a block, n^(1/3).
let usualBlock (rows: int) : int =
    max 1 (int (Math.Round(Math.Cbrt(float rows))))

/// Random signs, equal within blocks that start at a random offset. Multiplying residuals by them keeps each period's
/// variance, the correlation across equations, and most of that over time (Shao's dependent wild bootstrap).
let blockSigns (random: RandomStream) (block: int) (count: int) : float[] =
    let offset = random.Below block

    let signs =
        Array.init (count / block + 2) (fun _ -> if random.Below 2 = 0 then 1.0 else -1.0)

    Array.init count (fun row -> signs[(row + offset) / block])

/// A series at some `Times`, split by a fit of so many `Parameters` to so many `Rows`.
type Fit = {
    Times: int[]
    Fitted: float[]
    Residuals: float[]
    Rows: int
    Parameters: int
}

/// One wild draw of every series, with the same sign at the same time. Residuals are scaled up by √(n / (n - k)),
/// since fitting shrank them.
let wild (random: RandomStream) (block: int) (fits: Fit[]) : float[][] =
    let times = Array.collect _.Times fits
    let first = Array.min times
    let signs = blockSigns random block (Array.max times - first + 1)

    let redraw (fit: Fit) =
        let stretch = sqrt (float fit.Rows / float (max 1 (fit.Rows - fit.Parameters)))

        (fit.Times, fit.Fitted, fit.Residuals)
        |||> Array.map3 (fun time fitted residual -> fitted + stretch * signs[time - first] * residual)

    Array.map redraw fits

/// Quantiles of the values that are not NaN, by linear interpolation (R's default); NaN if there are none.
let quantiles (probabilities: float[]) (values: float[]) : float[] =
    let valid = Array.filter (Double.IsNaN >> not) values

    probabilities
    |> Array.map (fun probability -> ArrayStatistics.QuantileCustomInplace(valid, probability, QuantileDefinition.R7))

let quantile (probability: float) (values: float seq) : float =
    (quantiles [| probability |] (Seq.toArray values))[0]

/// The share of draws at least as large as the statistic, which counts as one of them.
let pValue (statistic: float) (draws: float[]) : float =
    let valid = Array.filter (Double.IsNaN >> not) draws

    if valid.Length = 0 then
        nan
    else
        float (1 + (Array.filter (fun draw -> draw >= statistic) valid).Length)
        / float (1 + valid.Length)

/// The percentile interval, widened to hold Efron's bias-corrected one. The first alone misses a biased estimate's
/// truth too often; the second alone collapses when the estimate is near a bound. Draws equal to the estimate count
/// for whichever side has fewer.
let interval (level: float) (estimate: float) (draws: float[]) : float * float =
    let valid = Array.filter (Double.IsNaN >> not) draws

    let share (counts: float -> bool) =
        (0.5 + float (Array.filter counts valid).Length) / (1.0 + float valid.Length)

    let rounding = 1e-9 * abs estimate

    let below =
        max (share (fun draw -> draw < estimate - rounding)) (min 0.5 (share (fun draw -> draw <= estimate + rounding)))

    let bound (tail: float) =
        quantile (Normal.CDF(0.0, 1.0, 2.0 * Normal.InvCDF(0.0, 1.0, below) + Normal.InvCDF(0.0, 1.0, tail))) valid

    let low, high = 0.5 - 0.5 * level, 0.5 + 0.5 * level
    min (quantile low valid) (bound low), max (quantile high valid) (bound high)
