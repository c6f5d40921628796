namespace EstimationPipeline.Policy

open EstimationPipeline.Numerics

/// Future * y(t+1) + Present * y(t) + Past * y(t-1) + Impact * e(t) = 0. The model's own variables come first in y,
/// and then the helpers that carry its longer leads and lags.
type internal FirstOrderModel = {
    Future: float[,]
    Present: float[,]
    Past: float[,]
    Impact: float[,]
    /// What each entry of y stands for.
    Meanings: Lagged[]
    /// The entries of y that appear with a lag.
    Lagged: int[]
    /// The entries of y that appear with a lead.
    Led: int[]
}
