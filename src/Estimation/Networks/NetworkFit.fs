/// A network's results in the data's own units, beside a linear model's.
module internal EstimationPipeline.Estimation.NetworkFit

open MathNet.Numerics.Statistics
open EstimationPipeline.Numerics

/// A column of data, standardised on its first `training` rows.
[<Sealed>]
type Column(values: float[], training: int) =
    let own = Array.take training values

    let mean, deviation =
        ArrayStatistics.Mean own, ArrayStatistics.StandardDeviation own

    member _.IsConstant: bool =
        not (deviation > 1e-12 * ArrayStatistics.MaximumAbsolute own)

    member _.Deviation: float = deviation
    member val Scores: float[] = values |> Array.map (fun value -> (value - mean) / deviation)
    member this.Training: float[] = Array.take training this.Scores
    member _.Natural(score: float) : float = mean + deviation * score

    /// A rise of 1% in each value, in standardised units.
    member _.OnePercent: float[] =
        values |> Array.map (fun value -> 0.01 * value / deviation)

let private scores (inputs: Column[]) (network: NetworkSelection.Network) =
    network.Inputs |> Array.map (fun input -> inputs[input].Scores)

let predict (inputs: Column[]) (output: Column) (network: NetworkSelection.Network) : float[] =
    Perceptron.predict network.Weights (scores inputs network)
    |> Array.map output.Natural

/// Least squares on an intercept and the inputs, but for any that the others already span.
let linear (inputs: Column[]) (output: Column) : float[] =
    let rec fit (columns: float[][]) =
        match LeastSquares.fit (Array.map (Array.take output.Training.Length) columns) output.Training with
        | Fitted found ->
            Array.transpose columns
            |> Array.map (Dense.dot found.Coefficients >> output.Natural)
        | Collinear spanned -> fit (Array.removeAt (Seq.last spanned) columns)
        | _ -> Array.create output.Scores.Length nan

    fit (
        Array.append
            [| Array.create output.Scores.Length 1.0 |]
            (Array.map (fun (input: Column) -> input.Scores) inputs)
    )

/// The percentage of the moves from `previous` whose direction the fit gets right.
let rightSigns (previous: float[]) (actual: float[]) (fitted: float[]) : float =
    Array.zip3 previous actual fitted
    |> Array.filter (fun (before, now, _) -> abs (now - before) > 0.0)
    |> Array.map (fun (before, now, own) -> if (now - before) * (own - before) > 0.0 then 100.0 else 0.0)
    |> ArrayStatistics.Mean

/// In each group of rows, the mean response to a 1% rise in one of the network's inputs, and its 90% band.
let sensitivities
    (workers: Workers)
    (inputs: Column[])
    (output: Column)
    (tests: NetworkSelection.Tests)
    (place: int)
    (groups: int[][])
    : (float * float * float)[] =
    let data, moves =
        scores inputs tests.Network, inputs[tests.Network.Inputs[place]].OnePercent

    let means (weights: float[]) =
        let changes = Perceptron.response weights data place moves

        groups
        |> Array.map (fun rows -> output.Deviation * Array.sumBy (Array.get changes) rows / float rows.Length)

    let estimate = means tests.Network.Weights

    let draws =
        workers.Map("sensitivities", tests.Refits.Length, fun draw -> means tests.Refits[draw])

    let band (group: int) =
        let ends =
            Resampling.quantiles [| 0.05; 0.95 |] (draws |> Array.map (fun draw -> draw[group]))

        estimate[group], ends[0], ends[1]

    workers.Map("bands", groups.Length, band)
