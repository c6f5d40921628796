/// One linear equation, y - known = Xb + u, by OLS, 2SLS or GMM; or several by SUR.
module internal EstimationPipeline.Estimation.LinearEquation

open System
open EstimationPipeline.Numerics

type Specification = {
    Response: float[]
    /// The part of the response that restrictions fix.
    Known: float[]
    Columns: float[][]
    /// Empty for OLS.
    Instruments: float[][]
    /// This many of the last columns, and of the last instruments, are dummies.
    Dummies: int
    IsGmm: bool
    /// The lags of Newey-West errors and weights. None for classical errors.
    Lags: int option
} with

    member this.Unknown: float[] = Array.map2 (-) this.Response this.Known

type Fit = {
    /// Its fitted values include the known part.
    Regression: Regression
    Precision: Inference.Precision
    /// None with instruments, where tests are asymptotic.
    Degrees: int option
    Overidentification: Diagnostics.Test
}

let private part (equations: Specification[]) (values: 'Item[]) (equation: int) =
    Array.sub values (equations[.. equation - 1] |> Array.sumBy _.Columns.Length) equations[equation].Columns.Length

let private systemOf (equations: Specification[]) (start: float[]) (weighting: Systems.Weighting) : Systems.Problem = {
    Columns = equations |> Array.map (fun own -> Array.insertAt 0 own.Unknown own.Columns)
    Weights =
        Func<_, _>(fun point ->
            Array.init equations.Length (part equations (Array.map (~-) point) >> Array.insertAt 0 1.0))
    Start = start
    Instruments = equations[0].Instruments
    Weighting = weighting
    Lags = equations[0].Lags
}

let private refitted (equation: Specification) (ols: Regression) (coefficients: float[]) (residuals: float[]) = {
    ols with
        Coefficients = coefficients
        Fitted = Array.map2 (-) equation.Response residuals
        Residuals = residuals
        ResidualSquares = Dense.dot residuals residuals
}

let private ordinary (equation: Specification) (ols: Regression) =
    let bread = Dense.multiply ols.InverseFactor (Dense.transpose ols.InverseFactor)
    let count = equation.Columns.Length

    let plain =
        Inference.classical (Dense.scale (ols.Sigma * ols.Sigma) bread) (Array.init count ols.StandardError)

    let robust lags =
        let rows = Array.transpose equation.Columns
        let influence = Array.map (Dense.apply bread) rows

        let sensitivity: Inference.Sensitivity = {
            Influence = [| Array.transpose influence |]
            Leverage = [| Array.map2 Dense.dot rows influence |]
            Residuals = [| ols.Residuals |]
            Support = Array.map Inference.support equation.Columns
        }

        Inference.neweyWest lags (Array.create count ols.DegreesOfFreedom) sensitivity plain

    {
        Regression = refitted equation ols ols.Coefficients ols.Residuals
        Precision = equation.Lags |> Option.map robust |> Option.defaultValue plain
        Degrees = Some ols.DegreesOfFreedom
        Overidentification = Diagnostics.unavailable
    }

/// `ols` is the least-squares fit of the unknown part.
let fit (equation: Specification) (ols: Regression) : Result<Fit, Systems.Outcome> =
    let weighting =
        if equation.IsGmm then
            Systems.ByMoment
        else
            Systems.Unweighted

    if equation.Instruments.Length = 0 then
        Ok(ordinary equation ols)
    else
        match Systems.estimate (systemOf [| equation |] ols.Coefficients weighting) with
        | Systems.Estimated found ->
            let own = refitted equation ols found.Parameters found.Residuals[0]

            let factor =
                Dense.cholesky found.Precision.Classical
                |> Option.map (Dense.scale (1.0 / own.Sigma))

            Ok {
                Regression = {
                    own with
                        InverseFactor = defaultArg factor ols.InverseFactor
                }
                Precision = found.Precision
                Degrees = None
                Overidentification = found.Overidentification
            }
        | failure -> Error failure

/// SUR of equations on the same rows, from their least-squares fits.
let seeminglyUnrelated (equations: Specification[]) (fits: Regression[]) : Result<Fit[], Systems.Outcome> =
    let own (joint: Systems.Estimate) equation (ols: Regression) =
        let places = part equations (Array.init joint.Parameters.Length id) equation

        {
            Regression =
                refitted equations[equation] ols (part equations joint.Parameters equation) joint.Residuals[equation]
            Precision =
                Inference.classical
                    (Dense.select places places joint.Precision.Classical)
                    (part equations joint.Precision.StandardErrors equation)
            Degrees = Some ols.DegreesOfFreedom
            Overidentification = Diagnostics.unavailable
        }

    match Systems.estimate (systemOf equations (fits |> Array.collect _.Coefficients) Systems.ByEquation) with
    | Systems.Estimated joint -> Ok(Array.mapi (own joint) fits)
    | failure -> Error failure

let firstStages (equation: Specification) (fitted: Fit) : FirstStages.FirstStage[] =
    let point = fitted.Regression.Coefficients
    FirstStages.test (systemOf [| equation |] point Systems.Unweighted) point

/// Hansen's J, from the GMM fit of an equation with instruments and Newey-West errors; NaN if that fails.
let hansen (equation: Specification) (ols: Regression) : Diagnostics.Test =
    fit { equation with IsGmm = true } ols
    |> Result.map _.Overidentification
    |> Result.defaultValue Diagnostics.unavailable

/// An estimate over its standard error: t, or z for asymptotic tests.
let ratio (degrees: int option) (estimate: float) (error: float) : Diagnostics.Test =
    match degrees with
    | Some spare -> Diagnostics.tTest spare estimate error
    | None -> Diagnostics.zTest estimate error
