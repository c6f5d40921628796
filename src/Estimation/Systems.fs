/// Systems of equations that are linear in the data, and perhaps nonlinear in parameters that they share.
module internal EstimationPipeline.Estimation.Systems

open System
open EstimationPipeline.Numerics

type Problem = {
    /// Each equation's columns, all on the same rows.
    Columns: float[][][]
    /// Given the parameters, each equation's weights on its columns. The weighted sum is the equation's error.
    Weights: Func<float[], float[][]>
    Start: float[]
    /// Empty for OLS and SUR.
    Instruments: float[][]
    /// Whether a second step weighs the equations by their errors' covariance, as SUR and 3SLS do.
    IsWeighted: bool
}

type Estimate = {
    Parameters: float[]
    StandardErrors: float[]
    Residuals: float[][]
    /// Hansen and Sargan's test of the overidentifying restrictions; available for 3SLS.
    Overidentification: Diagnostics.Test
}

/// The test that the excluded instruments explain a regressor, which is these weights on an equation's columns.
type FirstStage = {
    Equation: int
    Parameter: int
    Weights: float[]
    Test: Diagnostics.Test
}

type Outcome =
    | Estimated of estimate: Estimate
    | CollinearInstruments of instruments: int[]
    /// These equations' errors are linearly dependent, as when one is repeated or is an identity.
    | DependentEquations of equations: int[]
    /// The data cannot tell these parameters apart.
    | Unidentified of parameters: int[]
    | TooFewObservations
    | NoConvergence

let private combine (columns: float[][]) (weights: float[]) =
    let total = Array.zeroCreate columns[0].Length

    for index in 0 .. columns.Length - 1 do
        for row in 0 .. total.Length - 1 do
            total[row] <- total[row] + weights[index] * columns[index][row]

    total

/// The stacked errors, after the equations are mixed by the rows of `mixing`.
let private stack (columns: float[][][]) (mixing: float[,]) (weights: float[][]) =
    let errors = Array.map2 combine columns weights
    Array.concat (Array.init errors.Length (fun row -> combine errors mixing[row, *]))

/// The change in the weights from a step below one parameter to a step above it.
let private across (problem: Problem) (point: float[]) (index: int) (step: float) =
    let at offset =
        problem.Weights.Invoke(Array.updateAt index (point[index] + offset) point)

    Array.map2 (Array.map2 (-)) (at step) (at -step)

/// The weights' derivative in each parameter, by central differences, which are exact for a linear system.
let private slopes (problem: Problem) (point: float[]) =
    point
    |> Array.mapi (fun index value ->
        let step = 1e-5 * max 0.1 (abs value)
        Array.map (Array.map (fun change -> change / (2.0 * step))) (across problem point index step))

/// Gauss-Newton with step halving. Returns the minimum, and the last regression, which holds (J'J)⁻¹.
let private minimise (problem: Problem) (columns: float[][][]) (mixing: float[,]) (start: float[]) =
    let errorsAt point =
        stack columns mixing (problem.Weights.Invoke point)

    let rec descend (point: float[]) (steps: int) =
        let errors = errorsAt point
        let jacobian = slopes problem point |> Array.map (stack columns mixing)
        let squares = Dense.dot errors errors

        // A row of zeros changes nothing, and lets an exactly identified system through.
        let padded (values: float[]) = Array.append values [| 0.0 |]

        match LeastSquares.fit (Array.map padded jacobian) (padded errors) with
        | _ when steps > 500 || not (Double.IsFinite(squares + Array.sumBy Dense.norm jacobian)) -> Error NoConvergence
        | TooFewRows -> Error(Unidentified [| 0 .. point.Length - 1 |])
        | Collinear parameters -> Error(if steps = 0 then Unidentified parameters else NoConvergence)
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
            | _ when isSettled || gain <= 1e-10 * squares -> Ok(point, step, squares)
            | _ -> Error NoConvergence

    descend start 0

/// u'u / n for each pair of equations.
let errorCovariance (residuals: float[][]) : float[,] =
    Array2D.init residuals.Length residuals.Length (fun row column ->
        Dense.dot residuals[row] residuals[column] / float residuals[row].Length)

/// The sandwich for the unweighted step. Each equation's variance is corrected for the parameters in it.
let private unweightedErrors
    (problem: Problem)
    (columns: float[][][])
    (point: float[])
    (step: Regression)
    (residuals: float[][])
    =
    let derivatives = slopes problem point
    let rows = float residuals[0].Length

    let inflated =
        residuals
        |> Array.mapi (fun equation errors ->
            let used =
                derivatives |> Array.filter (fun slope -> Dense.norm slope[equation] > 0.0)

            errors |> Array.map ((*) (sqrt (rows / (rows - float used.Length)))))

    let mixing =
        Dense.cholesky (errorCovariance inflated) |> Option.get |> Dense.transpose

    let scores = Array.map (stack columns mixing) derivatives
    let bread = Dense.multiply step.InverseFactor (Dense.transpose step.InverseFactor)
    Array.init point.Length (fun index -> Dense.norm (combine scores bread[index, *]))

