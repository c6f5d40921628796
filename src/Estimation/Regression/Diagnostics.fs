/// Inference, measures of fit and residual tests for a least-squares regression.
module internal EstimationPipeline.Estimation.Diagnostics

open System
open MathNet.Numerics
open MathNet.Numerics.Distributions
open EstimationPipeline.Numerics

/// Both are NaN when the sample is too small for the test.
type Test = { Statistic: float; PValue: float }

let unavailable: Test = { Statistic = nan; PValue = nan }

/// A statistic with its upper-tail chi-squared p-value.
let chiSquared (degrees: int) (statistic: float) : Test =
    if degrees < 1 || not (Double.IsFinite statistic) then
        unavailable
    else
        {
            Statistic = statistic
            PValue = SpecialFunctions.GammaUpperRegularized(0.5 * float degrees, 0.5 * max 0.0 statistic)
        }

/// A statistic with its upper-tail F p-value.
let fisher (numerator: int) (denominator: int) (statistic: float) : Test =
    if numerator < 1 || denominator < 1 || Double.IsNaN statistic then
        unavailable
    else
        let point =
            float denominator / (float denominator + float numerator * max 0.0 statistic)

        {
            Statistic = statistic
            PValue = SpecialFunctions.BetaRegularized(0.5 * float denominator, 0.5 * float numerator, point)
        }

/// The ratio of an estimate to its standard error, with its two-sided p-value from Student's t.
let tTest (degrees: int) (estimate: float) (error: float) : Test = {
    fisher 1 degrees (pown (estimate / error) 2) with
        Statistic = estimate / error
}

/// The same ratio, with its p-value from the normal distribution.
let zTest (estimate: float) (error: float) : Test = {
    chiSquared 1 (pown (estimate / error) 2) with
        Statistic = estimate / error
}

let private centredSquares (values: float[]) =
    let centred = Dense.demean values
    Dense.dot centred centred

let private response (fit: Regression) = Array.map2 (+) fit.Fitted fit.Residuals

/// Centred, even without an intercept, so it can be negative.
let rSquared (fit: Regression) : float =
    1.0 - fit.ResidualSquares / centredSquares (response fit)

/// The F test that every coefficient is zero, the intercept aside if the columns span one.
let overallF (columns: float[][]) (fit: Regression) : Test =
    let values = response fit

    let total, restrictions =
        match LeastSquares.fit columns (Array.create fit.Rows 1.0) with
        | Fitted ones when ones.ResidualSquares < 1e-20 * float fit.Rows -> centredSquares values, columns.Length - 1
        | _ -> Dense.dot values values, columns.Length

    fisher
        restrictions
        fit.DegreesOfFreedom
        ((total - fit.ResidualSquares) / float restrictions / (fit.Sigma * fit.Sigma))

/// log(u'u / n) + 2k / n.
let akaike (residualSquares: float) (rows: int) (coefficients: int) : float =
    log (residualSquares / float rows) + 2.0 * float coefficients / float rows

/// log(u'u / n) + k log(n) / n.
let schwarz (residualSquares: float) (rows: int) (coefficients: int) : float =
    log (residualSquares / float rows)
    + log (float rows) * float coefficients / float rows

/// The bounds of each row's prediction interval: the fitted value ± t s √(1 + x'(X'X)⁻¹x).
let predictionInterval (level: float) (columns: float[][]) (fit: Regression) : float[] * float[] =
    let critical =
        StudentT.InvCDF(0.0, 1.0, float fit.DegreesOfFreedom, 0.5 + 0.5 * level)

    let factor = Dense.transpose fit.InverseFactor

    (Array.transpose columns, fit.Fitted)
    ||> Array.map2 (fun row fitted ->
        let rotated = Dense.apply factor row
        let margin = critical * fit.Sigma * sqrt (1.0 + Dense.dot rotated rotated)
        fitted - margin, fitted + margin)
    |> Array.unzip

let private auxiliaryTest (kept: int) (columns: float[][]) (values: float[]) (statistic: Regression -> float) =
    match LeastSquares.fitIndependent columns values with
    | Some auxiliary -> chiSquared (auxiliary.Coefficients.Length - kept) (statistic auxiliary)
    | None -> unavailable

/// n times the uncentred R² of the residuals on all the columns and their own lags, with early lags set to zero.
let breuschGodfrey (order: int) (columns: float[][]) (fit: Regression) : Test =
    let lagged lag =
        Array.init fit.Rows (fun row -> if row >= lag then fit.Residuals[row - lag] else 0.0)

    auxiliaryTest
        columns.Length
        (Array.append columns (Array.map lagged [| 1..order |]))
        fit.Residuals
        (fun auxiliary -> float fit.Rows * (1.0 - auxiliary.ResidualSquares / fit.ResidualSquares))

let private varianceTest (regressors: float[][]) (fit: Regression) =
    let relativeSquares =
        fit.Residuals
        |> Array.map (fun residual -> residual * residual * float fit.Rows / fit.ResidualSquares)

    auxiliaryTest 1 (Array.append [| Array.create fit.Rows 1.0 |] regressors) relativeSquares

/// Not studentised: half the explained sum of squares of u²/σ² on an intercept and the regressors.
let breuschPagan (regressors: float[][]) (fit: Regression) : Test =
    varianceTest regressors fit (fun auxiliary -> 0.5 * centredSquares auxiliary.Fitted)

/// n R² of u² on an intercept, the regressors and their squares.
let white (regressors: float[][]) (fit: Regression) : Test =
    let squares = regressors |> Array.map (Array.map (fun value -> value * value))
    varianceTest (Array.append regressors squares) fit (fun auxiliary -> float fit.Rows * rSquared auxiliary)

let shapiroWilk (fit: Regression) : Test =
    match ShapiroWilk.test fit.Residuals with
    | Some(statistic, pValue) -> {
        Statistic = statistic
        PValue = pValue
      }
    | None -> unavailable

/// Newey and West's rule for the number of lags: 4 (n / 100)^(2/9).
let usualLags (rows: int) : int =
    int (4.0 * (float rows / 100.0) ** (2.0 / 9.0))

/// The covariance of the sums of two series of mean zero, with Bartlett weights on their cross-covariances.
let longRunCovariance (lags: int) (left: float[]) (right: float[]) : float =
    let product lag =
        Dense.dot left[lag..] right + Dense.dot right[lag..] left

    Dense.dot left right
    + List.sumBy (fun lag -> (1.0 - float lag / float (lags + 1)) * product lag) [ 1 .. min lags left.Length ]

/// Diebold and Mariano's test that two forecasts have the same mean squared error, with Harvey, Leybourne and Newbold's
/// correction for small samples. Negative favours the first. Errors `horizon` or more apart are taken as unrelated.
/// As in R's dm.test, a variance that is not positive gives way to that for a horizon of 1.
let rec equalAccuracy (horizon: int) (first: float[]) (second: float[]) : Test =
    let gaps = Array.map2 (fun own other -> own * own - other * other) first second
    let centred, n, h = Dense.demean gaps, float gaps.Length, float horizon

    let variance =
        Dense.dot centred centred
        + List.sumBy (fun lag -> 2.0 * Dense.dot centred[lag..] centred) [ 1 .. min horizon gaps.Length - 1 ]

    if horizon >= gaps.Length then
        unavailable
    elif variance <= 0.0 && horizon > 1 then
        equalAccuracy 1 first second
    else
        tTest (gaps.Length - 1) (Array.sum gaps * sqrt ((n + 1.0 - 2.0 * h + h * (h - 1.0) / n) / n)) (sqrt variance)
