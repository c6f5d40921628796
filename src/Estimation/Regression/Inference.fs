/// The covariance of estimates, classical or Newey-West, and Wald tests on it.
module internal EstimationPipeline.Estimation.Inference

open System
open EstimationPipeline.Numerics

/// How estimates depend on the errors of one or more equations.
type Sensitivity = {
    /// The derivative of each estimate in each error, as [equation][estimate][row].
    Influence: float[][][]
    /// The derivative of each fitted value in its own error, as [equation][row]. At 1 the residual is always zero.
    Leverage: float[][]
    Residuals: float[][]
    /// For each estimate, the number of rows in which what it multiplies is not zero.
    Support: int[]
}

type Precision = {
    Classical: float[,]
    Robust: float[,] option
    /// The estimates for which the robust variance is invalid, and which keep the classical one.
    FallsBack: bool[]
    StandardErrors: float[]
}

type Wald = {
    /// F when there are `Degrees`, and otherwise chi-squared.
    Test: Diagnostics.Test
    Restrictions: int
    Degrees: int option
    IsRobust: bool
}

let private pairs (count: int) (entry: int -> int -> float) = Array2D.init count count entry

let support (regressor: float[]) : int =
    (Array.filter ((<>) 0.0) regressor).Length

let classical (covariance: float[,]) (errors: float[]) : Precision = {
    Classical = covariance
    Robust = None
    FallsBack = Array.create errors.Length false
    StandardErrors = errors
}

/// For errors that are independent over time, with this covariance across equations.
let sandwich (errors: float[,]) (sensitivity: Sensitivity) : Precision =
    let influence = sensitivity.Influence
    let count = influence[0].Length

    let covariance =
        pairs count (fun row column ->
            Seq.allPairs (Seq.init influence.Length id) (Seq.init influence.Length id)
            |> Seq.sumBy (fun (own, other) ->
                errors[own, other] * Dense.dot (influence[own][row]) (influence[other][column])))

    classical covariance (Array.init count (fun own -> sqrt covariance[own, own]))

/// The covariance of the sums of some series of mean zero, with Bartlett weights on their autocovariances.
let longRun (lags: int) (series: float[][]) : float[,] =
    pairs series.Length (fun row column -> Diagnostics.longRunCovariance lags series[row] series[column])

/// Robust errors measure a variance by the residuals of the rows that an estimate rests on. They fail if the fit
/// forces such a residual to zero, or if a handful of rows, whose residuals must cancel, hold all of a regressor or
/// nine tenths of the variance. A handful is four, or as many as the window spans in a sample ten times as long.
let private restsOnFewRows (lags: int) (sensitivity: Sensitivity) (estimate: int) =
    let shares =
        (sensitivity.Influence, sensitivity.Residuals)
        ||> Array.map2 (fun influence residuals ->
            let variance = Dense.dot residuals residuals
            influence[estimate] |> Array.map (fun slope -> slope * slope * variance))

    let unseen =
        Array.zip (Array.concat sensitivity.Leverage) (Array.concat shares)
        |> Array.sumBy (fun (leverage, share) -> if leverage > 0.99 then share else 0.0)

    let byRow = Array.reduce (Array.map2 (+)) shares
    let total = Array.sum byRow
    let handful = max 4 (min (lags + 1) (byRow.Length / 10))

    unseen > 0.01 * total
    || sensitivity.Support[estimate] <= handful
    || Array.sum (Array.truncate handful (Array.sortDescending byRow)) > 0.9 * total

/// Takes a robust covariance, except where it is invalid and would claim more precision than the classical one.
let robust (lags: int) (sensitivity: Sensitivity) (plain: Precision) (covariance: float[,]) : Precision =
    let errors =
        plain.StandardErrors
        |> Array.mapi (fun own _ -> sqrt (max 0.0 covariance[own, own]))

    let fallsBack =
        errors
        |> Array.mapi (fun own error -> error < plain.StandardErrors[own] && restsOnFewRows lags sensitivity own)

    {
        plain with
            Robust = Some covariance
            FallsBack = fallsBack
            StandardErrors =
                errors
                |> Array.mapi (fun own error -> if fallsBack[own] then plain.StandardErrors[own] else error)
    }

/// Allows for heteroskedasticity and autocorrelation. Each estimate's variance is scaled by n over its `degrees`.
let neweyWest (lags: int) (degrees: int[]) (sensitivity: Sensitivity) (plain: Precision) : Precision =
    let rows = float sensitivity.Residuals[0].Length

    Array.init degrees.Length (fun estimate ->
        (sensitivity.Influence, sensitivity.Residuals)
        ||> Array.map2 (fun influence residuals -> Array.map2 (*) influence[estimate] residuals)
        |> Array.reduce (Array.map2 (+)))
    |> longRun lags
    |> Array2D.mapi (fun row column sum -> sum * rows / sqrt (float degrees[row] * float degrees[column]))
    |> robust lags sensitivity plain

/// The covariance of some weighted sums of the estimates, and whether it is robust: it is not if any of them falls back.
let covarianceOf (precision: Precision) (sums: float[][]) : float[,] * bool =
    let fallsBack =
        Array.exists2 (fun falls weight -> falls && weight <> 0.0) precision.FallsBack

    match precision.Robust with
    | Some covariance when not (Array.exists fallsBack sums) -> Dense.sandwich (array2D sums) covariance, true
    | _ -> Dense.sandwich (array2D sums) precision.Classical, false

/// Tests that some functions of the estimates are zero, given their `values` and `gradients`. None if one of them is
/// constant or undefined, or follows from the others.
let wald (precision: Precision) (degrees: int option) (gradients: float[][]) (values: float[]) : Wald option =
    let covariance, isRobust = covarianceOf precision gradients
    let count = values.Length
    let scales = Array.init count (fun own -> sqrt covariance[own, own])
    let ratios = Array.map2 (/) values scales

    let correlation =
        pairs count (fun row column -> covariance[row, column] / scales[row] / scales[column])

    Dense.solve correlation (Array2D.init count 1 (fun row _ -> ratios[row]))
    |> Option.map (fun solved -> Dense.dot ratios solved[*, 0])
    |> Option.filter Double.IsFinite
    |> Option.map (fun statistic -> {
        Test =
            match degrees with
            | Some spare -> Diagnostics.fisher count spare (statistic / float count)
            | None -> Diagnostics.chiSquared count statistic
        Restrictions = count
        Degrees = degrees
        IsRobust = isRobust
    })

/// A function's gradient by central differences, in steps that suit estimates with these standard errors.
let gradient (claim: Func<float[], float>) (point: float[]) (errors: float[]) : float[] =
    point
    |> Array.mapi (fun index value ->
        let step = 1e-5 * (abs value + errors[index])

        let at offset =
            claim.Invoke(Array.updateAt index (value + offset) point)

        if step > 0.0 then
            (at step - at -step) / (2.0 * step)
        else
            0.0)
