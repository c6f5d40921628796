/// The shape of the log posterior around a mode, and Laplace's approximation to its integral.
module internal EstimationPipeline.Estimation.Curvature

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.LinearAlgebra

type Position =
    | Interior
    | OnLowerBound
    | OnUpperBound
    /// Within the bounds, but next to values at which the model has no answer.
    | OnEdge

type Shape = {
    Positions: Position[]
    Gradient: float[]
    /// Minus the second derivatives. NaN where the function has no value nearby.
    Bend: float[,]
    /// See `Ascent.widths`.
    Widths: float[]
}

/// Central differences of a hundredth of each width. Beside a bound or an edge they are taken just inside it.
let measure (surface: Ascent.Surface) (peak: Peak) : Shape =
    let size = peak.Point.Length
    let widths = Ascent.widths surface peak
    let steps = Array.map ((*) 0.01) widths

    let locate axis =
        let isOpen sign =
            Double.IsFinite(surface.Height(Ascent.moved peak.Point axis (sign * steps[axis])))

        if peak.Point[axis] - steps[axis] <= surface.Lower[axis] then
            OnLowerBound, 1.5
        elif peak.Point[axis] + steps[axis] >= surface.Upper[axis] then
            OnUpperBound, -1.5
        elif not (isOpen 1.0) then
            OnEdge, -3.0
        elif not (isOpen -1.0) then
            OnEdge, 3.0
        else
            Interior, 0.0

    let positions, shifts = Array.init size locate |> Array.unzip

    let centre =
        Array.init size (fun axis -> peak.Point[axis] + shifts[axis] * steps[axis])

    let middle = surface.Height centre

    let change (sign: float) (axes: int list) =
        let height =
            surface.Height(List.fold (fun point axis -> Ascent.moved point axis (sign * steps[axis])) centre axes)

        if Double.IsFinite height then height - middle else nan

    let above = Array.init size (fun axis -> change 1.0 [ axis ])
    let below = Array.init size (fun axis -> change -1.0 [ axis ])
    let alone = Array.map2 (+) above below
    let bend = Array2D.zeroCreate size size

    for row in 0 .. size - 1 do
        bend[row, row] <- -alone[row] / (steps[row] * steps[row])

        for column in 0 .. row - 1 do
            let together = change 1.0 [ row; column ] + change -1.0 [ row; column ]
            bend[row, column] <- (alone[row] + alone[column] - together) / (2.0 * steps[row] * steps[column])
            bend[column, row] <- bend[row, column]

    let pull = Dense.apply bend (Array.map2 (-) centre peak.Point)

    {
        Positions = positions
        Gradient = Array.init size (fun axis -> (above[axis] - below[axis]) / (2.0 * steps[axis]) + pull[axis])
        Bend = bend
        Widths = widths
    }

/// The bend made positive definite: in units of the widths, each eigenvalue counts by its size, and as `least` at least.
let definite (least: float) (shape: Shape) : float[,] =
    let scale = Matrix<float>.Build.DenseOfDiagonalArray shape.Widths

    let known =
        shape.Bend
        |> Array2D.map (fun entry -> if Double.IsFinite entry then entry else 0.0)

    let scaled = scale * Dense.toMatrix known * scale
    scaled.SetDiagonal(scaled.Diagonal().Map(fun entry -> if entry = 0.0 then 1.0 else entry))
    let parts = scaled.Evd Symmetricity.Symmetric
    let sizes = parts.D.Diagonal().Map(fun value -> max least (abs value))
    let axes = scale.Inverse() * parts.EigenVectors
    (axes * Matrix<float>.Build.DenseOfDiagonalVector sizes * axes.Transpose()).ToArray()

/// The log of the integral of exp(slope t - bend t² / 2) over [low, high], which holds 0, by the midpoint rule.
let private logIntegral (slope: float) (bend: float) (low: float) (high: float) =
    let reach = 12.0 / max (sqrt bend) (abs slope)
    let low, high = max low -reach, min high reach
    let width = (high - low) / 400.0

    Seq.init 400 (fun index -> low + (float index + 0.5) * width)
    |> Seq.sumBy (fun distance -> width * exp (slope * distance - 0.5 * bend * distance * distance))
    |> log

type Laplace = {
    /// NaN unless the point is a peak: not on an edge, curving down in every direction, and within 0.5 of the top.
    LogMarginal: float
    /// With the parameters on a bound or an edge held there, and NaN for those.
    Deviations: float[]
}

/// log p(y) ≈ log p(y, mode) + (d log 2π - log |B|) / 2. A parameter on a bound, or so flat that its normal curve would
/// be wider than its range, is left out of that formula, and its own quadratic is integrated between its bounds.
let laplace (unknowns: Unknown[]) (peak: Peak) (shape: Shape) : Laplace =
    let isRegular axis =
        shape.Positions[axis].IsInterior
        && sqrt shape.Bend[axis, axis] * (unknowns[axis].Upper - unknowns[axis].Lower) > 2.5

    let regular, others = Array.partition isRegular [| 0 .. unknowns.Length - 1 |]
    let deviations = Array.create unknowns.Length nan
    let scales = regular |> Array.map (fun axis -> 1.0 / sqrt shape.Bend[axis, axis])

    let scaled =
        Dense.select regular regular shape.Bend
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
                Array.map2 (fun other scale -> shape.Bend[axis, other] * scale) regular scales

            let bend = shape.Bend[axis, axis] - Dense.dot links (Dense.apply inverse links)
            let unknown, value = unknowns[axis], peak.Point[axis]

            if shape.Positions[axis].IsOnEdge then
                nan
            else
                logIntegral shape.Gradient[axis] (max bend 0.0) (unknown.Lower - value) (unknown.Upper - value)

        let slopes =
            Array.map2 (fun axis scale -> shape.Gradient[axis] * scale) regular scales

        {
            LogMarginal =
                (if Dense.dot slopes (Dense.apply inverse slopes) < 1.0 then
                     peak.Value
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
