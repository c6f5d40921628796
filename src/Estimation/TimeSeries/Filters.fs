/// Trends of a series without gaps. The cycle is the series less its trend.
module internal EstimationPipeline.Estimation.Filters

/// The Hodrick-Prescott trend g, which solves (I + smoothing * D'D) g = y, where D takes second differences. O(n).
/// It is found as y - D'z with (I/smoothing + DD') z = Dy, which stays accurate when the smoothing is large.
let hodrickPrescott (smoothing: float) (series: float[]) : float[] =
    let count = series.Length - 2

    if count < 1 || smoothing = 0.0 then
        Array.copy series
    else
        // LDL' of the band (1, -4, 6 + 1/smoothing, -4, 1). Two zeros at each end stand in for absent rows.
        let zeros () = Array.zeroCreate<float> (count + 4)
        let pivot, near, far, solution = zeros (), zeros (), zeros (), zeros ()

        for row in 2 .. count + 1 do
            pivot[row] <-
                6.0 + 1.0 / smoothing
                - near[row - 1] * near[row - 1] * pivot[row - 1]
                - far[row - 2]

            near[row] <- (-4.0 - near[row - 1]) / pivot[row]
            far[row] <- 1.0 / pivot[row]
            let difference = series[row] - 2.0 * series[row - 1] + series[row - 2]

            solution[row] <-
                difference
                - near[row - 1] * solution[row - 1]
                - far[row - 2] * solution[row - 2]

        for row in count + 1 .. -1 .. 2 do
            solution[row] <-
                solution[row] / pivot[row]
                - near[row] * solution[row + 1]
                - far[row] * solution[row + 2]

        series
        |> Array.mapi (fun row value -> value - (solution[row] - 2.0 * solution[row + 1] + solution[row + 2]))

/// The least-squares polynomial in time. A series with no more points than coefficients is its own trend.
let polynomial (degree: int) (series: float[]) : float[] =
    let time row =
        2.0 * float row / float series.Length - 1.0

    let powers =
        Array.init (degree + 1) (fun power -> Array.init series.Length (fun row -> pown (time row) power))

    match LeastSquares.fit powers series with
    | Fitted fit -> fit.Fitted
    | _ -> Array.copy series

/// At each period, the last point of the Hodrick-Prescott trend of the series so far, so that no later value is used.
let oneSidedHodrickPrescott (smoothing: float) (series: float[]) : float[] =
    series
    |> Array.mapi (fun last _ -> Array.last (hodrickPrescott smoothing series[..last]))

/// Hamilton's (2018) trend: the least-squares forecast of y(t) from a constant and y(t - horizon), with `lags` - 1
/// earlier values. NaN where those do not exist.
let hamilton (horizon: int) (lags: int) (series: float[]) : float[] =
    let lost = min series.Length (horizon + lags - 1)

    let column (lag: int) =
        Array.init (series.Length - lost) (fun row -> series[lost + row - lag])

    let regressors =
        Array.init (min lags series.Length + 1) (fun index ->
            if index = 0 then
                Array.create (series.Length - lost) 1.0
            else
                column (horizon + index - 1))

    match LeastSquares.fitIndependent regressors (column 0) with
    | Some fit -> Array.append (Array.create lost nan) fit.Fitted
    | None -> Array.create series.Length nan
