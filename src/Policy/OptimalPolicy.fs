/// The benchmarks of the rule sweep: policy that minimises E Σ discount^t y'Wy in a model that lacks the equation of
/// its instrument. `weights` is W on the model's own variables. The policymaker sees the current shocks.
module internal EstimationPipeline.Policy.OptimalPolicy

open EstimationPipeline.Numerics

let private objective (weights: float[,]) (discount: float) (instruments: int[]) = {
    Weights = weights
    Discount = discount
    Instruments = instruments
    Unseen = [||]
}

/// The entries of y that elimination leaves free. Any entry that the equations leave free can serve as an instrument.
let private freeEntries (model: FirstOrderModel) =
    let equations = Array2D.length1 model.Present

    let columns =
        Array.init model.Meanings.Length (fun entry -> model.Present[*, entry])

    let original = Array.copy columns
    Dense.eliminate 0.0 [| 0 .. equations - 1 |] columns |> ignore

    columns[equations..]
    |> Array.map (fun free -> Array.findIndex (LanguagePrimitives.PhysicalEquality free) original)

let commitment (model: FirstOrderModel) (weights: float[,]) (discount: float) : Solution =
    // The roots come in pairs whose product is 1 / discount.
    let criterion = 1.0 / sqrt discount

    let solver =
        CommitmentSolver(model, model, objective weights discount [||], criterion)

    match (solver :> IRuleSolver).Solve() with
    | SolveStatus.Unique -> Unique (solver :> IRuleSolver).Rule
    | _ -> (Klein.solve criterion solver.Conditions).Solution

/// As in the regulator, a positive terminal loss pins the instrument down and leads to the stabilising solution.
/// `Inaccurate` if the iteration does not settle within its bound.
let discretion (model: FirstOrderModel) (weights: float[,]) (discount: float) : Solution =
    let solver: IRuleSolver =
        DiscretionSolver(model, objective weights discount (freeEntries model), infinity, 1.0)

    match solver.Solve() with
    | SolveStatus.Unique -> Unique solver.Rule
    | SolveStatus.Inaccurate -> Inaccurate
    | _ -> RankFailure model.Led.Length
