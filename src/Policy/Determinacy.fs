/// One solution of a model, with its roots, for a reader rather than a likelihood.
module internal EstimationPipeline.Policy.Determinacy

open System.Numerics
open EstimationPipeline.Numerics

/// Up to this many roots QZ is quick, and it finds infinite ones exactly.
[<Literal>]
let private SmallPencil = 40

let private rootsOf (rows: int[]) (matrix: float[,]) =
    Schur.roots (Dense.select rows [| 0 .. rows.Length - 1 |] matrix)

/// The stable roots are the transition's, and the unstable ones are the inverses of those of `Anticipation.matrix`.
let private byDoubling (criterion: float) (model: FirstOrderModel) =
    let solver = RationalSolver(model, criterion)

    let inverse (root: Complex) =
        if root.Magnitude < 1e-12 then
            Complex(infinity, 0.0)
        else
            1.0 / root

    if solver.SolveByDoubling().IsUnique then
        (rootsOf model.Lagged solver.Rule.Transition, rootsOf model.Led (Anticipation.matrix model solver.Rule))
        ||> Option.map2 (fun stable mirrored ->
            Klein.withRoots criterion (Array.append stable (Array.map inverse mirrored)) (Unique solver.Rule))
    else
        None

let solve (criterion: float) (model: FirstOrderModel) : Solved =
    if model.Lagged.Length + model.Led.Length > SmallPencil then
        byDoubling criterion model
        |> Option.defaultWith (fun () -> Klein.solve criterion model)
    else
        match Klein.solve criterion model with
        | { Solution = Inaccurate } as failed -> byDoubling criterion model |> Option.defaultValue failed
        | solved -> solved

/// The same under any solver. Under discretion the only roots are those of the rule, once the iteration has found one.
let ofSolver (criterion: float) (model: FirstOrderModel) (solver: IRuleSolver) : Solved =
    match solver with
    | :? CommitmentSolver as planner ->
        let status = solver.Solve()

        match solve criterion planner.Conditions with
        | { Solution = Unique _ } as solved -> {
            solved with
                Solution = if status.IsUnique then Unique solver.Rule else Inaccurate
          }
        | failed -> failed
    | :? DiscretionSolver ->
        let status = solver.Solve()

        let roots =
            if status.IsUnique || status.IsExplosive then
                rootsOf model.Lagged solver.Rule.Transition |> Option.defaultValue [||]
            else
                [||]

        match status with
        | SolveStatus.Unique -> Unique solver.Rule
        | SolveStatus.Explosive ->
            Explosive((roots |> Array.filter (fun root -> root.Magnitude >= criterion)).Length, 0)
        | SolveStatus.Singular -> Singular
        | SolveStatus.RankFailure -> RankFailure 0
        | _ -> Inaccurate
        |> Klein.withRoots criterion roots
    | _ -> solve criterion model
