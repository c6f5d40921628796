/// The shape of the log posterior around a mode, and Laplace's approximation to its integral.
module internal EstimationPipeline.Estimation.Hessian

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.LinearAlgebra

type Position =
    | Interior
    | OnLowerBound
    | OnUpperBound
    /// Within the bounds, but next to values at which the model has no answer.
    | OnEdge

type Curvature = {
    Positions: Position[]
    Gradient: float[]
    /// Minus the second derivatives. NaN where the function has no value nearby.
    NegativeHessian: float[,]
    /// See `Ascent.widths`.
    ConditionalDeviations: float[]
}

/// Central differences of a hundredth of each width. Beside a bound or an edge they are taken just inside it.
let at (surface: QuasiNewton.Problem) (peak: EvaluatedPoint) : Curvature =
    let size = peak.Point.Length
    let widths = QuasiNewton.widths surface peak
    let steps = Array.map ((*) 0.01) widths

    let locate axis =
        let isOpen sign =
            Double.IsFinite(surface.LogDensity(QuasiNewton.moved peak.Point axis (sign * steps[axis])))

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

    let middle = surface.LogDensity centre

    let change (sign: float) (axes: int list) =
        let height =
            surface.LogDensity(
                List.fold (fun point axis -> QuasiNewton.moved point axis (sign * steps[axis])) centre axes
            )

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
        NegativeHessian = bend
        ConditionalDeviations = widths
    }

/// The bend made positive definite: in units of the widths, each eigenvalue counts by its size, and as `least` at least.
let positiveDefinite (least: float) (shape: Curvature) : float[,] =
    let scale = Matrix<float>.Build.DenseOfDiagonalArray shape.ConditionalDeviations

    let known =
        shape.NegativeHessian
        |> Array2D.map (fun entry -> if Double.IsFinite entry then entry else 0.0)

    let scaled = scale * Dense.toMatrix known * scale
    scaled.SetDiagonal(scaled.Diagonal().Map(fun entry -> if entry = 0.0 then 1.0 else entry))
    let parts = scaled.Evd Symmetricity.Symmetric
    let sizes = parts.D.Diagonal().Map(fun value -> max least (abs value))
    let axes = scale.Inverse() * parts.EigenVectors
    (axes * Matrix<float>.Build.DenseOfDiagonalVector sizes * axes.Transpose()).ToArray()
