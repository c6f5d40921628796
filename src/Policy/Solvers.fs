namespace EstimationPipeline.Policy

/// The cases of `Solution`, without their details, so that returning one allocates nothing.
[<Struct; RequireQualifiedAccess>]
type internal SolveStatus =
    | Unique
    | Indeterminate
    | Explosive
    | RankFailure
    | Singular
    | Inaccurate

/// Solves one model again and again, as its coefficients are overwritten in place. One instance serves one thread, and
/// an answer never depends on earlier calls.
type internal IRuleSolver =
    /// Always the same object, with the same states. It is valid after a `Solve` that returned `Unique`.
    abstract Rule: DecisionRule

    abstract Solve: unit -> SolveStatus

    /// Item k is the effect on y(t) of e(t+k) when that is known at t, for k from 0 to the horizon, under the last
    /// solution. Unlike `Solve`, it allocates.
    abstract Foreseen: horizon: int -> float[,][]

module internal Solvers =
    /// A rule of zeros, with the model's shape.
    let blankRule (model: FirstOrderModel) : DecisionRule = {
        Transition = Array2D.zeroCreate model.Meanings.Length model.Lagged.Length
        Impact = Array2D.zeroCreate model.Meanings.Length (Array2D.length2 model.Impact)
        States = model.Lagged
        Meanings = model.Meanings
    }

    let statusOf (solution: Solution) : SolveStatus =
        match solution with
        | Unique _ -> SolveStatus.Unique
        | Indeterminate _ -> SolveStatus.Indeterminate
        | Explosive _ -> SolveStatus.Explosive
        | RankFailure _ -> SolveStatus.RankFailure
        | Singular -> SolveStatus.Singular
        | Inaccurate -> SolveStatus.Inaccurate
