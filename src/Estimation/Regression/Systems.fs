/// Systems of equations that are linear in the data, and perhaps nonlinear in parameters that they share.
module internal EstimationPipeline.Estimation.Systems

open System
open EstimationPipeline.Numerics
open EstimationPipeline.Estimation.GaussNewton

/// The weights of a second step, which come from the residuals of the first and are not iterated.
type Weighting =
    /// No second step: OLS and 2SLS.
    | Unweighted
    /// The inverse of u'u / n across equations: SUR and 3SLS.
    | ByEquation
    /// The inverse of the moments' Newey-West covariance: GMM.
    | ByMoment

type Problem = {
    /// Each equation's columns, all on the same rows.
    Columns: float[][][]
    /// Given the parameters, each equation's weights on its columns. The weighted sum is the equation's error.
    Weights: Func<float[], float[][]>
    Start: float[]
    /// Empty for OLS and SUR.
    Instruments: float[][]
    Weighting: Weighting
    /// The lags of Newey-West errors and weights. None for classical errors.
    Lags: int option
}

type Estimate = {
    Parameters: float[]
    Precision: Inference.Precision
    /// For OLS, each parameter's degrees of freedom: the rows of the equations that have it, less their parameters.
    Degrees: int[] option
    Residuals: float[][]
    /// Sargan's test of the overidentifying restrictions, or under GMM Hansen's. NaN if there are none.
    Overidentification: Diagnostics.Test
    Surplus: int
}

type Outcome =
    | Estimated of estimate: Estimate
    | CollinearInstruments of instruments: int[]
    /// These equations' errors are linearly dependent, as when one is repeated or is an identity.
    | DependentEquations of equations: int[]
    /// The data cannot tell these parameters apart.
    | Unidentified of parameters: int[]
    /// The moments' covariance is singular, as when there are more of them than rows.
    | SingularWeights
    | TooFewObservations
    | NoConvergence

/// A linear map from the equations' errors to the vector whose length is minimised, and its transpose.
type private Mixing = {
    Mix: float[][] -> float[]
    Unmix: float[] -> float[][]
}

/// The columns in an orthonormal basis of the instruments. Without instruments they are as given.
type private Projected = {
    Basis: float[][]
    Coordinates: float[][][]
}

let private byEquation (matrix: float[,]) =
    let count = Array2D.length1 matrix

    {
        Mix = fun errors -> Array.concat (Array.init count (fun row -> combine errors matrix[row, *]))
        Unmix = fun mixed -> Array.init count (fun column -> combine (Array.splitInto count mixed) matrix[*, column])
    }

/// u'u / n for each pair of equations.
let errorCovariance (residuals: float[][]) : float[,] =
    Array2D.init residuals.Length residuals.Length (fun row column ->
        Dense.dot residuals[row] residuals[column] / float residuals[row].Length)

/// A row that the instruments single out, as a one-period dummy does, says nothing of its own variance. It counts at
/// the average, which leaves the other estimates as if the row were not there.
let private byMoment (lags: int) (basis: float[][]) (residuals: float[][]) =
    let isSingled =
        Array.transpose basis |> Array.map (fun row -> Dense.dot row row > 1.0 - 1e-9)

    let only wanted =
        Array.mapi (fun row value -> if isSingled[row] = wanted then value else 0.0)

    let size, average, singled =
        basis.Length, errorCovariance residuals, Array.map (only true) basis

    residuals
    |> Array.collect (fun errors -> basis |> Array.map (Array.map2 (*) (only false errors)))
    |> Inference.longRun lags
    |> Array2D.mapi (fun row column sum ->
        sum
        + average[row / size, column / size]
          * Dense.dot singled[row % size] singled[column % size])
    |> Dense.cholesky
    |> Option.bind (fun factor -> Dense.solve factor (Dense.identity (size * residuals.Length)))
    |> Option.map (fun whitening -> {
        Mix = Array.concat >> Dense.apply whitening
        Unmix = Dense.apply (Dense.transpose whitening) >> Array.splitInto residuals.Length
    })

let private residualsAt (problem: Problem) (point: float[]) =
    Array.map2 combine problem.Columns (problem.Weights.Invoke point)

let private bread (minimum: Minimum) =
    Dense.multiply minimum.InverseFactor (Dense.transpose minimum.InverseFactor)

let private sensitivity
    (problem: Problem)
    (data: Projected)
    (mixing: Mixing)
    (minimum: Minimum)
    : Inference.Sensitivity =
    let inverse = Dense.scale -1.0 (bread minimum)
    let onRows = if data.Basis.Length = 0 then id else combine data.Basis

    let influence =
        minimum.Point
        |> Array.mapi (fun own _ -> Array.map onRows (mixing.Unmix(combine minimum.Jacobian inverse[own, *])))
        |> Array.transpose

    let derivatives =
        slopes problem.Weights minimum.Point
        |> Array.map (Array.map2 combine problem.Columns)

    let leverage (own: float[][]) (shares: float[][]) =
        Array.map2 (Array.map2 (fun slope share -> -slope * share)) own shares
        |> Array.reduce (Array.map2 (+))

    {
        Influence = influence
        Leverage = Array.map2 leverage (Array.transpose derivatives) influence
        Residuals = residualsAt problem minimum.Point
        Support = Array.map (Array.concat >> Inference.support) derivatives
    }

