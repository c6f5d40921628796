/// The vector autoregression y(t) = A1 y(t-1) + ... + Ap y(t-p) + C x(t) + u(t), by OLS an equation.
module internal EstimationPipeline.Estimation.Autoregression

open MathNet.Numerics.Distributions
open EstimationPipeline.Numerics

type Problem = {
    Lags: int
    /// Each variable on consecutive periods. The first `Lags` of them only serve as lags.
    Series: float[][]
    /// The x, such as an intercept and dummies, on the same periods.
    Exogenous: float[][]
}

type Model = {
    Problem: Problem
    /// One for each variable. Its columns are every variable at lag 1, then at lag 2 and so on, then the x.
    Equations: Regression[]
    /// The lower triangular P with PP' = U'U / (n - k). Column j is the impact of one standard deviation of shock j.
    Impact: float[,]
}

type Outcome =
    | Estimated of model: Model
    /// There must be more rows than an equation's coefficients and the variables together.
    | TooShort
    | CollinearColumns of columns: int[]
    /// These variables' residuals are linearly dependent, or zero.
    | DependentVariables of variables: int[]

let fit (problem: Problem) : Outcome =
    let lags, count = problem.Lags, problem.Series.Length
    let rows = problem.Series[0].Length - lags

    if rows <= count * lags + problem.Exogenous.Length + count then
        TooShort
    else
        let shifted lag (values: float[]) = Array.sub values (lags - lag) rows
        let responses = Array.map (shifted 0) problem.Series

        let columns = [|
            for lag in 1..lags do
                yield! Array.map (shifted lag) problem.Series
            yield! Array.map (shifted 0) problem.Exogenous
        |]

        // With the responses beside the columns, one rank check finds both faults.
        match LeastSquares.fit (Array.append columns responses) (Array.zeroCreate rows) with
        | TooFewRows -> TooShort
        | Collinear places when Array.last places < columns.Length -> CollinearColumns places
        | Collinear places ->
            DependentVariables [|
                for place in places do
                    if place >= columns.Length then
                        place - columns.Length
            |]
        | Fitted _ ->
            let fits = Array.choose (LeastSquares.fitIndependent columns) responses

            let covariance =
                Array2D.init count count (fun row column ->
                    Dense.dot fits[row].Residuals fits[column].Residuals
                    / float (rows - columns.Length))

            match Dense.cholesky covariance with
            | Some impact ->
                Estimated {
                    Problem = problem
                    Equations = fits
                    Impact = impact
                }
            | None -> DependentVariables [| 0 .. count - 1 |]

/// Akaike's and Schwarz's criteria for 1 to `Lags` lags, all on the same rows: log det(U'U / n) plus 2 / n, or
/// log(n) / n, for each coefficient. NaN for a model that cannot be fitted.
let criteria (problem: Problem) : (float * float)[] =
    Array.init problem.Lags (fun index ->
        let later = Array.map (Array.skip (problem.Lags - index - 1))

        match
            fit {
                Lags = index + 1
                Series = later problem.Series
                Exogenous = later problem.Exogenous
            }
        with
        | Estimated model ->
            let first, count = model.Equations[0], model.Equations.Length
            let rows, size = float first.Rows, float (count * first.Coefficients.Length)

            let logDeterminant =
                Seq.sum (
                    Seq.init count (fun own ->
                        log (pown model.Impact[own, own] 2 * float first.DegreesOfFreedom / rows))
                )

            logDeterminant + 2.0 * size / rows, logDeterminant + log rows * size / rows
        | _ -> nan, nan)

/// Continues `start`, the periods' vectors with the newest last. `added` gives a step's x and u.
let private extend (model: Model) (start: float[][]) (steps: int) (added: int -> float[] * float[]) =
    let path = ResizeArray start

    for step in 0 .. steps - 1 do
        let exogenous, shocks = added step

        let row =
            Array.append (Array.collect (fun lag -> path[path.Count - lag]) [| 1 .. model.Problem.Lags |]) exogenous

        path.Add(
            Array.map2 (fun (own: Regression) shock -> Dense.dot own.Coefficients row + shock) model.Equations shocks
        )

    path.ToArray()

/// Each variable's forecasts for the `steps` periods after the data. `exogenous` holds each x over those periods.
let forecast (model: Model) (exogenous: float[][]) (steps: int) : float[][] =
    let history = Array.transpose model.Problem.Series

    extend model history steps (fun step ->
        Array.map (Array.item step) exogenous, Array.zeroCreate model.Equations.Length)
    |> Array.skip history.Length
    |> Array.transpose

