/// The augmented Dickey-Fuller test: Δy(t) on y(t-1), lags of Δy and deterministic terms.
module internal EstimationPipeline.Estimation.UnitRoot

open MathNet.Numerics
open MathNet.Numerics.Distributions

type Deterministic =
    | NoConstant
    | Constant
    | ConstantAndTrend

type DickeyFuller = {
    Statistic: float
    PValue: float
    Lags: int
    Rows: int
}

/// MacKinnon's (1994) approximation: a normal quantile that is a polynomial in the statistic, in two pieces.
let private pValue (deterministic: Deterministic) (statistic: float) =
    let lowest, split, highest, small, large =
        match deterministic with
        | NoConstant ->
            -19.04, -1.04, infinity, [| 0.6344; 1.2378; 0.032496 |], [| 0.4797; 0.93557; -0.06999; 0.033066 |]
        | Constant -> -18.83, -1.61, 2.74, [| 2.1659; 1.4412; 0.038269 |], [| 1.7339; 0.93202; -0.12745; -0.010368 |]
        | ConstantAndTrend ->
            -16.18, -2.89, 0.7, [| 3.2512; 1.6047; 0.049588 |], [| 2.5261; 0.61654; -0.37956; -0.060285 |]

    if statistic < lowest then
        0.0
    elif statistic > highest then
        1.0
    else
        Normal.CDF(0.0, 1.0, Polynomial.Evaluate(statistic, (if statistic <= split then small else large)))

/// The lags are chosen by SIC on common rows, and the chosen regression is refitted on all the rows it can use.
/// A short series lowers `maxLags`. None when the series is too short or has no random part.
let dickeyFuller (deterministic: Deterministic) (maxLags: int) (series: float[]) : DickeyFuller option =
    let powers =
        match deterministic with
        | NoConstant -> 0
        | Constant -> 1
        | ConstantAndTrend -> 2

    let longest = min maxLags (series.Length / 2 - powers - 1)

    let regress (lags: int) (skipped: int) =
        let column (value: int -> float) =
            Array.init (series.Length - 1 - skipped) (fun row -> value (row + 1 + skipped))

        let change lag =
            column (fun time -> series[time - lag] - series[time - lag - 1])

        let columns = [|
            yield column (fun time -> series[time - 1])
            for lag in 1..lags -> change lag
            for power in 0 .. powers - 1 -> column (fun time -> pown (float time) power)
        |]

        match LeastSquares.fit columns (change 0) with
        | Fitted fit when not (fit.IsExact series) -> Some(lags, fit)
        | _ -> None

    [ 0..longest ]
    |> List.choose (fun lags -> regress lags longest)
    |> List.sortBy (fun (_, fit) -> Diagnostics.schwarz fit.ResidualSquares fit.Rows fit.Coefficients.Length)
    |> List.tryHead
    |> Option.bind (fun (lags, _) -> regress lags lags)
    |> Option.map (fun (lags, fit) ->
        let statistic = fit.Coefficients[0] / fit.StandardError 0

        {
            Statistic = statistic
            PValue = pValue deterministic statistic
            Lags = lags
            Rows = fit.Rows
        })
