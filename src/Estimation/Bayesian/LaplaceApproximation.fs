/// Laplace's approximation to the marginal likelihood, from the Hessian at the mode.
module internal EstimationPipeline.Estimation.LaplaceApproximation

open System
open EstimationPipeline.Numerics

/// The log of the integral of exp(slope t - precision t² / 2) over [low, high], which holds 0, by the midpoint rule.
let private logIntegral (slope: float) (precision: float) (low: float) (high: float) =
    let limit = 12.0 / max (sqrt precision) (abs slope)
    let low, high = max low -limit, min high limit
    let width = (high - low) / 400.0

    Seq.init 400 (fun index -> low + (float index + 0.5) * width)
    |> Seq.sumBy (fun distance -> width * exp (slope * distance - 0.5 * precision * distance * distance))
    |> log

type Estimate = {
    /// NaN on an edge, if the Hessian is not negative definite, or if a Newton step would gain 0.5 or more.
    LogMarginal: float
    /// Standard deviations, given the parameters on a bound or an edge, for which they are NaN.
    Deviations: float[]
}

/// log p(y) ≈ log p(y, mode) + (d log 2π - log |B|) / 2, for d parameters and the negative Hessian B. A parameter on a
/// bound, or whose normal approximation is wider than its range, is left out and integrated between its bounds instead.
let atMode (unknowns: Unknown[]) (mode: ModeSearch.Mode) : Estimate =
    let curvature, hessian = mode.Curvature, mode.Curvature.NegativeHessian

    let isRegular axis =
        curvature.Positions[axis].IsInterior
        && sqrt hessian[axis, axis] * (unknowns[axis].Upper - unknowns[axis].Lower) > 2.5

    let regular, others = Array.partition isRegular [| 0 .. unknowns.Length - 1 |]
    let deviations = Array.create unknowns.Length nan

    let scales = regular |> Array.map (fun axis -> 1.0 / sqrt hessian[axis, axis])

    let scaled =
        Dense.select regular regular hessian
        |> Array2D.mapi (fun row column entry -> entry * scales[row] * scales[column])

    let pivots =
        Dense.cholesky scaled
        |> Option.map (fun factor -> Array.init regular.Length (fun axis -> factor[axis, axis]))
        |> Option.filter (Array.forall (fun pivot -> pivot > 1e-3))

    match pivots, Dense.solve scaled (Dense.identity regular.Length) with
    | Some pivots, Some inverse ->
        for row, axis in Array.indexed regular do
            deviations[axis] <- scales[row] * sqrt inverse[row, row]

        let logIntegralOf axis =
            let cross =
                Array.map2 (fun other scale -> hessian[axis, other] * scale) regular scales

            let precision = hessian[axis, axis] - Dense.dot cross (Dense.apply inverse cross)
            let unknown, value = unknowns[axis], mode.Point[axis]
            logIntegral curvature.Gradient[axis] (max precision 0.0) (unknown.Lower - value) (unknown.Upper - value)

        let slopes =
            Array.map2 (fun axis scale -> curvature.Gradient[axis] * scale) regular scales

        let isMaximum = Dense.dot slopes (Dense.apply inverse slopes) < 1.0
        let isOnEdge = Array.contains Hessian.OnEdge curvature.Positions

        {
            LogMarginal =
                (if isMaximum && not isOnEdge then mode.LogPosterior else nan)
                + Array.sum (Array.map2 (fun scale pivot -> log (sqrt (2.0 * Math.PI) * scale / pivot)) scales pivots)
                + Array.sumBy logIntegralOf others
            Deviations = deviations
        }
    | _ -> {
        LogMarginal = nan
        Deviations = deviations
      }
