/// Optimal simple rules: the coefficients that minimise E y'Wy, for y in deviations from its steady state.
module internal EstimationPipeline.Policy.SimpleRule

open System
open EstimationPipeline.Numerics

type Optimum = {
    Point: float[]
    Loss: float
    /// For each coefficient: the loss is no higher with it ten times as far out, so it has no best value.
    IsUnbounded: bool[]
}

/// `weights` is W on the first entries of y, and `covariance` is that of the shocks. Infinite if a weighted entry has
/// no variance.
let loss (weights: float[,]) (rule: DecisionRule) (covariance: float[,]) : float =
    let moments = Moments.covariance rule covariance
    let mutable total = 0.0

    for row in 0 .. Array2D.length1 weights - 1 do
        for column in 0 .. Array2D.length2 weights - 1 do
            if weights[row, column] <> 0.0 then
                total <- total + weights[row, column] * moments[row, column]

    if Double.IsFinite total then total else infinity

/// The local minimum above `start`, within the bounds. The simplex is restarted until that gains nothing, since it
/// can collapse early. None if the start has no finite loss.
let search (cost: Func<float[], float>) (lower: float[]) (upper: float[]) (start: float[]) : Optimum option =
    let clamp (point: float[]) =
        point
        |> Array.mapi (fun index value -> Math.Clamp(value, lower[index], upper[index]))

    // Outside the bounds the cost rises with the distance, which lets the simplex settle on a bound.
    let penalised (point: float[]) =
        let inside = clamp point
        let value = cost.Invoke inside
        value + abs value * Dense.norm (Array.map2 (-) point inside)

    let rec descend (point: float[]) (value: float) (restarts: int) =
        let settings: NelderMead.Settings = {
            Step = 0.1 * max 0.1 (Array.max (Array.map abs point))
            Tolerance = 1e-14
            MaxEvaluations = 500 * point.Length
        }

        let found = NelderMead.minimise settings penalised point

        if restarts > 0 && found.Value < value - 1e-12 * abs value then
            descend (clamp found.Point) found.Value (restarts - 1)
        else
            clamp found.Point

    let first = cost.Invoke(clamp start)

    if Double.IsFinite first then
        let point = descend (clamp start) first 10
        let best = cost.Invoke point

        // Coefficients often run off together, in proportion.
        let isFar index =
            abs point[index] > 1e3 * (1.0 + abs start[index])

        let further =
            point
            |> Array.mapi (fun index value -> if isFar index then 10.0 * value else value)
            |> clamp

        Some {
            Point = point
            Loss = best
            IsUnbounded =
                Array.init point.Length (fun index ->
                    further[index] <> point[index]
                    && not (cost.Invoke further > best + 1e-4 * abs best))
        }
    else
        None