/// Each equation's parameters.
let parametersIn (problem: Problem) (point: float[]) : int[][] =
    Array.transpose (slopes problem.Weights point)
    |> Array.map (fun own -> Array.filter (fun index -> Dense.norm own[index] > 0.0) [| 0 .. point.Length - 1 |])

let private conclude (problem: Problem) (data: Projected) (mixing: Mixing) (minimum: Minimum) (criterion: float) =
    let point, used = minimum.Point, parametersIn problem minimum.Point

    let residuals, response =
        residualsAt problem point, lazy (sensitivity problem data mixing minimum)

    let rows = residuals[0].Length

    let degrees =
        Array.init point.Length (fun parameter ->
            let own = Array.filter (Array.contains parameter) used
            own.Length * rows - (Array.distinct (Array.concat own)).Length)

    // Each equation's variance is corrected for the parameters in it, except under SUR and 3SLS.
    let corrected (errors: float[]) (own: int[]) =
        Array.map ((*) (sqrt (float rows / float (rows - own.Length)))) errors

    let plain =
        if problem.Weighting = ByEquation then
            Inference.classical
                (bread minimum)
                (point |> Array.mapi (fun own _ -> Dense.norm minimum.InverseFactor[own, *]))
        else
            Inference.sandwich (errorCovariance (Array.map2 corrected residuals used)) response.Value

    let isOls = problem.Weighting = Unweighted && problem.Instruments.Length = 0
    let surplus = used.Length * problem.Instruments.Length - point.Length

    Estimated {
        Parameters = point
        Precision =
            match problem.Lags with
            | None -> plain
            | Some lags when problem.Weighting = ByMoment -> Inference.robust lags response.Value plain (bread minimum)
            | Some lags ->
                Inference.neweyWest
                    lags
                    (if isOls then degrees else Array.create point.Length rows)
                    response.Value
                    plain
        Degrees = if isOls then Some degrees else None
        Residuals = residuals
        Overidentification = Diagnostics.chiSquared surplus criterion
        Surplus = surplus
    }

let private estimateWith (problem: Problem) (data: Projected) =
    let count, rows = problem.Columns.Length, problem.Columns.[0].[0].Length

    let search (mixing: Mixing) =
        minimise problem.Weights (Array.map2 combine data.Coordinates >> mixing.Mix)

    let plain = byEquation (Dense.identity count)

    let next (continuation: Minimum -> Outcome) (result: Result<Minimum, Failure>) =
        match result with
        | Ok minimum -> continuation minimum
        | Error(Flat parameters) -> Unidentified parameters
        | Error Stalled -> NoConvergence

    let afterFirst (first: Minimum) =
        let residuals = residualsAt problem first.Point

        let isExact equation =
            Dense.norm residuals[equation]
            <= 1e-10 * Array.max (Array.map Dense.norm problem.Columns[equation])

        let second mixing =
            search mixing first.Point
            |> next (fun last -> conclude problem data mixing last last.Squares)

        match Seq.tryFind isExact (seq { 0 .. count - 1 }), LeastSquares.fit residuals (Array.zeroCreate rows) with
        | Some identity, _ -> DependentEquations [| identity |]
        | _, Collinear equations -> DependentEquations equations
        | _, TooFewRows -> TooFewObservations
        | _, Fitted moments ->
            // TT' = (U'U)⁻¹, so √n T' whitens the errors.
            let whitened =
                byEquation (Dense.scale (sqrt (float rows)) (Dense.transpose moments.InverseFactor))

            match problem.Weighting with
            | ByEquation -> second whitened
            | ByMoment ->
                match byMoment (defaultArg problem.Lags 0) data.Basis residuals with
                | Some mixing when rows > count * data.Basis.Length -> second mixing
                | _ -> SingularWeights
            | Unweighted when data.Basis.Length = 0 -> conclude problem data plain first nan
            | Unweighted ->
                // The minimum of the 3SLS criterion, which for one equation is Sargan's n R².
                let criterion =
                    search whitened first.Point |> Result.map _.Squares |> Result.defaultValue nan

                conclude problem data plain first criterion

    search plain problem.Start |> next afterFirst

/// OLS, SUR, 2SLS, 3SLS or two-step GMM.
let estimate (problem: Problem) : Outcome =
    let first = problem.Columns.[0].[0]

    if
        first.Length
        <= max problem.Instruments.Length (problem.Start.Length / problem.Columns.Length)
    then
        TooFewObservations
    elif problem.Instruments.Length = 0 then
        estimateWith problem {
            Basis = [||]
            Coordinates = problem.Columns
        }
    else
        match LeastSquares.fit problem.Instruments first with
        | TooFewRows -> TooFewObservations
        | Collinear instruments -> CollinearInstruments instruments
        | Fitted fit ->
            let rotation = Dense.transpose fit.InverseFactor

            let project column =
                problem.Instruments |> Array.map (Dense.dot column) |> Dense.apply rotation

            estimateWith problem {
                Basis =
                    problem.Instruments
                    |> Array.mapi (fun own _ -> combine problem.Instruments rotation[own, *])
                Coordinates = Array.map (Array.map project) problem.Columns
            }