let private estimateWith (problem: Problem) (columns: float[][][]) =
    let residualsAt point =
        Array.map2 combine problem.Columns (problem.Weights.Invoke point)

    let count, rows = columns.Length, problem.Columns.[0].[0].Length

    let finish point errors test =
        Estimated {
            Parameters = point
            StandardErrors = errors
            Residuals = residualsAt point
            Overidentification = test
        }

    match minimise problem columns (Dense.identity count) problem.Start with
    | Error failure -> failure
    | Ok(first, step, _) ->
        let residuals = residualsAt first

        let isExact equation =
            Dense.norm residuals[equation]
            <= 1e-10 * Array.max (Array.map Dense.norm problem.Columns[equation])

        match Seq.tryFind isExact (seq { 0 .. count - 1 }), LeastSquares.fit residuals (Array.zeroCreate rows) with
        | Some identity, _ -> DependentEquations [| identity |]
        | _, Collinear equations -> DependentEquations equations
        | _, TooFewRows -> TooFewObservations
        | _ when not problem.IsWeighted ->
            finish first (unweightedErrors problem columns first step residuals) (Diagnostics.chiSquared 0 nan)
        | _, Fitted moments ->
            // TT' = (U'U)⁻¹, so √n T' whitens the errors.
            match
                minimise problem columns (Dense.scale (sqrt (float rows)) (Dense.transpose moments.InverseFactor)) first
            with
            | Error failure -> failure
            | Ok(second, last, squares) ->
                let errors =
                    Array.init second.Length (fun index -> Dense.norm last.InverseFactor[index, *])

                finish
                    second
                    errors
                    (Diagnostics.chiSquared (count * problem.Instruments.Length - second.Length) squares)

/// OLS, SUR, 2SLS or 3SLS. The weighted step uses the first step's u'u / n, and is not iterated.
let estimate (problem: Problem) : Outcome =
    if
        problem.Columns.[0].[0].Length
        <= max problem.Instruments.Length (problem.Start.Length / problem.Columns.Length)
    then
        TooFewObservations
    elif problem.Instruments.Length = 0 then
        estimateWith problem problem.Columns
    else
        match LeastSquares.fit problem.Instruments problem.Columns.[0].[0] with
        | TooFewRows -> TooFewObservations
        | Collinear instruments -> CollinearInstruments instruments
        | Fitted fit ->
            // Each column's coordinates in an orthonormal basis of the instruments.
            let rotation = Dense.transpose fit.InverseFactor

            let project column =
                problem.Instruments |> Array.map (Dense.dot column) |> Dense.apply rotation

            estimateWith problem (Array.map (Array.map project) problem.Columns)

/// SUR of linear equations, each given as its response, columns and OLS fit. Returns fits and standard errors.
let seeminglyUnrelated (equations: (float[] * float[][] * Regression)[]) : Result<(Regression * float[])[], Outcome> =
    let responses, columns, fits = Array.unzip3 equations
    let starts = Array.scan (+) 0 (Array.map Array.length columns)

    let part (values: float[]) equation =
        values[starts[equation] .. starts[equation + 1] - 1]

    let problem = {
        Columns = Array.map2 (Array.insertAt 0) responses columns
        Weights = Func<_, _>(fun point -> Array.init fits.Length (part (Array.map (~-) point) >> Array.insertAt 0 1.0))
        Start = fits |> Array.collect _.Coefficients
        Instruments = [||]
        IsWeighted = true
    }

    let own (joint: Estimate) equation (residuals: float[]) =
        {
            fits[equation] with
                Coefficients = part joint.Parameters equation
                Fitted = Array.map2 (-) responses[equation] residuals
                Residuals = residuals
                ResidualSquares = Dense.dot residuals residuals
        },
        part joint.StandardErrors equation

    match estimate problem with
    | Estimated joint -> Ok(Array.mapi (own joint) joint.Residuals)
    | failure -> Error failure

/// For each regressor that is not an instrument, the F test of the instruments that are not themselves regressors.
/// A regressor is what a parameter multiplies: the derivative of an equation's error in that parameter.
let firstStages (problem: Problem) (point: float[]) : FirstStage[] =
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
        |> Array.mapi (fun index value -> across problem point index (1e-3 * (abs value + 0.01)))

    let ofEquation equation (columns: float[][]) =
        let included, endogenous =
            Array.indexed changes
            |> Array.map (fun (parameter, change) -> parameter, change[equation], combine columns change[equation])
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
