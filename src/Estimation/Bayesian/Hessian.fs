/// The gradient and Hessian of the log posterior at a mode, by finite differences.
module internal EstimationPipeline.Estimation.Hessian

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.LinearAlgebra

type Position =
    | Interior
    | OnLowerBound
    | OnUpperBound
    /// Within the bounds, but next to values at which the model has no solution.
    | OnEdge

type Curvature = {
    Positions: Position[]
    Gradient: float[]
    /// Minus the second derivatives. NaN where the log posterior is undefined nearby.
    NegativeHessian: float[,]
    /// See `QuasiNewton.conditionalDeviations`.
    ConditionalDeviations: float[]
}

/// Central differences with steps of 0.01 conditional deviations. At a bound or an edge they are centred just inside.
let at (problem: QuasiNewton.Problem) (mode: EvaluatedPoint) : Curvature =
    let size = mode.Point.Length
    let deviations = QuasiNewton.conditionalDeviations problem mode
    let steps = Array.map ((*) 0.01) deviations

    let locate axis =
        let isDefined sign =
            Double.IsFinite(problem.LogDensity(QuasiNewton.shifted mode.Point axis (sign * steps[axis])))

        if mode.Point[axis] - steps[axis] <= problem.Lower[axis] then
            OnLowerBound, 1.5
        elif mode.Point[axis] + steps[axis] >= problem.Upper[axis] then
            OnUpperBound, -1.5
        elif not (isDefined 1.0) then
            OnEdge, -3.0
        elif not (isDefined -1.0) then
            OnEdge, 3.0
        else
            Interior, 0.0

    let positions, shifts = Array.init size locate |> Array.unzip

    let centre =
        Array.init size (fun axis -> mode.Point[axis] + shifts[axis] * steps[axis])

    let atCentre = problem.LogDensity centre

    let change (sign: float) (axes: int list) =
        let shift point axis =
            QuasiNewton.shifted point axis (sign * steps[axis])

        let value = problem.LogDensity(List.fold shift centre axes)
        if Double.IsFinite value then value - atCentre else nan

    let above = Array.init size (fun axis -> change 1.0 [ axis ])
    let below = Array.init size (fun axis -> change -1.0 [ axis ])
    let secondDifferences = Array.map2 (+) above below
    let hessian = Array2D.zeroCreate size size

    for row in 0 .. size - 1 do
        hessian[row, row] <- -secondDifferences[row] / (steps[row] * steps[row])

        for column in 0 .. row - 1 do
            let together = change 1.0 [ row; column ] + change -1.0 [ row; column ]
            let apart = secondDifferences[row] + secondDifferences[column]
            hessian[row, column] <- (apart - together) / (2.0 * steps[row] * steps[column])
            hessian[column, row] <- hessian[row, column]

    let correction = Dense.apply hessian (Array.map2 (-) centre mode.Point)

    {
        Positions = positions
        Gradient = Array.init size (fun axis -> (above[axis] - below[axis]) / (2.0 * steps[axis]) + correction[axis])
        NegativeHessian = hessian
        ConditionalDeviations = deviations
    }

/// The negative Hessian made positive definite: scaled by the conditional deviations, each eigenvalue λ becomes
/// max(|λ|, least).
let positiveDefinite (least: float) (curvature: Curvature) : float[,] =
    let scale = Matrix<float>.Build.DenseOfDiagonalArray curvature.ConditionalDeviations

    let known =
        curvature.NegativeHessian
        |> Array2D.map (fun entry -> if Double.IsFinite entry then entry else 0.0)

    let scaled = scale * Dense.toMatrix known * scale
    scaled.SetDiagonal(scaled.Diagonal().Map(fun entry -> if entry = 0.0 then 1.0 else entry))
    let parts = scaled.Evd Symmetricity.Symmetric
    let sizes = parts.D.Diagonal().Map(fun value -> max least (abs value))
    let axes = scale.Inverse() * parts.EigenVectors
    (axes * Matrix<float>.Build.DenseOfDiagonalVector sizes * axes.Transpose()).ToArray()
