/// Tests on a fitted system.
module internal EstimationPipeline.Estimation.SystemTesting

open System
open EstimationPipeline.Numerics
open EstimationPipeline.Estimation.Systems

/// The Wald test that every claim is zero, by the delta method where one is not linear. It is F for the OLS fit of
/// one equation.
let wald (fitted: Estimate) (claims: Func<float[], float>[]) : Inference.Wald option =
    let point, precision = fitted.Parameters, fitted.Precision

    let degrees =
        fitted.Degrees
        |> Option.filter (fun _ -> fitted.Residuals.Length = 1)
        |> Option.map Array.head

    let gradients =
        claims
        |> Array.map (fun claim -> Inference.gradient claim point precision.StandardErrors)

    Inference.wald precision degrees gradients (claims |> Array.map (fun claim -> claim.Invoke point))

/// Hansen's J for a system that was fitted with other weights; NaN if GMM fails.
let hansen (problem: Problem) (fitted: Estimate) : Diagnostics.Test =
    match
        estimate {
            problem with
                Start = fitted.Parameters
                Weighting = ByMoment
        }
    with
    | Estimated efficient -> efficient.Overidentification
    | _ -> Diagnostics.unavailable

/// Under 2SLS of several equations, Sargan's n R² for each that shares no parameter, with its surplus of instruments.
let separateSargans (problem: Problem) (fitted: Estimate) : (int * int * Diagnostics.Test)[] =
    let used = parametersIn problem fitted.Parameters
    let owners = Array.countBy id (Array.concat used) |> dict

    [|
        for equation, residuals in Array.indexed fitted.Residuals do
            let surplus = problem.Instruments.Length - used[equation].Length

            let isAlone =
                used[equation] |> Array.forall (fun parameter -> owners[parameter] = 1)

            match LeastSquares.fit problem.Instruments residuals with
            | Fitted fit when problem.Weighting = Unweighted && used.Length > 1 && isAlone && surplus > 0 ->
                let share = Dense.dot fit.Fitted fit.Fitted / Dense.dot residuals residuals
                equation, surplus, Diagnostics.chiSquared surplus (float fit.Rows * share)
            | _ -> ()
    |]
