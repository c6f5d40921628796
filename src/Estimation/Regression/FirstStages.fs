/// The strength of instruments.
module internal EstimationPipeline.Estimation.FirstStages

open System
open EstimationPipeline.Numerics

/// The test that the excluded instruments explain a regressor, which is these weights on an equation's columns.
type FirstStage = {
    Equation: int
    Parameter: int
    Weights: float[]
    Test: Diagnostics.Test
}

/// For each regressor that is not an instrument, the F test of the instruments that are not themselves regressors.
/// A regressor is what a parameter multiplies: the derivative of an equation's error in that parameter.
let test (problem: Systems.Problem) (point: float[]) : FirstStage[] =
    let unexplained (columns: float[][]) (values: float[]) =
        match
            (if columns.Length = 0 then
                 None
             else
                 LeastSquares.fitIndependent columns values)
        with
        | Some fit -> fit.ResidualSquares, fit.Coefficients.Length
        | None -> Dense.dot values values, 0

    let changes =
        point
        |> Array.mapi (fun index value -> GaussNewton.across problem.Weights point index (1e-3 * (abs value + 0.01)))

    let ofEquation equation (columns: float[][]) =
        let included, endogenous =
            Array.indexed changes
            |> Array.map (fun (parameter, change) ->
                parameter, change[equation], GaussNewton.combine columns change[equation])
            |> Array.filter (fun (_, weights, _) -> Dense.norm weights > 0.0 && Double.IsFinite(Dense.norm weights))
            |> Array.partition (fun (_, _, values) ->
                fst (unexplained problem.Instruments values) <= 1e-18 * Dense.dot values values)

        endogenous
        |> Array.map (fun (parameter, weights, values) ->
            let full, _ = unexplained problem.Instruments values

            let restricted, kept =
                unexplained (included |> Array.map (fun (_, _, own) -> own)) values

            let excluded, spare =
                problem.Instruments.Length - kept, values.Length - problem.Instruments.Length

            {
                Equation = equation
                Parameter = parameter
                Weights = weights
                Test = Diagnostics.fisher excluded spare ((restricted - full) / float excluded / (full / float spare))
            })

    if problem.Instruments.Length = 0 then
        [||]
    else
        Array.concat (Array.mapi ofEquation problem.Columns)
