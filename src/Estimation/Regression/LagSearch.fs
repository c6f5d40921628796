/// Scores every subset of some candidate columns, all on the same rows. Bit j of a subset stands for candidate j.
module internal EstimationPipeline.Estimation.LagSearch

open System
open System.Numerics
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

type Criterion =
    | Schwarz
    | Akaike
    /// The root mean squared one-step error over the last `periods` rows, each forecast from the rows before it.
    | OutOfSample of periods: int

type Problem = {
    /// Columns that every subset includes, such as dummies and an intercept.
    Fixed: float[][]
    Candidates: float[][]
    Response: float[]
}

[<Literal>]
let MaxCandidates = 20

let inline private inner (rows: int) (left: float[]) (right: float[]) =
    let mutable sum = 0.0

    for row in 0 .. rows - 1 do
        sum <- sum + left[row] * right[row]

    sum

/// target = source less its projection on `direction`. Only the first `rows` entries are fitted; a later entry is
/// carried along, so that the response's becomes its forecast error.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private project (rows: int) (direction: float[]) (squares: float) (source: float[]) (target: float[]) =
    let slope = inner rows direction source / squares

    for row in 0 .. source.Length - 1 do
        target[row] <- source[row] - slope * direction[row]

/// Calls `visit subset coefficients residuals` for each subset that is neither collinear nor saturated, fitted on the
/// first `rows` rows. This is modified Gram-Schmidt down a tree of subsets, so each costs about two projections.
let private walk (problem: Problem) (rows: int) (visit: int -> int -> float[] -> unit) =
    let length = min (rows + 1) problem.Response.Length

    let all =
        Array.concat [ problem.Fixed; problem.Candidates; [| problem.Response |] ]
        |> Array.map (Array.take length)

    let floors =
        all
        |> Array.map (fun column -> pown LeastSquares.RankTolerance 2 * inner rows column column)

    let first = problem.Fixed.Length
    let response = all.Length - 1
    let mutable fixedRank = 0

    for column in 0 .. first - 1 do
        let squares = inner rows all[column] all[column]

        if squares > floors[column] then
            fixedRank <- fixedRank + 1

            for later in column + 1 .. response do
                project rows all[column] squares all[later] all[later]

    let levels =
        Array.init (problem.Candidates.Length + 1) (fun _ -> Array.map Array.copy all)

    let rec descend (subset: int) (depth: int) (next: int) (coefficients: int) =
        if coefficients < rows then
            let columns = levels[depth]
            visit subset coefficients columns[response]

            for column in next .. response - 1 do
                let squares = inner rows columns[column] columns[column]

                if squares > floors[column] then
                    for later in column + 1 .. response do
                        project rows columns[column] squares columns[later] (levels[depth + 1][later])

                    descend (subset ||| (1 <<< (column - first))) (depth + 1) (column + 1) (coefficients + 1)

    descend 0 0 first fixedRank

let private outOfSample (problem: Problem) (periods: int) (scores: float[]) =
    // A row with a dummy that has not yet been estimated cannot be forecast.
    let isForecastable row =
        problem.Fixed
        |> Array.forall (fun column -> column[row] = 0.0 || inner row column column > 0.0)

    let rows = problem.Response.Length

    let origins =
        [| max 0 (rows - periods) .. rows - 1 |] |> Array.filter isForecastable

    let sums = Array.zeroCreate scores.Length
    let counts = Array.zeroCreate scores.Length

    for origin in origins do
        walk problem origin (fun subset _ errors ->
            sums[subset] <- sums[subset] + errors[origin] * errors[origin]
            counts[subset] <- counts[subset] + 1)

    for subset in 0 .. scores.Length - 1 do
        if origins.Length > 0 && counts[subset] = origins.Length then
            scores[subset] <- sqrt (sums[subset] / float origins.Length)

/// The score of each subset, lower being better; NaN for one that is collinear or has no spare row.
let scores (criterion: Criterion) (problem: Problem) : float[] =
    let result = Array.create (1 <<< problem.Candidates.Length) nan
    let rows = problem.Response.Length

    let inSample formula =
        walk problem rows (fun subset coefficients residuals ->
            result[subset] <- formula (Dense.dot residuals residuals) rows coefficients)

    match criterion with
    | Schwarz -> inSample Diagnostics.schwarz
    | Akaike -> inSample Diagnostics.akaike
    | OutOfSample periods -> outOfSample problem periods result

    result

/// The `count` subsets with the lowest scores. Among scores equal but for rounding, fewer and earlier columns win.
let best (count: int) (scores: float[]) : int[] =
    let leaders = ResizeArray<int>()

    let beats subset leader =
        if abs (scores[subset] - scores[leader]) > 1e-11 * abs scores[leader] then
            scores[subset] < scores[leader]
        else
            BitOperations.PopCount(uint subset) < BitOperations.PopCount(uint leader)

    for subset in 0 .. scores.Length - 1 do
        if not (Double.IsNaN scores[subset]) then
            let mutable place = leaders.Count

            while place > 0 && beats subset leaders[place - 1] do
                place <- place - 1

            if place < count then
                leaders.Insert(place, subset)

                if leaders.Count > count then
                    leaders.RemoveAt count

    leaders.ToArray()
