/// A series as a smooth trend plus an AR(2) cycle: Δ²trend = ζ, and cycle = φ1 cycle(-1) + φ2 cycle(-2) + ε.
/// The state is [trend, slope, cycle, cycle(-1)].
module internal EstimationPipeline.Estimation.UnobservedComponents

open EstimationPipeline.Numerics

/// `NoiseRatio` is var(ζ) / var(ε).
type Parameters = {
    NoiseRatio: float
    First: float
    Second: float
}

/// The Kalman filter's prediction for one period, and that prediction's error.
type private Step = {
    State: float[]
    Covariance: float[,]
    Error: float
    Variance: float
    Gain: float[]
}

let private loading = [| 1.0; 0.0; 1.0; 0.0 |]

let private transition (model: Parameters) =
    array2D [
        [ 1.0; 1.0; 0.0; 0.0 ]
        [ 0.0; 1.0; 0.0; 0.0 ]
        [ 0.0; 0.0; model.First; model.Second ]
        [ 0.0; 0.0; 1.0; 0.0 ]
    ]

/// The trend starts all but diffuse, and the cycle from its stationary distribution. var(ε) is 1.
let private filter (model: Parameters) (series: float[]) =
    let matrix = transition model
    let correlation = model.First / (1.0 - model.Second)

    let variance =
        1.0 / ((1.0 - model.Second * model.Second) * (1.0 - correlation * correlation))

    let start =
        array2D [
            [ 1e8; 0.0; 0.0; 0.0 ]
            [ 0.0; 1e8; 0.0; 0.0 ]
            [ 0.0; 0.0; variance; variance * correlation ]
            [ 0.0; 0.0; variance * correlation; variance ]
        ]

    let advance (state: float[], covariance: float[,]) (value: float) =
        let shared = Dense.apply covariance loading
        let spread, error = Dense.dot loading shared, value - Dense.dot loading state
        let gain = Dense.apply matrix shared |> Array.map (fun entry -> entry / spread)

        let next =
            Dense.sandwich matrix covariance
            |> Array2D.mapi (fun row column entry -> entry - spread * gain[row] * gain[column])

        next[1, 1] <- next[1, 1] + model.NoiseRatio
        next[2, 2] <- next[2, 2] + 1.0

        let step = {
            State = state
            Covariance = covariance
            Error = error
            Variance = spread
            Gain = gain
        }

        step, (Array.map2 (fun predicted weight -> predicted + weight * error) (Dense.apply matrix state) gain, next)

    Array.mapFold advance ([| series[0]; 0.0; 0.0; 0.0 |], start) series |> fst

/// The smoothed trend, by Durbin and Koopman's backward recursion.
let smooth (model: Parameters) (series: float[]) : float[] =
    let flipped = Dense.transpose (transition model)

    let retreat (step: Step) (later: float[]) =
        let surprise = step.Error / step.Variance - Dense.dot step.Gain later

        let weights =
            Array.map2 (fun carried load -> carried + load * surprise) (Dense.apply flipped later) loading

        step.State[2] + Dense.dot step.Covariance[2, *] weights, weights

    Array.mapFoldBack retreat (filter model series) (Array.zeroCreate 4)
    |> fst
    |> Array.map2 (-) series

/// Maximum likelihood, from several starts. The cycle is kept stationary through its partial autocorrelations.
let estimate (series: float[]) : Parameters =
    let decode (point: float[]) =
        let partial index = 0.999 * tanh point[index]

        {
            NoiseRatio = exp (max -30.0 (min 10.0 point[0]))
            First = partial 1 * (1.0 - partial 2)
            Second = partial 2
        }

    // Minus twice the log likelihood per period, with var(ε) concentrated out and the two diffuse periods left aside.
    let deviance point =
        let steps = (filter (decode point) series)[2..]

        log (steps |> Array.averageBy (fun step -> step.Error * step.Error / step.Variance))
        + Array.averageBy (fun step -> log step.Variance) steps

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
