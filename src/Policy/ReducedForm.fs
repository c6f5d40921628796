namespace EstimationPipeline.Policy

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// A model solved for its current values: y(t) = Given [x(t-1); e(t); u(t)] + Expected w(t+1). Here x and z are the
/// lagged and the led entries of y, u holds the `instruments`, which have no equation, and w(t+1) is E z(t+1) less
/// Guess * x(t). Solvers then work on the rows of x and z alone, so static variables cost them nothing.
[<Sealed>]
type internal ReducedForm(model: FirstOrderModel, instruments: int[]) =
    let size, equations = model.Meanings.Length, Array2D.length1 model.Present
    let states, leads = model.Lagged.Length, model.Led.Length
    let shocks = Array2D.length2 model.Impact
    let inputs = states + shocks + instruments.Length

    // The equations, each scaled to a largest coefficient of 1.
    let present = Block(equations, size)
    let future = Block(equations, leads)
    let known = Block(equations, states + shocks)

    let guess = Block(leads, states)
    let system = Block(size, size)
    let solved = Block(size, Block.Padded inputs + leads)
    let given = solved.Part(0, 0, size, inputs)
    let expected = solved.Part(0, Block.Padded inputs, size, leads)

    let residual = Block(equations, states + shocks)
    let nextStates = Block(states, states + shocks)
    let ledRows = Block(leads, states + shocks)
    let ledTransition = ledRows.Part(0, 0, leads, states)
    let nextLeads = Block(leads, states + shocks)

    member _.Guess: Block = guess
    member _.Given: Block = given
    member _.Expected: Block = expected

    /// Reads the model's coefficients as they are now, and clears the guess.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Read() : unit =
        Kernel.clear guess

        for row in 0 .. equations - 1 do
            let mutable largest = 0.0

            for column in 0 .. size - 1 do
                let entry = abs model.Present[row, column]
                largest <- if entry > largest then entry else largest

            for state in model.Lagged do
                largest <- Double.MaxNative(largest, abs model.Past[row, state])

            for lead in model.Led do
                largest <- Double.MaxNative(largest, abs model.Future[row, lead])

            let factor = 1.0 / largest

            for column in 0 .. size - 1 do
                present[row, column] <- factor * model.Present[row, column]

            for lead in 0 .. leads - 1 do
                future[row, lead] <- factor * model.Future[row, model.Led[lead]]

            for state in 0 .. states - 1 do
                known[row, state] <- factor * model.Past[row, model.Lagged[state]]

            for shock in 0 .. shocks - 1 do
                known[row, states + shock] <- factor * model.Impact[row, shock]

    /// False if the current values are not determined under this guess, or only barely so.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Solve() : bool =
        Kernel.clear solved
        Kernel.clear system

        for row in 0 .. equations - 1 do
            for column in 0 .. size - 1 do
                system[row, column] <- present[row, column]

            for column in 0 .. states + shocks - 1 do
                given[row, column] <- -known[row, column]

            for lead in 0 .. leads - 1 do
                let weight = future[row, lead]

                if weight <> 0.0 then
                    expected[row, lead] <- -weight

                    for state in 0 .. states - 1 do
                        let column = model.Lagged[state]
                        system[row, column] <- system[row, column] + weight * guess[lead, state]

        for instrument in 0 .. instruments.Length - 1 do
            system[equations + instrument, instruments[instrument]] <- 1.0
            given[equations + instrument, states + shocks + instrument] <- 1.0

        Elimination.solve system solved > 1e-10

    /// How far y(t) = rule [x(t-1); e(t)] is from satisfying the equations, relative to its size.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Error(rule: Block) : float =
        Kernel.copyRows model.Lagged rule nextStates
        Kernel.copyRows model.Led rule ledRows
        Product.multiply ledTransition nextStates nextLeads
        Product.add future nextLeads known residual
        Product.add present rule residual residual
        Kernel.absoluteSum residual / (Kernel.absoluteSum rule + Double.Epsilon)

    /// Copies the columns [x(t-1) e(t)] of `source` to a decision rule.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Save(source: Block, target: DecisionRule) : unit =
        for row in 0 .. size - 1 do
            for state in 0 .. states - 1 do
                target.Transition[row, state] <- source[row, state]

            for shock in 0 .. shocks - 1 do
                target.Impact[row, shock] <- source[row, states + shock]
