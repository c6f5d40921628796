namespace EstimationPipeline.Policy

open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The plan that keeps its promises, from the timeless perspective. The multipliers μ follow y in the rule, and obey
/// W y + Present' μ + Future' μ(t-1) / discount + discount * Past' μ(t+1) = 0. `pattern` is the model with every
/// coefficient that can ever differ from zero doing so, which settles the multipliers that are states.
[<Sealed>]
type internal CommitmentSolver(model: FirstOrderModel, pattern: FirstOrderModel, objective: Objective, criterion: float)
    =
    let size, equations = model.Meanings.Length, Array2D.length1 model.Present
    let total, shocks = size + equations, Array2D.length2 model.Impact

    let withMultipliers (own: int[]) (mirrored: float[,]) =
        [| 0 .. equations - 1 |]
        |> Array.filter (fun row -> Array.exists ((<>) 0.0) mirrored[row, *])
        |> Array.map ((+) size)
        |> Array.append own

    // Each instrument's condition gets a shock of its own, after the model's.
    let conditions = {
        Future = Array2D.zeroCreate total total
        Present = Array2D.zeroCreate total total
        Past = Array2D.zeroCreate total total
        Impact =
            Array2D.init total (shocks + objective.Instruments.Length) (fun row column ->
                if column >= shocks && row = objective.Instruments[column - shocks] then
                    1.0
                else
                    0.0)
        Meanings =
            Array.append
                model.Meanings
                (Array.init equations (fun row -> {
                    Variable = "multiplier " + string (row + 1)
                    Lag = 0
                }))
        Lagged = withMultipliers model.Lagged pattern.Future
        Led = withMultipliers model.Led pattern.Past
    }

    let solver = RationalSolver(conditions, criterion)
    let unseen = UnseenShocks objective
    let steady = lazy (Block(total, total), Block(total, 1))
    let constants: float[] = Array.zeroCreate total
    let surprises = Block(total, objective.Instruments.Length)

    let rule = {
        solver.Rule with
            Impact = Array2D.zeroCreate total shocks
    }

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let writeConditions () =
        for row in 0 .. objective.Weights.GetLength 0 - 1 do
            for column in 0 .. objective.Weights.GetLength 0 - 1 do
                conditions.Present[row, column] <- objective.Weights[row, column]

        for row in 0 .. equations - 1 do
            for column in 0 .. size - 1 do
                conditions.Present[size + row, column] <- model.Present[row, column]
                conditions.Present[column, size + row] <- model.Present[row, column]

            for column in model.Lagged do
                conditions.Past[size + row, column] <- model.Past[row, column]
                conditions.Future[column, size + row] <- objective.Discount * model.Past[row, column]

            for column in model.Led do
                conditions.Future[size + row, column] <- model.Future[row, column]
                conditions.Past[column, size + row] <- model.Future[row, column] / objective.Discount

            for shock in 0 .. shocks - 1 do
                conditions.Impact[size + row, shock] <- model.Impact[row, shock]

    /// The model with its first-order conditions, as of the last `Solve`.
    member _.Conditions: FirstOrderModel = conditions

    /// Moves `levels`, at which the equations have `residuals` and the loss has `slopes`, to the steady state of the
    /// conditions. False if there is none. It allocates only if a unit root leaves some levels open; those become NaN.
    member _.MoveSteadyState(residuals: float[], slopes: float[], levels: float[]) : bool =
        writeConditions ()
        let system, move = steady.Value

        for row in 0 .. total - 1 do
            move[row, 0] <-
                if row < slopes.Length then
                    0.5 * slopes[row]
                elif row >= size && row - size < residuals.Length then
                    residuals[row - size]
                else
                    0.0

            constants[row] <- move[row, 0]

            for column in 0 .. total - 1 do
                system[row, column] <-
                    conditions.Future[row, column]
                    + conditions.Present[row, column]
                    + conditions.Past[row, column]

        if Elimination.solve system move > 1e-10 then
            for entry in 0 .. levels.Length - 1 do
                levels[entry] <- levels[entry] - move[entry, 0]

            true
        else
            match BalancedPath.means conditions constants with
            | Some means ->
                for entry in 0 .. levels.Length - 1 do
                    levels[entry] <- levels[entry] + means[entry]

                true
            | None -> false

    interface IRuleSolver with
        member _.Rule = rule

        member _.Solve() =
            writeConditions ()
            let status = solver.Solve()

            if status.IsUnique then
                for row in 0 .. total - 1 do
                    for shock in 0 .. shocks - 1 do
                        rule.Impact[row, shock] <- solver.Rule.Impact[row, shock]

                    for instrument in 0 .. surprises.Columns - 1 do
                        surprises[row, instrument] <- solver.Rule.Impact[row, shocks + instrument]

                if unseen.Withhold(surprises, rule.Impact) then
                    status
                else
                    SolveStatus.RankFailure
            else
                status

        member _.Foreseen horizon =
            Anticipation.impacts conditions rule horizon
