/// One hidden logistic layer and a linear output: f(x) = c + Σ v(h) σ(b(h) + W(h) · x).
/// The weights are, for each hidden unit, b, W and v; and then c. Data are by input, then row.
module internal EstimationPipeline.Estimation.Perceptron

open System
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open EstimationPipeline.Numerics

let weightCount (inputs: int) (hidden: int) : int = hidden * (inputs + 2) + 1

/// Each hidden unit's b(h) + W(h) · x, by unit, then row.
let private netInputs (weights: float[]) (data: float[][]) =
    Array.init (weights.Length / (data.Length + 2)) (fun unit ->
        let start = unit * (data.Length + 2)
        let sums = Array.create data[0].Length weights[start]

        for input in 0 .. data.Length - 1 do
            let weight, column = weights[start + 1 + input], data[input]

            for row in 0 .. sums.Length - 1 do
                sums[row] <- sums[row] + weight * column[row]

        sums)

let inline private logistic (value: float) = 1.0 / (1.0 + exp -value)

/// Each hidden unit's output, by unit, then row.
let activations (weights: float[]) (data: float[][]) : float[][] =
    netInputs weights data |> Array.map (Array.map logistic)

let predict (weights: float[]) (data: float[][]) : float[] =
    let outputs = Array.create data[0].Length (Array.last weights)

    activations weights data
    |> Array.iteri (fun unit own ->
        for row in 0 .. outputs.Length - 1 do
            outputs[row] <- outputs[row] + weights[(unit + 1) * (data.Length + 2) - 1] * own[row])

    outputs

/// The change in f, by row, when one input alone moves.
let response (weights: float[]) (data: float[][]) (input: int) (moves: float[]) : float[] =
    let changes = Array.zeroCreate moves.Length

    netInputs weights data
    |> Array.iteri (fun unit sums ->
        let start = unit * (data.Length + 2)

        for row in 0 .. sums.Length - 1 do
            changes[row] <-
                changes[row]
                + weights[start + data.Length + 1]
                  * (logistic (sums[row] + weights[start + 1 + input] * moves[row])
                     - logistic sums[row]))

    changes

/// Σ count(row) (f(x) - y)² + decay Σ weight², with its analytic gradient. One instance serves one thread, and
/// `Evaluate` allocates nothing. Rows are packed in blocks of eight, two vectors at a time, padded with a count of zero.
[<Sealed>]
type Loss(data: float[][], targets: float[], counts: float[], hidden: int, decay: float) =
    let inputs = data.Length

    let rows =
        [| 0 .. targets.Length - 1 |] |> Array.filter (fun row -> counts[row] > 0.0)

    let columns = Array.append data [| targets; counts |]
    let blocks = (rows.Length + 7) / 8
    let packed: float[] = Array.zeroCreate (8 * blocks * columns.Length)
    let outputs: Vector256<float>[] = Array.zeroCreate (2 * hidden)
    let sums: Vector256<float>[] = Array.zeroCreate (weightCount inputs hidden)

    do
        for column in 0 .. columns.Length - 1 do
            for place in 0 .. rows.Length - 1 do
                packed[8 * (place / 8 * columns.Length + column) + place % 8] <- columns[column][rows[place]]

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Evaluate(weights: float[], gradient: float[]) : float =
        let vectors = MemoryMarshal.Cast<float, Vector256<float>>(ReadOnlySpan packed)
        let inputs, hidden, outputs, sums = inputs, hidden, outputs, sums
        let width, one = inputs + 2, Vector256<float>.One
        let mutable squares = Vector256<float>.Zero
        Array.Clear sums

        for block in 0 .. blocks - 1 do
            let values = vectors.Slice(2 * block * width, 2 * width)

            let mutable lowError =
                Vector256.Create weights[weights.Length - 1] - values[2 * inputs]

            let mutable highError =
                Vector256.Create weights[weights.Length - 1] - values[2 * inputs + 1]

            for unit in 0 .. hidden - 1 do
                let own = ReadOnlySpan(weights, unit * width + 1, inputs)
                let mutable low = Vector256.Create weights[unit * width]
                let mutable high = low

                for input in 0 .. own.Length - 1 do
                    let weight = Vector256.Create own[input]
                    low <- Vector256.FusedMultiplyAdd(weight, values[2 * input], low)
                    high <- Vector256.FusedMultiplyAdd(weight, values[2 * input + 1], high)

                outputs[2 * unit] <- low
                outputs[2 * unit + 1] <- high

            for place in 0 .. outputs.Length - 1 do
                outputs[place] <- Logistic.ofVector outputs[place]

            for unit in 0 .. hidden - 1 do
                let weight = Vector256.Create weights[unit * width + inputs + 1]
                lowError <- Vector256.FusedMultiplyAdd(weight, outputs[2 * unit], lowError)
                highError <- Vector256.FusedMultiplyAdd(weight, outputs[2 * unit + 1], highError)

            let lowPull, highPull =
                lowError * values[2 * inputs + 2], highError * values[2 * inputs + 3]

            squares <- squares + lowPull * lowError + highPull * highError
            sums[sums.Length - 1] <- sums[sums.Length - 1] + lowPull + highPull

            for unit in 0 .. hidden - 1 do
                let start = unit * width
                let weight = Vector256.Create weights[start + inputs + 1]

                let lowPart, highPart =
                    lowPull * outputs[2 * unit], highPull * outputs[2 * unit + 1]

                let low, high =
                    weight * lowPart * (one - outputs[2 * unit]), weight * highPart * (one - outputs[2 * unit + 1])

                let own = Span(sums, start + 1, inputs)
                sums[start] <- sums[start] + low + high
                sums[start + inputs + 1] <- sums[start + inputs + 1] + lowPart + highPart

                for input in 0 .. own.Length - 1 do
                    own[input] <-
                        Vector256.FusedMultiplyAdd(
                            low,
                            values[2 * input],
                            Vector256.FusedMultiplyAdd(high, values[2 * input + 1], own[input])
                        )

        for index in 0 .. weights.Length - 1 do
            let sum = sums[index]
            gradient[index] <- 2.0 * ((sum[0] + sum[1]) + (sum[2] + sum[3]) + decay * weights[index])

        (squares[0] + squares[1])
        + (squares[2] + squares[3])
        + decay * Dense.dot weights weights

/// Small random weights, suited to standardised data.
let randomStart (random: RandomStream) (inputs: int) (hidden: int) : float[] =
    Array.init (weightCount inputs hidden) (fun _ -> random.Uniform() - 0.5)
