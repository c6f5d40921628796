/// Laplace's approximation to the marginal likelihood, from the Hessian at the mode.
module internal EstimationPipeline.Estimation.LaplaceApproximation

open System
open EstimationPipeline.Numerics

/// The log of the integral of exp(slope t - bend t² / 2) over [low, high], which holds 0, by the midpoint rule.
let private logIntegral (slope: float) (bend: float) (low: float) (high: float) =
    let reach = 12.0 / max (sqrt bend) (abs slope)
    let low, high = max low -reach, min high reach
    let width = (high - low) / 400.0

    Seq.init 400 (fun index -> low + (float index + 0.5) * width)
    |> Seq.sumBy (fun distance -> width * exp (slope * distance - 0.5 * bend * distance * distance))
    |> log

type Estimate = {
    /// NaN unless the point is a peak: not on an edge, curving down in every direction, and within 0.5 of the top.
    LogMarginal: float
    /// With the parameters on a bound or an edge held there, and NaN for those.
    Deviations: float[]
}

/// log p(y) ≈ log p(y, mode) + (d log 2π - log |B|) / 2. A parameter on a bound, or so flat that its normal curve would
/// be wider than its range, is left out of that formula, and its own quadratic is integrated between its bounds.
let atMode (unknowns: Unknown[]) (mode: ModeSearch.Mode) : Estimate =
    let curvature = mode.Curvature

    let isRegular axis =
        curvature.Positions[axis].IsInterior
        && sqrt curvature.NegativeHessian[axis, axis]
           * (unknowns[axis].Upper - unknowns[axis].Lower) > 2.5

    let regular, others = Array.partition isRegular [| 0 .. unknowns.Length - 1 |]
    let deviations = Array.create unknowns.Length nan

    let scales =
        regular
        |> Array.map (fun axis -> 1.0 / sqrt curvature.NegativeHessian[axis, axis])

    let scaled =
        Dense.select regular regular curvature.NegativeHessian
        |> Array2D.mapi (fun row column entry -> entry * scales[row] * scales[column])

    let pivots =
        Dense.cholesky scaled
        |> Option.map (fun factor -> Array.init regular.Length (fun axis -> factor[axis, axis]))
        |> Option.filter (Array.forall (fun pivot -> pivot > 1e-3))

    match pivots, Dense.solve scaled (Dense.identity regular.Length) with
    | Some pivots, Some inverse ->
        regular
        |> Array.iteri (fun row axis -> deviations[axis] <- scales[row] * sqrt inverse[row, row])

        let alone axis =
            let links =
                Array.map2 (fun other scale -> curvature.NegativeHessian[axis, other] * scale) regular scales

            let bend =
                curvature.NegativeHessian[axis, axis]
                - Dense.dot links (Dense.apply inverse links)

            let unknown, value = unknowns[axis], mode.Point[axis]

            if curvature.Positions[axis].IsOnEdge then
                nan
            else
                logIntegral curvature.Gradient[axis] (max bend 0.0) (unknown.Lower - value) (unknown.Upper - value)

        let slopes =
            Array.map2 (fun axis scale -> curvature.Gradient[axis] * scale) regular scales

        {
            LogMarginal =
                (if Dense.dot slopes (Dense.apply inverse slopes) < 1.0 then
                     mode.LogPosterior
                 else
                     nan)
                + Array.sum (Array.map2 (fun scale pivot -> log (sqrt (2.0 * Math.PI) * scale / pivot)) scales pivots)
                + Array.sumBy alone others
            Deviations = deviations
        }
    | _ -> {
        LogMarginal = nan
        Deviations = deviations
      }