/// Item h, for h = 0 to `horizon`, holds the response of variable i to shock j at [i, j].
let responses (model: Model) (horizon: int) : float[,][] =
    let count, lags = model.Equations.Length, model.Problem.Lags
    let rest = Array.zeroCreate model.Problem.Exogenous.Length, Array.zeroCreate count

    let paths =
        Array.init count (fun shock ->
            extend
                model
                (Array.append (Array.create (lags - 1) (snd rest)) [| model.Impact[*, shock] |])
                horizon
                (fun _ -> rest))

    Array.init (horizon + 1) (fun step ->
        Array2D.init count count (fun variable shock -> paths.[shock].[lags - 1 + step].[variable]))

/// The responses' asymptotic standard errors by the delta method, for normal errors (Lütkepohl's proposition 3.6).
let standardErrors (model: Model) (horizon: int) : float[,][] =
    let count, lags, first =
        model.Equations.Length, model.Problem.Lags, model.Equations[0]

    let paths, factor = responses model horizon, Dense.transpose first.InverseFactor

    // The derivative in the coefficients of one equation, after the equations are made orthogonal.
    let throughSlopes step variable shock equation =
        let gradient = Array.zeroCreate first.Coefficients.Length

        for lag in 1..lags do
            for other in 0 .. count - 1 do
                for time in lag..step do
                    let place = (lag - 1) * count + other

                    gradient[place] <-
                        gradient[place]
                        + paths[step - time][variable, equation] * paths[time - lag][other, shock]

        pown (Dense.norm (Dense.apply factor gradient)) 2

    // dP = PL, where the entries of the triangular L are independent: variance 1/n below the diagonal, 1/2n on it.
    let throughImpact step variable shock =
        let own = paths[step][variable, shock..]
        (Dense.dot own own - 0.5 * own[0] * own[0]) / float first.Rows

    Array.init (horizon + 1) (fun step ->
        Array2D.init count count (fun variable shock ->
            sqrt (
                Seq.sum (Seq.init count (throughSlopes step variable shock))
                + throughImpact step variable shock
            )))

/// The share of each shock, at [variable, shock], in the variance of the error of forecasts 1, 2, ... periods ahead.
let varianceShares (paths: float[,][]) : float[,][] =
    let squares = Array.map (Array2D.map (fun value -> value * value)) paths

    Array.scan Dense.add squares[0] squares[1..]
    |> Array.map (fun sums -> sums |> Array2D.mapi (fun variable _ sum -> sum / Array.sum sums[variable, *]))

/// The model refitted on a history that is rebuilt from its first lags, with periods' residuals drawn with
/// replacement, centred, and scaled up by √(n / (n - k)).
let private resample (model: Model) (random: RandomStream) =
    let problem, first = model.Problem, model.Equations[0]
    let stretch = sqrt (float first.Rows / float first.DegreesOfFreedom)
    let means = model.Equations |> Array.map (fun own -> Array.average own.Residuals)

    let history =
        extend model (Array.take problem.Lags (Array.transpose problem.Series)) first.Rows (fun step ->
            let row = random.Below first.Rows

            Array.map (Array.item (problem.Lags + step)) problem.Exogenous,
            Array.map2 (fun (own: Regression) mean -> stretch * (own.Residuals[row] - mean)) model.Equations means)

    match
        fit {
            problem with
                Series = Array.transpose history
        }
    with
    | Estimated refitted -> Some refitted
    | _ -> None

/// The lower and upper bounds of normal intervals about the responses.
let normalBands (level: float) (paths: float[,][]) (errors: float[,][]) : float[,][] * float[,][] =
    let bound (probability: float) =
        Array.map2
            (fun path error -> Dense.add path (Dense.scale (Normal.InvCDF(0.0, 1.0, probability)) error))
            paths
            errors

    bound (0.5 - 0.5 * level), bound (0.5 + 0.5 * level)

/// The same bounds, as percentiles of the responses of resampled models.
let bootstrapBands
    (workers: Workers)
    (random: RandomStream)
    (draws: int)
    (level: float)
    (model: Model)
    (horizon: int)
    : float[,][] * float[,][] =
    let streams = [| for draw in 0 .. draws - 1 -> random.Child draw |]

    let drawn =
        workers.Map(
            "bootstrap",
            draws,
            fun draw -> resample model streams[draw] |> Option.map (fun own -> responses own horizon)
        )
        |> Array.choose id

    let bound (probability: float) =
        Array.init (horizon + 1) (fun step ->
            model.Impact
            |> Array2D.mapi (fun variable shock _ ->
                Resampling.quantile probability (drawn |> Seq.map (fun paths -> paths[step][variable, shock]))))

    bound (0.5 - 0.5 * level), bound (0.5 + 0.5 * level)

/// The largest modulus of the companion matrix's eigenvalues. Responses die out if it is below 1.
let largestRoot (model: Model) : float =
    let count = model.Equations.Length
    let size = count * model.Problem.Lags

    Array2D.init size size (fun row column ->
        if row < count then
            model.Equations[row].Coefficients[column]
        elif column = row - count then
            1.0
        else
            0.0)
    |> Dense.spectralRadius
