namespace EstimationPipeline.Policy

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The Markov-perfect policy, as the limit of ever longer horizons (Dennis, 2007) that end with a loss of `terminal`
/// times the squared states. Only the states k that policy or expectations can move are iterated on. The others,
/// w(t) = Φ w(t-1) + ..., then enter linearly, and their limit is summed by doubling, so random walks cost no steps.
[<Sealed>]
type internal DiscretionSolver(model: FirstOrderModel, objective: Objective, criterion: float, terminal: float) =
    let size, states, leads =
        model.Meanings.Length, model.Lagged.Length, model.Led.Length

    let shocks, instruments = Array2D.length2 model.Impact, objective.Instruments.Length
    let weighted = objective.Weights.GetLength 0
    let formWidth = states + shocks + instruments
    let mostInputs = formWidth + leads + states
    let rule = Solvers.blankRule model
    let form = ReducedForm(model, objective.Instruments)
    let step = BackwardStep(states, leads, weighted, instruments, mostInputs)
    let unseen = UnseenShocks objective

    // The step's inputs are [k u w e d c]; `columns` has the place of each in the form's [x e u].
    let isMoved: bool[] = Array.zeroCreate states
    let columns: int[] = Array.zeroCreate mostInputs
    let rows: int[] = Array.zeroCreate (max states weighted)
    let mutable moved = 0

    // [d; c] = loadings * w(t), and the powers that sum it.
    let loadings = Block(leads + states, states)
    let carried = Block(leads + states, states)
    let feedback = Block(leads + states, leads + states)
    let drift = Block(states, states)
    let spare = Block(leads + states, leads + states)

    // The step's inputs, the instruments, the expectations and y, each in terms of the form's columns.
    let inputs = Block(mostInputs, formWidth)
    let chosen = Block(instruments, formWidth)
    let expectations = Block(leads, formWidth)
    let controlled = Block(size, instruments)
    let solution = Block(size, formWidth)
    let solutionRule = solution.Part(0, 0, size, states + shocks)
    let solutionTransition = solution.Part(0, 0, size, states)
    let surprises = Block(size, instruments)

    let width () = formWidth + leads + moved

    /// A state is moved if it responds to an instrument, an expectation or a moved state by more than rounding error.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let findMovedStates () =
        Array.Clear isMoved
        let mutable isGrowing = true
        moved <- 0

        while isGrowing do
            isGrowing <- false

            for state in 0 .. states - 1 do
                if not isMoved[state] then
                    let row = model.Lagged[state]
                    let mutable response = 0.0
                    let mutable whole = 0.0

                    for lead in 0 .. leads - 1 do
                        response <- response + abs form.Expected[row, lead]

                    for column in 0 .. formWidth - 1 do
                        whole <- whole + abs form.Given[row, column]

                        if column >= states + shocks || (column < states && isMoved[column]) then
                            response <- response + abs form.Given[row, column]

                    if response > 1e-14 * whole then
                        isMoved[state] <- true
                        isGrowing <- true
                        moved <- moved + 1

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let arrange () =
        Array.Fill(columns, -1)
        let mutable movedSoFar = 0

        for state in 0 .. states - 1 do
            if isMoved[state] then
                columns[movedSoFar] <- state
                rows[movedSoFar] <- model.Lagged[state]
                movedSoFar <- movedSoFar + 1
            else
                columns[moved + instruments + state - movedSoFar] <- state

        for instrument in 0 .. instruments - 1 do
            columns[moved + instrument] <- states + shocks + instrument

        for shock in 0 .. shocks - 1 do
            columns[states + instruments + shock] <- states + shock

        step.Moved.Take(form, rows, moved, columns, width ())
        step.Led.Take(form, model.Led, leads, columns, width ())
        let mutable aims = 0

        for row in 0 .. weighted - 1 do
            let mutable matters = false

            for column in 0 .. weighted - 1 do
                matters <- matters || objective.Weights[row, column] <> 0.0

            if matters then
                rows[aims] <- row
                aims <- aims + 1

        step.Aims.Take(form, rows, aims, columns, width ())
        step.Weights.Resize(aims, aims)
        let mutable trace = 0.0

        for row in 0 .. aims - 1 do
            trace <- trace + objective.Weights[rows[row], rows[row]]

        // Welfare to be maximised is the negative of a loss.
        let sign = if trace < 0.0 then -1.0 else 1.0

        for row in 0 .. aims - 1 do
            for column in 0 .. aims - 1 do
                step.Weights[row, column] <- sign * objective.Weights[rows[row], rows[column]]

    /// Overwrites `held` with factor * next, and returns the change relative to `floor` plus its size.
    let advance (factor: float) (floor: float) (next: Block) (held: Block) =
        next.Resize(held.Rows, held.Columns)
        Kernel.addScaled -factor next held
        let change = Kernel.absoluteSum held
        Kernel.copy next held
        Kernel.scale factor held
        change / (floor + Kernel.absoluteSum held)

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let iterate () =
        step.Manifold.Resize(leads, moved)
        step.Value.Resize(moved, moved)
        Kernel.clear step.Manifold
        Kernel.clear step.Value
        Kernel.addToDiagonal terminal step.Value
        let floor = Kernel.absoluteSum step.Weights + Double.Epsilon
        let mutable steps = 0
        let mutable change = 1.0

        // An iteration that cycles is given up once two windows of steps fail to lower the largest change.
        let mutable inWindow = 0.0
        let mutable lowest = infinity
        let mutable stalls = 0

        while change > 1e-12 && steps < 20_000 && stalls < 2 do
            step.Run(moved + instruments, false) |> ignore
            let ofManifold = advance 1.0 1.0 step.Led.Outcome step.Manifold
            change <- Math.Max(ofManifold, advance objective.Discount floor step.Cost step.Value)
            inWindow <- Math.Max(inWindow, change)
            steps <- steps + 1

            if steps % 400 = 0 then
                stalls <- if inWindow < 0.9 * lowest then 0 else stalls + 1
                lowest <- Math.Min(lowest, inWindow)
                inWindow <- 0.0

        change <= 1e-11

    /// Yesterday's [d; c] in row `row`, per unit of today's input.
    let intercept (row: int) (input: int) =
        if row < leads then
            step.Led.Outcome[row, input]
        else
            objective.Discount * step.Cost[row - leads, input]

    let square (power: Block) =
        spare.Resize(power.Rows, power.Rows)
        Product.multiply power power spare
        Kernel.copy spare power

    /// Solves loadings = C + M loadings Φ, where C and M are the intercepts per unit of w(t-1) and of [d; c].
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let sumLoadings () =
        let count, outside, first = leads + moved, states - moved, moved + instruments
        loadings.Resize(count, outside)
        carried.Resize(count, outside)
        feedback.Resize(count, count)
        drift.Resize(outside, outside)

        for row in 0 .. count - 1 do
            for state in 0 .. outside - 1 do
                loadings[row, state] <- intercept row (first + state)

            for column in 0 .. count - 1 do
                feedback[row, column] <- intercept row (formWidth + column)

        for row in 0 .. outside - 1 do
            for state in 0 .. outside - 1 do
                drift[row, state] <- form.Given[model.Lagged[columns[first + row]], columns[first + state]]

        let mutable doublings = 0

        while doublings < 40 && Kernel.absoluteSum feedback * Kernel.absoluteSum drift > 1e-15 do
            Product.multiply loadings drift carried
            Product.add feedback carried loadings loadings
            square feedback
            square drift
            doublings <- doublings + 1

        doublings < 40 && Double.IsFinite(Kernel.absoluteSum loadings)

    /// y in terms of [x(t-1) e(t)] under the policy, followed by its response to a surprise in each instrument.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let assemble () =
        inputs.Resize(width (), formWidth)
        Kernel.clear inputs

        for input in 0 .. formWidth - 1 do
            if columns[input] < states + shocks then
                inputs[input, columns[input]] <- 1.0

        for state in 0 .. states - moved - 1 do
            let source = model.Lagged[columns[moved + instruments + state]]

            for row in 0 .. leads + moved - 1 do
                for column in 0 .. states + shocks - 1 do
                    inputs[formWidth + row, column] <-
                        inputs[formWidth + row, column]
                        + loadings[row, state] * form.Given[source, column]

        Product.multiply step.Reply inputs chosen

        for instrument in 0 .. instruments - 1 do
            for column in 0 .. formWidth - 1 do
                inputs[moved + instrument, column] <- -chosen[instrument, column]

            inputs[moved + instrument, states + shocks + instrument] <- 1.0

            for row in 0 .. size - 1 do
                controlled[row, instrument] <- form.Given[row, states + shocks + instrument]

        Product.multiply step.Expectations inputs expectations
        Product.subtract controlled chosen form.Given solution
        Product.add form.Expected expectations solution solution

        for row in 0 .. size - 1 do
            for instrument in 0 .. instruments - 1 do
                surprises[row, instrument] <- solution[row, states + shocks + instrument]

    let isStable () =
        drift.Resize(states, states)
        spare.Resize(states, states)
        Kernel.copyRows model.Lagged solutionTransition drift
        criterion = infinity || (Powers.radius criterion 1.0 drift spare).IsWithin

    interface IRuleSolver with
        member _.Rule = rule

        member _.Solve() =
            form.Read()

            if not (form.Solve()) then
                SolveStatus.Singular
            else
                findMovedStates ()
                arrange ()

                if not (iterate ()) then
                    SolveStatus.Inaccurate
                elif not (step.Run(width (), true)) then
                    SolveStatus.RankFailure
                elif not (sumLoadings ()) then
                    SolveStatus.Inaccurate
                else
                    assemble ()
                    form.Save(solution, rule)

                    if not (form.Error solutionRule <= 1e-9) then
                        SolveStatus.Inaccurate
                    elif not (isStable ()) then
                        SolveStatus.Explosive
                    elif unseen.Withhold(surprises, rule.Impact) then
                        SolveStatus.Unique
                    else
                        SolveStatus.RankFailure

        // News reaches the period before through [d; c].
        member _.Foreseen horizon =
            let count, allShocks = leads + moved, [| 0 .. shocks - 1 |]
            let ofIntercepts (block: Block) = (Kernel.toArray block)[*, formWidth..]
            let reply = Dense.scale -1.0 (ofIntercepts step.Reply)

            let effect =
                Dense.add
                    (Dense.multiply (Kernel.toArray form.Expected) (ofIntercepts step.Expectations))
                    (Dense.multiply (Kernel.toArray surprises) reply)

            let intercepts = Array2D.init count (width ()) intercept

            let first =
                (Dense.multiply intercepts (Kernel.toArray inputs))[*, states .. states + shocks - 1]

            first[.. leads - 1, *] <- Dense.select model.Led allShocks rule.Impact

            Seq.unfold
                (fun news -> Some(Dense.multiply effect news, Dense.multiply intercepts[*, formWidth..] news))
                first
            |> Seq.take horizon
            |> Seq.toArray
            |> Array.append [| Array2D.copy rule.Impact |]
