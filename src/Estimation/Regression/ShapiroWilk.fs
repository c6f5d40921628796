/// The Shapiro-Wilk test of normality, with Royston's (1995) approximations to its weights and p-value.
module internal EstimationPipeline.Estimation.ShapiroWilk

open System
open MathNet.Numerics
open MathNet.Numerics.Distributions
open EstimationPipeline.Numerics

let private polynomial (coefficients: float[]) (point: float) =
    Polynomial.Evaluate(point, coefficients)

let private weights (count: int) =
    let scores =
        Array.init count (fun rank -> Normal.InvCDF(0.0, 1.0, (float rank + 0.625) / (float count + 0.25)))

    let corrected fromTop coefficients =
        scores[count - 1 - fromTop] / Dense.norm scores
        + polynomial coefficients (1.0 / sqrt (float count))

    let tails = [|
        corrected 0 [| 0.0; 0.221157; -0.147981; -2.07119; 4.434685; -2.706056 |]
        if count > 5 then
            corrected 1 [| 0.0; 0.042981; -0.293762; -1.752461; 5.682633; -3.582633 |]
    |]

    let middle = scores[tails.Length .. count - 1 - tails.Length]
    let scale = sqrt (1.0 - 2.0 * Dense.dot tails tails) / Dense.norm middle
    Array.concat [ Array.map (~-) tails; Array.map ((*) scale) middle; Array.rev tails ]

let private pValue (count: int) (statistic: float) =
    let size = float count

    let upperTail mean logDeviation value =
        Normal.CDF(0.0, 1.0, (mean - value) / exp logDeviation)

    if count > 11 then
        let mean = polynomial [| -1.5861; -0.31082; -0.083751; 0.0038915 |] (log size)
        upperTail mean (polynomial [| -0.4803; -0.082676; 0.0030302 |] (log size)) (log (1.0 - statistic))
    else
        let room = -2.273 + 0.459 * size - log (1.0 - statistic)
        let mean = polynomial [| 0.544; -0.39978; 0.025054; -6.714e-4 |] size

        if room <= 0.0 then
            0.0
        else
            upperTail mean (polynomial [| 1.3822; -0.77857; 0.062767; -0.0020322 |] size) -(log room)

/// W and its p-value. None outside 4 to 5,000 observations, where the approximations hold, or for a constant sample.
let test (sample: float[]) : (float * float) option =
    if sample.Length < 4 || sample.Length > 5000 || Array.min sample = Array.max sample then
        None
    else
        let centred = Array.sort (Dense.demean sample)

        let statistic =
            Math.Min(1.0, pown (Dense.dot (weights sample.Length) centred / Dense.norm centred) 2)

        Some(statistic, pValue sample.Length statistic)
