namespace EstimationPipeline.Policy

open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// Some rows of a reduced form: their values are Given * inputs + Expected * E z(t+1).
[<Sealed>]
type internal FormRows(rows: int, inputs: int, leads: int) =
    member val Given: Block = Block(rows, inputs)
    member val Expected: Block = Block(rows, leads)

    /// Their values once the expectations are known, by input.
    member val Outcome: Block = Block(rows, inputs)

    /// Takes the first `count` of the given rows. Input k is column `columns[k]` of the form, or absent if that is -1.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member this.Take(form: ReducedForm, rows: int[], count: int, columns: int[], width: int) : unit =
        this.Given.Resize(count, width)
        this.Expected.Resize(count, leads)

        for row in 0 .. count - 1 do
            for input in 0 .. width - 1 do
                this.Given[row, input] <-
                    if columns[input] < 0 then
                        0.0
                    else
                        form.Given[rows[row], columns[input]]

            for lead in 0 .. leads - 1 do
                this.Expected[row, lead] <- form.Expected[rows[row], lead]

    member this.Narrow(width: int) : unit =
        this.Given.Resize(this.Given.Rows, width)
        this.Outcome.Resize(this.Given.Rows, width)

    member this.Settle(expectations: Block) : unit =
        Product.add this.Expected expectations this.Given this.Outcome

/// One period of Dennis's (2007) backward induction, on the states k that policy can move. The policymaker picks u,
/// given that E z(t+1) = H k(t) + d, and that k(t) leaves a discounted loss of k'Vk + 2k'c. Every result is linear in
/// the inputs [k(t-1) u(t) ... d c]. The iteration needs only the first two groups; the last step takes them all.
[<Sealed>]
type internal BackwardStep(states: int, leads: int, targets: int, instruments: int, inputs: int) =
    let moved = FormRows(states, inputs, leads)
    let led = FormRows(leads, inputs, leads)
    let aims = FormRows(targets, inputs, leads)
    let weights = Block(targets, targets)
    let manifold = Block(leads, states)
    let value = Block(states, states)
    let loop = Block(leads, leads)
    let expectations = Block(leads, inputs)
    let valued = Block(states, inputs)
    let weighted = Block(targets, inputs)
    let cost = Block(states + instruments, inputs)
    let curvature = Block(instruments, instruments)
    let reply = Block(instruments, inputs)
    let byInstrument = Block(max leads (states + instruments), instruments)

    /// Substitutes u = -Reply * inputs in a block's columns.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let substitute (target: Block) =
        byInstrument.Resize(target.Rows, instruments)

        for row in 0 .. target.Rows - 1 do
            for instrument in 0 .. instruments - 1 do
                byInstrument[row, instrument] <- target[row, value.Rows + instrument]

        Product.subtract byInstrument reply target target

    /// The rows of k, of z, and of the variables in the loss.
    member _.Moved: FormRows = moved
    member _.Led: FormRows = led
    member _.Aims: FormRows = aims

    /// W on the aims, H and V. Resize and fill them before `Run`.
    member _.Weights: Block = weights
    member _.Manifold: Block = manifold
    member _.Value: Block = value

    /// E z(t+1), before u is substituted.
    member _.Expectations: Block = expectations

    /// u = -Reply * inputs.
    member _.Reply: Block = reply

    /// Half the gradient of the loss in k(t-1), once u is substituted, as it also is in `Led.Outcome`.
    member _.Cost: Block = cost

    /// Steps back over the first `width` inputs, which end with d and c if `hasIntercepts`. False if the instruments
    /// do not affect the loss, and are then set to zero.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Run(width: int, hasIntercepts: bool) : bool =
        let count = value.Rows
        let chosen = count + instruments
        moved.Narrow width
        led.Narrow width
        aims.Narrow width
        expectations.Resize(leads, width)
        valued.Resize(count, width)
        weighted.Resize(weights.Rows, width)
        cost.Resize(chosen, width)
        reply.Resize(instruments, width)

        Product.multiply manifold moved.Given expectations

        if hasIntercepts then
            for lead in 0 .. leads - 1 do
                expectations[lead, width - count - leads + lead] <- 1.0

        Kernel.setIdentity loop
        Product.subtract manifold moved.Expected loop loop
        Elimination.solve loop expectations |> ignore
        moved.Settle expectations
        led.Settle expectations
        aims.Settle expectations
        Product.multiply value moved.Outcome valued
        Product.multiply weights aims.Outcome weighted

        if hasIntercepts then
            for state in 0 .. count - 1 do
                valued[state, width - count + state] <- 1.0

        moved.Narrow chosen
        aims.Narrow chosen
        Product.transposed moved.Outcome valued cost
        Product.addTransposed aims.Outcome weighted cost cost
        let mutable scale = 0.0

        for row in 0 .. chosen - 1 do
            scale <- scale + abs cost[row, row]

        for instrument in 0 .. instruments - 1 do
            for input in 0 .. width - 1 do
                reply[instrument, input] <- cost[count + instrument, input]

            for other in 0 .. instruments - 1 do
                curvature[instrument, other] <- cost[count + instrument, count + other]

        let isConvex = Elimination.cholesky curvature
        let mutable isPinned = isConvex

        for instrument in 0 .. instruments - 1 do
            isPinned <- isPinned && curvature[instrument, instrument] > 1e-8 * sqrt scale

        if isPinned then
            Elimination.solveLower curvature reply
            Elimination.solveLowerTransposed curvature reply
        else
            Kernel.clear reply

        cost.Resize(count, width)
        substitute cost
        substitute led.Outcome
        isPinned
