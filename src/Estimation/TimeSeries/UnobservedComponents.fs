/// A series as a smooth trend plus an AR(2) cycle: Δ²trend = ζ, and cycle = φ1 cycle(-1) + φ2 cycle(-2) + ε.
/// The variables are [trend, slope, cycle, cycle(-1), the series].
module internal EstimationPipeline.Estimation.UnobservedComponents

open EstimationPipeline.Numerics

/// `NoiseRatio` is var(ζ) / var(ε).
type Parameters = {
    NoiseRatio: float
    First: float
    Second: float
}

let private emptySpace () : StateSpaceModel = {
    Transition =
        array2D [
            [ 1.0; 1.0; 0.0; 0.0 ]
            [ 0.0; 1.0; 0.0; 0.0 ]
            [ 0.0; 0.0; 0.0; 0.0 ]
            [ 0.0; 0.0; 1.0; 0.0 ]
            [ 1.0; 1.0; 0.0; 0.0 ]
        ]
    Impact = array2D [ [ 0.0; 0.0 ]; [ 1.0; 0.0 ]; [ 0.0; 1.0 ]; [ 0.0; 0.0 ]; [ 0.0; 1.0 ] ]
    States = [| 0..3 |]
    ShockCovariance = Dense.identity 2
    Observed = [| 4 |]
    ErrorCovariance = Array2D.zeroCreate 1 1
    Means = Array.zeroCreate 5
    Trends = Array.zeroCreate 5
}

/// var(ε) is 1.
let private write (model: Parameters) (space: StateSpaceModel) =
    space.ShockCovariance[0, 0] <- model.NoiseRatio

    for row in [ 2; 4 ] do
        space.Transition[row, 2] <- model.First
        space.Transition[row, 3] <- model.Second

/// The first two periods fix the trend's diffuse level and slope, and are left out of the likelihood.
let private observations (series: float[]) = {
    Values = Array2D.init series.Length 1 (fun period _ -> series[period] - series[0])
    Start = Diffuse
    Presample = 2
    Changes = [||]
}

/// The smoothed trend, or NaN if the series is not finite.
let smooth (model: Parameters) (series: float[]) : float[] =
    let space = emptySpace ()
    write model space

    match Smoother.smooth space (observations series) with
    | Ok smoothed -> Array.map2 (-) series smoothed.Variables[*, 2]
    | Error _ -> Array.create series.Length nan

/// Maximum likelihood, from several starts. The cycle is kept stationary through its partial autocorrelations.
let estimate (series: float[]) : Parameters =
    let decode (point: float[]) =
        let partial index = 0.999 * tanh point[index]

        {
            NoiseRatio = exp (max -30.0 (min 10.0 point[0]))
            First = partial 1 * (1.0 - partial 2)
            Second = partial 2
        }

    let space, count = emptySpace (), float (series.Length - 2)
    let filter = KalmanFilter(space, observations series)

    // Minus twice the log likelihood per period, with var(ε) concentrated out.
    let deviance point =
        write (decode point) space

        match filter.Run() with
        | Evaluated _ -> log (filter.SumOfSquares / count) + filter.SumOfLogs / count
        | _ -> infinity

    [ [| -7.0; 1.5; -0.3 |]; [| -4.0; 0.7; 0.0 |]; [| -1.0; 0.3; 0.0 |] ]
    |> List.map (
        NelderMead.minimise
            {
                Step = 0.5
                Tolerance = 1e-10
                MaxEvaluations = 400
            }
            deviance
    )
    |> List.minBy _.Value
    |> fun best -> decode best.Point

/// NaN for a series of fewer than 12 values.
let trend (series: float[]) : float[] =
    if series.Length < 12 then
        Array.create series.Length nan
    else
        smooth (estimate series) series
