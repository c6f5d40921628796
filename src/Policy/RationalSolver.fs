namespace EstimationPipeline.Policy

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

module internal Anticipation =
    /// J = -(Present + Future Transition)⁻¹ Future, in the columns of the led entries: news that moves their expected
    /// values by d, for given states, moves y today by J d.
    let matrix (model: FirstOrderModel) (rule: DecisionRule) : float[,] =
        let all = [| 0 .. model.Meanings.Length - 1 |]
        let future = Dense.select all model.Led model.Future
        let expected = Product.ofArrays future (Dense.selectRows model.Led rule.Transition)

        let system, effect =
            Kernel.ofArray model.Present, Kernel.ofArray (Dense.scale -1.0 future)

        expected
        |> Array2D.iteri (fun row state entry ->
            system[row, model.Lagged[state]] <- system[row, model.Lagged[state]] + entry)

        Elimination.solve system effect |> ignore
        Kernel.toArray effect

    /// See `IRuleSolver.Foreseen`.
    let impacts (model: FirstOrderModel) (rule: DecisionRule) (horizon: int) : float[,][] =
        let effect = matrix model rule

        let earlier later _ =
            Dense.multiply effect (Dense.selectRows model.Led later)

        Array.scan earlier (Array2D.copy rule.Impact) [| 1..horizon |]

/// The stable solution of a model with as many equations as variables. Doubling comes first, and its rule is accepted
/// on its residual and on where the roots lie. Only when that leaves the case open does `Klein.solve` run, and allocate.
[<Sealed>]
type internal RationalSolver(model: FirstOrderModel, criterion: float) =
    let size, states, leads =
        model.Meanings.Length, model.Lagged.Length, model.Led.Length

    let inputs = states + Array2D.length2 model.Impact
    let rule = Solvers.blankRule model
    let form = ReducedForm(model, [||])
    let doubling = HorizonDoubling(states, leads)
    let givenStates = form.Given.Part(0, 0, size, states)
    let nextStates = Block(states, inputs)
    let pull = Block(states, leads)
    let loop = Block(leads, leads)
    let expectations = Block(leads, inputs)
    let solution = Block(size, inputs)

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let findManifold () =
        Kernel.copyRows model.Lagged givenStates doubling.Carry
        Kernel.copyRows model.Lagged form.Expected doubling.Pull
        Kernel.copyRows model.Led givenStates doubling.Manifold
        Kernel.addScaled -1.0 form.Guess doubling.Manifold
        Kernel.copyRows model.Led form.Expected doubling.Reach
        doubling.Solve criterion

    /// The rule under w(t+1) = H x(t), where x(t) itself moves with w(t+1). False if it fails the equations.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let substitute () =
        Kernel.copyRows model.Lagged form.Given nextStates
        Kernel.copyRows model.Lagged form.Expected pull
        Kernel.setIdentity loop
        Product.subtract doubling.Manifold pull loop loop
        Product.multiply doubling.Manifold nextStates expectations
        Elimination.solve loop expectations |> ignore
        Product.add form.Expected expectations form.Given solution
        form.Error solution <= 1e-13 && Kernel.absoluteSum doubling.Manifold < 1e10

    /// Almost any guess makes the current values determinate, and lets doubling converge, where zero does not.
    let guessArbitrarily () =
        for lead in 0 .. leads - 1 do
            for state in 0 .. states - 1 do
                let place = float (1 + lead * states + state)
                form.Guess[lead, state] <- ((place * place * 0.6180339887498949) % 1.0 - 0.5) / sqrt (float states)

    /// Doubling alone, which allocates nothing. `Inaccurate` means that it cannot tell.
    member _.SolveByDoubling() : SolveStatus =
        let mutable status = SolveStatus.Inaccurate
        let mutable attempt = if Array2D.length1 model.Present = size then 0 else 3
        form.Read()

        while status.IsInaccurate && attempt < 3 do
            status <-
                if form.Solve() then
                    findManifold ()
                else
                    SolveStatus.Inaccurate

            if status.IsUnique && not (substitute ()) then
                // From a rough answer, the next attempt finds the correction.
                Kernel.addScaled 1.0 doubling.Manifold form.Guess
                status <- SolveStatus.Inaccurate
            elif status.IsInaccurate && attempt = 0 then
                guessArbitrarily ()
            elif status.IsInaccurate then
                attempt <- 3

            attempt <- attempt + 1

        if status.IsUnique then
            form.Save(solution, rule)

        status

    member _.Rule: DecisionRule = rule

    member this.Solve() : SolveStatus =
        let status = this.SolveByDoubling()

        if status.IsInaccurate then
            match (Klein.solve criterion model).Solution with
            | Unique found ->
                Array.Copy(found.Transition, rule.Transition, found.Transition.Length)
                Array.Copy(found.Impact, rule.Impact, found.Impact.Length)
                SolveStatus.Unique
            | failure -> Solvers.statusOf failure
        else
            status

    interface IRuleSolver with
        member _.Rule = rule
        member this.Solve() = this.Solve()
        member _.Foreseen horizon = Anticipation.impacts model rule horizon
