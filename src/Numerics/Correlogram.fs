module internal EstimationPipeline.Numerics.Correlogram

/// The autocorrelations at lags 1 .. lags, with the whole sample's mean and variance, as R's acf gives them.
let autocorrelations (lags: int) (series: float[]) : float[] =
    let centred = Dense.demean series
    Array.init lags (fun lag -> Dense.dot centred[lag + 1 ..] centred / Dense.dot centred centred)

/// The partial autocorrelations, by the Durbin-Levinson recursion on the autocorrelations.
let partials (correlations: float[]) : float[] =
    let extend (weights: float[]) (lag: int) =
        let last =
            (correlations[lag] - Dense.dot (Array.rev weights) correlations)
            / (1.0 - Dense.dot weights correlations)

        last,
        Array.append (Array.map2 (fun weight mirrored -> weight - last * mirrored) weights (Array.rev weights)) [|
            last
        |]

    Array.mapFold extend [||] [| 0 .. correlations.Length - 1 |] |> fst
