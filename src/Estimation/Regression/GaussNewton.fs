/// Least squares for errors that are weighted sums of columns, where the weights depend on parameters.
module internal EstimationPipeline.Estimation.GaussNewton

open System
open EstimationPipeline.Numerics

type Failure =
    | Flat of parameters: int[]
    | Stalled

type Minimum = {
    Point: float[]
    Squares: float
    /// The errors' derivative in each parameter, J.
    Jacobian: float[][]
    /// A T with TT' = (J'J)⁻¹.
    InverseFactor: float[,]
}

let combine (columns: float[][]) (weights: float[]) : float[] =
    let total = Array.zeroCreate columns[0].Length

    for index in 0 .. columns.Length - 1 do
        for row in 0 .. total.Length - 1 do
            total[row] <- total[row] + weights[index] * columns[index][row]

    total

/// The change in the weights from a step below one parameter to a step above it.
let across (weights: Func<float[], float[][]>) (point: float[]) (index: int) (step: float) : float[][] =
    let at offset =
        weights.Invoke(Array.updateAt index (point[index] + offset) point)

    Array.map2 (Array.map2 (-)) (at step) (at -step)

/// The weights' derivative in each parameter, by central differences, which are exact for a linear system.
let slopes (weights: Func<float[], float[][]>) (point: float[]) : float[][][] =
    point
    |> Array.mapi (fun index value ->
        let step = 1e-5 * max 0.1 (abs value)
        Array.map (Array.map (fun change -> change / (2.0 * step))) (across weights point index step))

/// Gauss-Newton with step halving. `stack` turns weights into errors, and is linear.
let minimise
    (weights: Func<float[], float[][]>)
    (stack: float[][] -> float[])
    (start: float[])
    : Result<Minimum, Failure> =
    let errorsAt point = stack (weights.Invoke point)

    let rec descend (point: float[]) (steps: int) =
        let errors = errorsAt point
        let jacobian = Array.map stack (slopes weights point)
        let squares = Dense.dot errors errors

        // A row of zeros changes nothing, and lets an exactly identified system through.
        let padded (values: float[]) = Array.append values [| 0.0 |]

        match LeastSquares.fit (Array.map padded jacobian) (padded errors) with
        | _ when steps > 500 || not (Double.IsFinite(squares + Array.sumBy Dense.norm jacobian)) -> Error Stalled
        | TooFewRows -> Error(Flat [| 0 .. point.Length - 1 |])
        | Collinear parameters -> Error(if steps = 0 then Flat parameters else Stalled)
        | Fitted step ->
            let moved share =
                Array.map2 (fun value change -> value - share * change) point step.Coefficients

            let gain = Dense.dot step.Fitted step.Fitted

            let isSettled =
                Array.forall2 (fun value change -> abs change <= 1e-10 * (1.0 + abs value)) point step.Coefficients

            match
                Seq.init 30 (fun halvings -> moved (pown 0.5 halvings))
                |> Seq.tryFind (fun trial -> pown (Dense.norm (errorsAt trial)) 2 < squares)
            with
            | Some better when not isSettled && gain > 1e-18 * squares -> descend better (steps + 1)
            | _ when isSettled || gain <= 1e-10 * squares ->
                Ok {
                    Point = point
                    Squares = squares
                    Jacobian = jacobian
                    InverseFactor = step.InverseFactor
                }
            | _ -> Error Stalled

    descend start 0
