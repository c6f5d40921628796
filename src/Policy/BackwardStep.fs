namespace EstimationPipeline.Policy

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// One period of the backward induction: from H and V, the best u(t), and so the H and V of the period before.
/// `Discretion` has the notation.
[<Sealed>]
type internal BackwardStep(model: FirstOrderModel, objective: Objective, problem: Discretion.Problem) =
    let states, leads = model.Lagged.Length, model.Led.Length
    let instruments, inputs = objective.Instruments.Length, problem.Columns.Length
    let endogenous, led, targets = problem.States, problem.Led, problem.Targets

    // H and V.
    let forecast, value = Block(leads, states), Block(states, states)
    let loop, expectations = Block(leads, leads), Block(leads, inputs)

    // V k(t) + c and W y(t), and half the gradient of the loss in [k(t-1); u(t)], all as coefficients on q.
    let valued, weighted = Block(states, inputs), Block(problem.Weights.Rows, inputs)
    let gradient = Block(states + instruments, inputs)
    let hessian, feedback = Block(instruments, instruments), Block(instruments, inputs)
    let byInstrument = Block(max leads states, instruments)

    /// Substitutes u = -F q in a block's columns.
    let substitute (target: Block) =
        byInstrument.Resize(target.Rows, instruments)
        Kernel.copyPart 0 value.Rows target byInstrument
        Product.subtract byInstrument feedback target target

    /// Overwrites `held` with factor * next, and returns the change relative to `floor` plus its size.
    let replace (factor: float) (floor: float) (next: Block) (held: Block) =
        next.Resize(held.Rows, held.Columns)
        Kernel.addScaled -factor next held
        let change = Kernel.absoluteSum held
        Kernel.copy next held
        Kernel.scale factor held
        change / (floor + Kernel.absoluteSum held)

    /// E z(t+1) as coefficients on q, before u is substituted.
    member _.Expectations: Block = expectations

    /// F.
    member _.Feedback: Block = feedback

    /// The coefficient on an input in a row of the [d; c] of the period before, once u is substituted.
    member _.Intercept(row: int, input: int) : float =
        if row < leads then
            led.Outcome[row, input]
        else
            objective.Discount * gradient[row - leads, input]

    /// Starts from the last period, with H = 0 and V = terminal * I.
    member _.Reset(terminal: float) : unit =
        forecast.Resize(leads, problem.Endogenous)
        value.Resize(problem.Endogenous, problem.Endogenous)
        Kernel.clear forecast
        Kernel.clear value
        Kernel.addToDiagonal terminal value

    /// Finds F over the whole of q, or over [k; u] alone. False if u does not affect the loss, and F is then zero.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Optimise(isWhole: bool) : bool =
        let count = value.Rows
        let chosen = count + instruments
        let width = if isWhole then problem.Width else chosen
        endogenous.Narrow width
        led.Narrow width
        targets.Narrow width
        expectations.Resize(leads, width)
        valued.Resize(count, width)
        weighted.Resize(problem.Weights.Rows, width)
        gradient.Resize(chosen, width)
        feedback.Resize(instruments, width)

        // k(t) depends on E z(t+1) = H k(t) + d, so the two are solved together.
        Product.multiply forecast endogenous.Given expectations

        if isWhole then
            for lead in 0 .. leads - 1 do
                expectations[lead, width - count - leads + lead] <- 1.0

        Kernel.setIdentity loop
        Product.subtract forecast endogenous.Expected loop loop
        Elimination.solve loop expectations |> ignore
        endogenous.Substitute expectations
        led.Substitute expectations
        targets.Substitute expectations
        Product.multiply value endogenous.Outcome valued
        Product.multiply problem.Weights targets.Outcome weighted

        if isWhole then
            for state in 0 .. count - 1 do
                valued[state, width - count + state] <- 1.0

        endogenous.Narrow chosen
        targets.Narrow chosen
        Product.transposed endogenous.Outcome valued gradient
        Product.addTransposed targets.Outcome weighted gradient gradient
        let mutable scale = 0.0

        for row in 0 .. chosen - 1 do
            scale <- scale + abs gradient[row, row]

        // The first-order condition sets u's rows of the gradient to zero.
        Kernel.copyPart count 0 gradient feedback
        Kernel.copyPart count count gradient hessian
        let mutable isDefinite = Elimination.cholesky hessian

        for instrument in 0 .. instruments - 1 do
            isDefinite <- isDefinite && hessian[instrument, instrument] > 1e-8 * sqrt scale

        if isDefinite then
            Elimination.solveLower hessian feedback
            Elimination.solveLowerTransposed hessian feedback
        else
            Kernel.clear feedback

        gradient.Resize(count, width)
        substitute gradient
        substitute led.Outcome
        isDefinite

    /// Moves H and V one period back, and returns the larger relative change. `floor` is added to the size of V.
    member this.Advance(floor: float) : float =
        this.Optimise false |> ignore
        Math.Max(replace 1.0 1.0 led.Outcome forecast, replace objective.Discount floor gradient value)
