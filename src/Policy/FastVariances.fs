namespace EstimationPipeline.Policy

open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

[<RequireQualifiedAccess>]
type internal QuickOutcome =
    /// The variance of each entry of y.
    | Unique of variances: float[]
    | Indeterminate
    | Explosive
    /// A case for Klein's method: roots at the boundary, a singular step, or a failed check.
    | Undecided

/// The sweep's fast twin of `Klein.solve` and `Moments.variances`, for rules that leave no unit root.
module internal FastVariances =
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let private variances (rule: DecisionRule) (factor: float[,]) =
        let size, states, shocks =
            rule.Meanings.Length, rule.States.Length, Array2D.length2 factor

        let transition, impact = Kernel.ofArray rule.Transition, Block(size, shocks)

        let own, ownImpact, flipped =
            Block(states, states), Block(states, shocks), Block(shocks, states)

        let innovation, covariance, carried =
            Block(states, states), Block(states, states), Block(size, states)

        Product.multiply (Kernel.ofArray rule.Impact) (Kernel.ofArray factor) impact
        Kernel.copyRows rule.States transition own
        Kernel.copyRows rule.States impact ownImpact
        Kernel.transpose ownImpact flipped
        Product.multiply ownImpact flipped innovation

        if LyapunovSolver(states, 22).Solve(own, innovation, covariance) then
            Product.multiply transition covariance carried
            let result = Array.zeroCreate size

            for entry in 0 .. size - 1 do
                let mutable total = 0.0

                for shock in 0 .. shocks - 1 do
                    total <- total + impact[entry, shock] * impact[entry, shock]

                for state in 0 .. states - 1 do
                    total <- total + carried[entry, state] * transition[entry, state]

                result[entry] <- max 0.0 total

            QuickOutcome.Unique result
        else
            QuickOutcome.Undecided

    /// `factor` is the shocks' Cholesky factor.
    let solve (criterion: float) (factor: float[,]) (model: FirstOrderModel) : QuickOutcome =
        let solver = RationalSolver(model, criterion)

        match solver.SolveByDoubling() with
        | SolveStatus.Unique -> variances solver.Rule factor
        | SolveStatus.Explosive -> QuickOutcome.Explosive
        | SolveStatus.Indeterminate -> QuickOutcome.Indeterminate
        | _ -> QuickOutcome.Undecided
