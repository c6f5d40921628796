namespace EstimationPipeline.Numerics

/// Choose the scalar u(t) to minimise Σ δ^t (x'Rx + 2 x'W u + Q u²), where x(t+1) = A x(t) + B u(t).
type internal Regulator = {
    /// A, n by n.
    Transition: float[,]
    /// B, of length n.
    Control: float[]
    /// R, n by n and symmetric.
    StateWeight: float[,]
    /// W, of length n.
    CrossWeight: float[]
    /// Q, which may be zero.
    ControlWeight: float
    /// δ.
    Discount: float
}

/// The rule u = -Fx, with F = (Q + δB'PB)⁻¹(δB'PA + W'), and the loss x'Px from following it.
type internal RegulatorRule = { Feedback: float[]; Value: float[,] }

type internal RegulatorSolution =
    /// √δ(A - BF) has every root inside the unit circle.
    | Stabilising of rule: RegulatorRule
    /// No rule keeps the discounted state from growing, or the loss does not pin the control down.
    | NotStabilisable
    | NotConverged
