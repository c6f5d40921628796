namespace EstimationPipeline.Policy

open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// L, in the notation of `Discretion`. A `BackwardStep` gives the period before's [d; c] as C s(t-1) + M [d; c], so L
/// solves the Sylvester equation L = C + M L Φ. Doubling sums it, so random walks in s cost the iteration no steps.
[<Sealed>]
type internal ExogenousTerms(model: FirstOrderModel, problem: Discretion.Problem, step: BackwardStep) =
    let states, most = model.Lagged.Length, model.Led.Length + model.Lagged.Length
    let loadings, carried = Block(most, states), Block(most, states)

    // Powers of M and of Φ.
    let forward, transition = Block(most, most), Block(states, states)
    let spare = Block(most, most)

    let square (power: Block) =
        spare.Resize(power.Rows, power.Rows)
        Product.multiply power power spare
        Kernel.copy spare power

    /// L.
    member _.Loadings: Block = loadings

    /// False if the sum does not converge. s starts at entry `first` of q, and the step must cover the whole of q.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Solve(first: int) : bool =
        let count, exogenous =
            model.Led.Length + problem.Endogenous, states - problem.Endogenous

        let columns = problem.Columns
        loadings.Resize(count, exogenous)
        carried.Resize(count, exogenous)
        forward.Resize(count, count)
        transition.Resize(exogenous, exogenous)

        for row in 0 .. count - 1 do
            for state in 0 .. exogenous - 1 do
                loadings[row, state] <- step.Intercept(row, first + state)

            for column in 0 .. count - 1 do
                forward[row, column] <- step.Intercept(row, problem.Width - count + column)

        for row in 0 .. exogenous - 1 do
            for state in 0 .. exogenous - 1 do
                transition[row, state] <- problem.Form.Given[model.Lagged[columns[first + row]], columns[first + state]]

        let mutable doublings = 0

        while doublings < 40
              && Kernel.absoluteSum forward * Kernel.absoluteSum transition > 1e-15 do
            Product.multiply loadings transition carried
            Product.add forward carried loadings loadings
            square forward
            square transition
            doublings <- doublings + 1

        doublings < 40 && System.Double.IsFinite(Kernel.absoluteSum loadings)
