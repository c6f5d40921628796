module internal EstimationPipeline.Numerics.Lyapunov

/// The covariance X = A X A' + V of x(t) = A x(t-1) + v(t), by doubling: step k sums 2^k terms of Σ A^j V A'^j.
/// None if the sum does not settle, or the result fails the equation.
let solve (transition: float[,]) (innovation: float[,]) : float[,] option =
    let rec accumulate (power: float[,]) (sum: float[,]) (steps: int) =
        if Dense.largest power < 1e-9 then
            Some sum
        elif steps = 50 || not (Dense.largest power < 1e100) then
            None
        else
            accumulate (Dense.multiply power power) (Dense.add sum (Dense.sandwich power sum)) (steps + 1)

    let isSolution (sum: float[,]) =
        let residual =
            Dense.sandwich transition sum
            |> Dense.add innovation
            |> Dense.add (Dense.scale -1.0 sum)

        Dense.largest residual
        <= 1e-8 * Dense.largest sum * max 1.0 (Dense.largest transition)

    accumulate transition innovation 0 |> Option.filter isSolution
