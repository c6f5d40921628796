namespace EstimationPipeline.Policy

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The Markov-perfect policy for the problem in `Discretion`, as the limit of ever longer horizons that end with a loss
/// of `terminal` times k'k. It is explosive if a root exceeds `criterion`.
[<Sealed>]
type internal DiscretionSolver(model: FirstOrderModel, objective: Objective, criterion: float, terminal: float) =
    let size, states = model.Meanings.Length, model.Lagged.Length
    let shocks, instruments = Array2D.length2 model.Impact, objective.Instruments.Length
    let formWidth = states + shocks + instruments
    let rule, unseen = Solvers.blankRule model, UnseenShocks objective
    let problem = Discretion.Problem(model, objective)
    let form, columns = problem.Form, problem.Columns
    let step = BackwardStep(model, objective, problem)
    let exogenous = ExogenousTerms(model, problem, step)

    // q, F q, E z(t+1) and y(t), each as coefficients on x(t-1), e(t) and a surprise in u(t).
    let inputs, chosen = Block(columns.Length, formWidth), Block(instruments, formWidth)

    let expectations, solution =
        Block(model.Led.Length, formWidth), Block(size, formWidth)

    let solutionRule = solution.Part(0, 0, size, states + shocks)
    let solutionTransition = solution.Part(0, 0, size, states)

    // The columns for u of the form, and of the solution.
    let controlled, surprises = Block(size, instruments), Block(size, instruments)
    let transition, spare = Block(states, states), Block(states, states)

    /// Steps back until H and V converge. False if they do not.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let iterate () =
        step.Reset terminal
        let floor = Kernel.absoluteSum problem.Weights + Double.Epsilon
        let mutable steps = 0
        let mutable change = 1.0

        // An iteration that cycles is given up once two windows of steps fail to lower the largest change.
        let mutable inWindow = 0.0
        let mutable lowest = infinity
        let mutable stalls = 0

        while change > 1e-12 && steps < 20_000 && stalls < 2 do
            change <- step.Advance floor
            inWindow <- Math.Max(inWindow, change)
            steps <- steps + 1

            if steps % 400 = 0 then
                stalls <- if inWindow < 0.9 * lowest then 0 else stalls + 1
                lowest <- Math.Min(lowest, inWindow)
                inWindow <- 0.0

        change <= 1e-11

    /// Substitutes [d; c] = L s(t), u = -F q and the expectations in the form, which gives `solution` and the rule.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let assemble () =
        let endogenous, loadings = problem.Endogenous, exogenous.Loadings
        inputs.Resize(problem.Width, formWidth)
        Kernel.clear inputs

        for input in 0 .. formWidth - 1 do
            if columns[input] < states + shocks then
                inputs[input, columns[input]] <- 1.0

        for state in 0 .. loadings.Columns - 1 do
            let source = model.Lagged[columns[endogenous + instruments + state]]

            for row in 0 .. loadings.Rows - 1 do
                for column in 0 .. states + shocks - 1 do
                    let term = loadings[row, state] * form.Given[source, column]
                    inputs[formWidth + row, column] <- inputs[formWidth + row, column] + term

        Product.multiply step.Feedback inputs chosen

        for instrument in 0 .. instruments - 1 do
            for column in 0 .. formWidth - 1 do
                inputs[endogenous + instrument, column] <- -chosen[instrument, column]

            inputs[endogenous + instrument, states + shocks + instrument] <- 1.0

        Kernel.copyPart 0 (states + shocks) form.Given controlled
        Product.multiply step.Expectations inputs expectations
        Product.subtract controlled chosen form.Given solution
        Product.add form.Expected expectations solution solution
        Kernel.copyPart 0 (states + shocks) solution surprises
        form.Save(solution, rule)

    let isStable () =
        Kernel.copyRows model.Lagged solutionTransition transition
        criterion = infinity || (Powers.radius criterion 1.0 transition spare).IsWithin

    interface IRuleSolver with
        member _.Rule = rule

        member _.Solve() =
            if not (problem.Read()) then
                SolveStatus.Singular
            elif not (iterate ()) then
                SolveStatus.Inaccurate
            elif not (step.Optimise true) then
                SolveStatus.RankFailure
            elif not (exogenous.Solve(problem.Endogenous + instruments)) then
                SolveStatus.Inaccurate
            else
                assemble ()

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
            let ofIntercepts (block: Block) = (Kernel.toArray block)[*, formWidth..]

            let effect =
                Dense.add
                    (Dense.multiply (Kernel.toArray form.Expected) (ofIntercepts step.Expectations))
                    (Dense.multiply (Kernel.toArray surprises) (Dense.scale -1.0 (ofIntercepts step.Feedback)))

            let intercepts =
                Array2D.init exogenous.Loadings.Rows problem.Width (fun row input -> step.Intercept(row, input))

            let mutable news =
                (Dense.multiply intercepts (Kernel.toArray inputs))[*, states .. states + shocks - 1]

            news[.. model.Led.Length - 1, *] <- Dense.selectRows model.Led rule.Impact
            let impacts = Array.create (horizon + 1) (Array2D.copy rule.Impact)

            for ahead in 1..horizon do
                impacts[ahead] <- Dense.multiply effect news
                news <- Dense.multiply intercepts[*, formWidth..] news

            impacts
