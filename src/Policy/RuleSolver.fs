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
