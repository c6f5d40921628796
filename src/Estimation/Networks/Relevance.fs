/// Racine and White's test that inputs do not matter to a `Perceptron`.
module internal EstimationPipeline.Estimation.Relevance

open EstimationPipeline.Numerics

/// ∂f/∂x, by input, then row.
let private derivatives (weights: float[]) (inputs: int) (activations: float[][]) =
    let result = Array.init inputs (fun _ -> Array.zeroCreate activations[0].Length)

    for unit in 0 .. activations.Length - 1 do
        let start, own = unit * (inputs + 2), activations[unit]

        for input in 0 .. inputs - 1 do
            let factor, target =
                weights[start + inputs + 1] * weights[start + 1 + input], result[input]

            for row in 0 .. own.Length - 1 do
                target[row] <- target[row] + factor * own[row] * (1.0 - own[row])

    result

/// Each input's m(w), the sum over rows of (∂f/∂x)². That of several inputs is the sum of theirs.
let measure (weights: float[]) (data: float[][]) : float[] =
    Perceptron.activations weights data
    |> derivatives weights data.Length
    |> Array.map (fun own -> Dense.dot own own)

/// The gradient of each input's m(w) in the weights.
let gradients (weights: float[]) (data: float[][]) : float[][] =
    let inputs, activations = data.Length, Perceptron.activations weights data

    derivatives weights inputs activations
    |> Array.mapi (fun input slopes ->
        let gradient = Array.zeroCreate weights.Length

        for unit in 0 .. activations.Length - 1 do
            let start = unit * (inputs + 2)
            let inner, outer = weights[start + 1 + input], weights[start + inputs + 1]

            // 2 ∂f/∂x times σ', and times v W σ''.
            let first =
                Array.map2 (fun slope level -> 2.0 * slope * level * (1.0 - level)) slopes activations[unit]

            let second =
                Array.map2 (fun pull level -> outer * inner * pull * (1.0 - 2.0 * level)) first activations[unit]

            gradient[start] <- Array.sum second
            gradient[start + inputs + 1] <- inner * Array.sum first

            for other in 0 .. inputs - 1 do
                gradient[start + 1 + other] <-
                    Dense.dot second data[other]
                    + (if other = input then outer * Array.sum first else 0.0)

        gradient)

/// For each refitted w*, each input's m(w*) - m(w) - ∇m(w)'(w* - w): a draw of m(w) as it would be were the input irrelevant.
let nullDraws (workers: Workers) (weights: float[]) (data: float[][]) (refitted: float[][]) : float[][] =
    let own, slopes = measure weights data, gradients weights data

    workers.Map(
        "relevance",
        refitted.Length,
        fun draw ->
            let step = Array.map2 (-) refitted[draw] weights

            measure refitted[draw] data
            |> Array.mapi (fun input value -> value - own[input] - Dense.dot slopes[input] step)
    )

/// The p-value of the hypothesis that none of `inputs` matters.
let pValue (measures: float[]) (draws: float[][]) (inputs: int[]) : float =
    let total (values: float[]) = Array.sumBy (Array.get values) inputs
    Resampling.pValue (total measures) (Array.map total draws)
