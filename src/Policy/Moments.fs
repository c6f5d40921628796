/// Exact and simulated second moments under a decision rule. `covariance` is that of the shocks.
module internal EstimationPipeline.Policy.Moments

open System
open EstimationPipeline.Numerics

let private stateRows (rule: DecisionRule) (matrix: float[,]) =
    Dense.select rule.States [| 0 .. Array2D.length2 matrix - 1 |] matrix

/// The orthogonal projector on the states' modes that never die out.
let private lastingModes (transition: float[,]) =
    let size = Array2D.length1 transition

    Qz.ordered (fun root -> root.Magnitude >= 1.0 - 1e-6) transition (Dense.identity size)
    |> Option.map (fun (form, count) ->
        Array2D.init size size (fun row column ->
            Seq.sum (
                Seq.init count (fun mode ->
                    (form.Right[row * size + mode]
                     * Numerics.Complex.Conjugate form.Right[column * size + mode])
                        .Real)
            )))

/// The covariance of y, and its covariance with y(t-1). Both are infinite for an entry that has a unit or explosive
/// root, and NaN if they cannot be computed accurately.
let covariances (rule: DecisionRule) (covariance: float[,]) : float[,] * float[,] =
    let transition, count = stateRows rule rule.Transition, rule.Meanings.Length
    let unknown = Array2D.create count count nan

    let stationary (lasting: float[,]) =
        let fading =
            Dense.add (Dense.identity rule.States.Length) (Dense.scale -1.0 lasting)

        let loadings = Dense.multiply rule.Transition lasting

        let drifts =
            Array.init count (fun row -> Dense.norm loadings[row, *] > 1e-8 * Dense.norm rule.Transition[row, *])

        let mark =
            Array2D.mapi (fun row column entry -> if drifts[row] || drifts[column] then infinity else entry)

        Lyapunov.solve
            (Dense.multiply fading transition)
            (Dense.sandwich (Dense.multiply fading (stateRows rule rule.Impact)) covariance)
        |> Option.map (fun states ->
            let current =
                Dense.add (Dense.sandwich rule.Transition states) (Dense.sandwich rule.Impact covariance)

            mark current, mark (Dense.multiply rule.Transition (stateRows rule current)))

    if Dense.spectralRadius transition < 1.0 - 1e-6 then
        Some(Dense.scale 0.0 transition)
    else
        lastingModes transition
    |> Option.bind stationary
    |> Option.defaultValue (unknown, unknown)

let variances (rule: DecisionRule) (covariance: float[,]) : float[] =
    let current, _ = covariances rule covariance
    Array.init rule.Meanings.Length (fun index -> max 0.0 current[index, index])

/// Each entry's share of variance due to each column of `factor`, the shocks' Cholesky factor; by shock, then entry.
let decomposition (rule: DecisionRule) (factor: float[,]) : float[][] =
    let size = Array2D.length1 factor

    let parts =
        Array.init size (fun shock ->
            variances rule (Array2D.init size size (fun row column -> factor[row, shock] * factor[column, shock])))

    let share index part =
        if Double.IsFinite part then
            part / Array.sumBy (fun (own: float[]) -> own[index]) parts
        else
            nan

    Array.map (Array.mapi share) parts

/// The mean over `runs` paths, each from the steady state, of the sample variance after the first `dropped` periods.
let simulatedVariances
    (random: RandomStream)
    (rule: DecisionRule)
    (factor: float[,])
    (runs: int)
    (periods: int)
    (dropped: int)
    : float[] =
    let count, kept = rule.Meanings.Length, float (periods - dropped)
    let impact = Dense.multiply rule.Impact factor
    let total = Array.zeroCreate count

    for run in 0 .. runs - 1 do
        let stream = random.Child run
        let sums, squares = Array.zeroCreate count, Array.zeroCreate count
        let mutable state = Array.zeroCreate rule.States.Length

        for period in 0 .. periods - 1 do
            let shocks = Array.init (Array2D.length1 factor) (fun _ -> stream.Normal())

            let values =
                Array.map2 (+) (Dense.apply rule.Transition state) (Dense.apply impact shocks)

            state <- Array.map (Array.get values) rule.States

            if period >= dropped then
                for index in 0 .. count - 1 do
                    sums[index] <- sums[index] + values[index]
                    squares[index] <- squares[index] + values[index] * values[index]

        for index in 0 .. count - 1 do
            total[index] <-
                total[index]
                + (squares[index] - sums[index] * sums[index] / kept) / (kept - 1.0) / float runs

    total
