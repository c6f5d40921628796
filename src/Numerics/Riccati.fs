/// Solvers of P = R + δA'PA - (δA'PB + W)(Q + δB'PB)⁻¹(δB'PA + W'), in the notation of `Regulator`.
module internal EstimationPipeline.Numerics.Riccati

open System
open System.Runtime.CompilerServices

/// A - BF.
let closedLoop (transition: float[,]) (control: float[]) (feedback: float[]) : float[,] =
    Array2D.mapi (fun row column entry -> entry - control[row] * feedback[column]) transition

/// Q + δB'PB.
let curvatureAt (problem: Regulator) (continuation: float[,]) : float =
    problem.ControlWeight
    + problem.Discount
      * Dense.dot problem.Control (Dense.apply continuation problem.Control)

/// Today's best rule and loss, given tomorrow's loss. A control that has no effect on the loss is set to zero.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let stepBack (problem: Regulator) (continuation: float[,]) : RegulatorRule =
    let size = problem.Control.Length

    let transition, weighted, future =
        Kernel.ofArray problem.Transition, Block(size, size), Kernel.ofArray continuation

    Product.transposed transition future weighted
    Product.multiply weighted transition future
    let curvature = curvatureAt problem continuation
    let feedback, value = Array.zeroCreate size, Array2D.zeroCreate size size

    if curvature > 0.0 then
        for row in 0 .. size - 1 do
            let mutable entry = 0.0

            for column in 0 .. size - 1 do
                entry <- entry + weighted[row, column] * problem.Control[column]

            feedback[row] <- (problem.Discount * entry + problem.CrossWeight[row]) / curvature

    for row in 0 .. size - 1 do
        for column in 0 .. size - 1 do
            value[row, column] <-
                problem.StateWeight[row, column]
                + 0.5 * problem.Discount * (future[row, column] + future[column, row])
                - curvature * (feedback[row] * feedback[column])

    { Feedback = feedback; Value = value }

/// The rules for periods 0 .. periods - 1, when the state after the last one costs x' terminal x.
let finiteHorizon (problem: Regulator) (terminal: float[,]) (periods: int) : RegulatorRule[] =
    let rules = Array.zeroCreate periods

    for period in periods - 1 .. -1 .. 0 do
        rules[period] <-
            stepBack
                problem
                (if period = periods - 1 then
                     terminal
                 else
                     rules[period + 1].Value)

    rules

/// Iterates the recursion from a positive definite start until neither P nor F moves. Slow, plain and accurate.
/// It also stops once F has long stood still, since the loss from a constant state builds up too slowly to wait for.
let valueIteration (problem: Regulator) (maxSteps: int) : RegulatorSolution =
    let scale = Dense.largest problem.StateWeight + problem.ControlWeight

    let isValueSettled (previous: RegulatorRule) (next: RegulatorRule) =
        let change =
            next.Value
            |> Array2D.mapi (fun row column entry -> entry - previous.Value[row, column])

        Dense.largest change <= 1e-13 * (Dense.largest next.Value + scale)

    let isRuleSettled (previous: RegulatorRule) (next: RegulatorRule) =
        Dense.norm (Array.map2 (-) next.Feedback previous.Feedback)
        <= 1e-12 * (1.0 + Dense.norm next.Feedback)

    let stabilises (rule: RegulatorRule) =
        let loop = closedLoop problem.Transition problem.Control rule.Feedback

        curvatureAt problem rule.Value > 0.0
        && sqrt problem.Discount * Dense.spectralRadius loop < 1.0 - 1e-10

    let rec iterate (previous: RegulatorRule) (steps: int) (settledSteps: int) =
        let next = stepBack problem previous.Value
        let settledSteps = if isRuleSettled previous next then settledSteps + 1 else 0

        if not (Double.IsFinite(Dense.largest next.Value)) then
            NotStabilisable
        elif
            settledSteps > 200 + problem.Control.Length
            || (settledSteps > 0 && isValueSettled previous next)
        then
            (if stabilises next then
                 Stabilising next
             else
                 NotStabilisable)
        elif steps >= maxSteps then
            NotConverged
        else
            iterate next (steps + 1) settledSteps

    iterate (stepBack problem (Array2D.map ((*) scale) (Dense.identity problem.Control.Length))) 1 0

/// Doubling alone. `NotConverged` means that its answer failed a check.
let doubling (problem: Regulator) : RegulatorSolution =
    let solver = Doubling(problem.Transition, problem.Control)

    match solver.Solve(problem.StateWeight, problem.CrossWeight, problem.ControlWeight, problem.Discount) with
    | DoublingStatus.Solved -> Stabilising(solver.Rule())
    | DoublingStatus.Diverged -> NotStabilisable
    | DoublingStatus.Inaccurate -> NotConverged

/// Doubling, then value iteration if that gives no checked answer.
let solve (problem: Regulator) : RegulatorSolution =
    match doubling problem with
    | Stabilising rule -> Stabilising rule
    | failure ->
        match valueIteration problem 100_000 with
        | NotConverged -> failure
        | outcome -> outcome
