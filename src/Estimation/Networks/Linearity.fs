/// Tests of linearity in the mean, as R's tseries defines them: n log of the ratio of residual sums of squares, when
/// further terms join an intercept and the standardised inputs. Terms that add nothing new are not counted.
module internal EstimationPipeline.Estimation.Linearity

open MathNet.Numerics.LinearAlgebra
open EstimationPipeline.Numerics

/// Gram-Schmidt, since many of the added terms may be collinear.
let private compare (inputs: float[][]) (added: float[] seq) (response: float[]) =
    let basis, residuals = ResizeArray<float[]>(), Array.copy response

    let remove (direction: float[]) (values: float[]) =
        Dense.addScaled -(Dense.dot direction values) direction values

    let absorb (columns: float[] seq) =
        for column in columns |> Seq.takeWhile (fun _ -> basis.Count < response.Length) do
            let rest = Array.copy column
            basis.ForEach(fun direction -> remove direction rest)
            let length = Dense.norm rest

            if length > 1e-7 * Dense.norm column then
                basis.Add(rest |> Array.map (fun value -> value / length))
                remove basis[basis.Count - 1] residuals

        basis.Count, Dense.dot residuals residuals

    let linearRank, linear =
        absorb (Seq.append [ Array.create response.Length 1.0 ] inputs)

    let fullRank, full = absorb added

    // With fewer than two rows a term the chi-squared approximation is useless.
    Diagnostics.chiSquared
        (if 2 * fullRank <= response.Length then
             fullRank - linearRank
         else
             0)
        (float response.Length * log (linear / full))

/// Teräsvirta, Lin and Granger's test adds every product of two and of three inputs.
let terasvirta (inputs: float[][]) (response: float[]) : Diagnostics.Test =
    let scaled = Array.map Dense.zScores inputs

    let products =
        seq {
            for first in 0 .. scaled.Length - 1 do
                for second in first .. scaled.Length - 1 do
                    let pair = Array.map2 (*) scaled[first] scaled[second]
                    yield pair
                    yield! scaled[second..] |> Seq.map (Array.map2 (*) pair)
        }

    compare scaled products response

/// The biases and weights of ten units for `white`, drawn from -2 to 2 as tseries draws them.
let randomUnits (random: RandomStream) (inputs: int) : float[][] =
    Array.init 10 (fun _ -> Array.init (inputs + 1) (fun _ -> 4.0 * random.Uniform() - 2.0))

/// Lee, White and Granger's test adds the second and third principal components of logistic units with random weights.
let white (units: float[][]) (inputs: float[][]) (response: float[]) : Diagnostics.Test =
    let scaled = Array.map Dense.zScores inputs

    let weights =
        Array.append (units |> Array.collect (fun unit -> Array.append unit [| 0.0 |])) [| 0.0 |]

    let outputs =
        Perceptron.activations weights scaled
        |> Array.map Dense.zScores
        |> Dense.ofColumns

    let axes =
        (outputs.TransposeThisAndMultiply outputs).Evd(Symmetricity.Symmetric).EigenVectors

    compare scaled [ for rank in 2..3 -> (outputs * axes.Column(units.Length - rank)).ToArray() ] response
