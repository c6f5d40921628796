module internal EstimationPipeline.Estimation.Expectation

open System

/// The least-squares projection of `values` on the `known` columns, in the rows where all have a value, and NaN
/// elsewhere. Columns that add nothing are dropped. With too few rows the values span themselves, and come back.
let rec given (known: float[][]) (values: float[]) : float[] =
    let rows =
        [| 0 .. values.Length - 1 |]
        |> Array.filter (fun row -> Double.IsFinite(values[row] + Array.sumBy (Array.item row) known))

    let on (column: float[]) = Array.map (Array.get column) rows

    match LeastSquares.fit (Array.map on known) (on values) with
    | Fitted fit ->
        let result = Array.create values.Length nan
        Array.iter2 (fun row fitted -> result[row] <- fitted) rows fit.Fitted
        result
    | Collinear columns -> given (Array.removeAt (Array.max columns) known) values
    | TooFewRows -> values
