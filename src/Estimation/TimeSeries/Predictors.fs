/// Simple forecasts of a series for rows `first` onwards. With `usesPast`, each is fitted on the rows before it;
/// otherwise all are fitted once, on rows `first` onwards. `previous` is the series one period earlier.
module internal EstimationPipeline.Estimation.Predictors

open EstimationPipeline.Numerics

/// e(t) = e(t-1) + gain (y(t-1) - e(t-1)), starting from the first previous value.
let private adaptivePath (gain: float) (previous: float[]) =
    previous
    |> Array.scan (fun expected seen -> expected + gain * (seen - expected)) previous[0]
    |> Array.tail

/// The gain from 0 to 1 with the least squared error: the best of a coarse grid, refined by golden section.
let adaptiveGain (previous: float[]) (series: float[]) : float =
    let squares gain =
        Array.map2 (fun forecast value -> pown (forecast - value) 2) (adaptivePath gain previous) series
        |> Array.sum

    let narrow (low, high) _ =
        let step = 0.381966 * (high - low)

        if squares (low + step) < squares (high - step) then
            low, high - step
        else
            low + step, high

    let coarse = [ 0.0..0.1..1.0 ] |> List.minBy squares

    let low, high =
        List.fold narrow (max 0.0 (coarse - 0.1), min 1.0 (coarse + 0.1)) [ 1..25 ]

    0.5 * (low + high)

let adaptive (usesPast: bool) (first: int) (previous: float[]) (series: float[]) : float[] =
    if usesPast then
        [|
            for row in first .. series.Length - 1 ->
                Array.last (adaptivePath (adaptiveGain previous[.. row - 1] series[.. row - 1]) previous[..row])
        |]
    else
        adaptivePath (adaptiveGain previous[first..] series[first..]) previous[first..]

/// Least squares on `columns`, which must be known before each row. NaN where they cannot be fitted.
let regression (usesPast: bool) (first: int) (columns: float[][]) (series: float[]) : float[] =
    let coefficients (start: int) (last: int) =
        match LeastSquares.fit (columns |> Array.map (fun column -> column[start..last])) series[start..last] with
        | Fitted fit -> fit.Coefficients
        | _ -> Array.create columns.Length nan

    let once = lazy (coefficients first (series.Length - 1))

    [|
        for row in first .. series.Length - 1 ->
            Dense.dot
                (if usesPast then coefficients 0 (row - 1) else once.Value)
                (columns |> Array.map (fun column -> column[row]))
    |]
