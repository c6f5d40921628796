module internal EstimationPipeline.Estimation.ForecastScores

open EstimationPipeline.Numerics

/// Root mean squared errors, their ratio, and Diebold and Mariano's test of equal accuracy.
type Comparison = {
    Rmse: float
    RivalRmse: float
    Ratio: float
    PValue: float
}

/// `horizon` is in steps between origins.
let compare (horizon: int) (forecasts: float[]) (rival: float[]) (outcomes: float[]) : Comparison =
    let own, other = Array.map2 (-) forecasts outcomes, Array.map2 (-) rival outcomes
    let root = sqrt (float outcomes.Length)

    {
        Rmse = Dense.norm own / root
        RivalRmse = Dense.norm other / root
        Ratio = Dense.norm own / Dense.norm other
        PValue = (Diagnostics.equalAccuracy horizon own other).PValue
    }
