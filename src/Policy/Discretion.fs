/// Optimal policy under discretion (Dennis, 2007). In each period, choose u(t) to minimise E Σ δ^j y(t+j)'W y(t+j),
/// taking later choices as given, where y(t) = Given [x(t-1); e(t); u(t)] + Expected E z(t+1) is the `ReducedForm`.
///
///     y, e, u  The variables, the shocks and the instruments.
///     z        The nz entries of y that have a lead.
///     x        Those that have a lag: nk endogenous states k, which u or E z can move, and ns exogenous states s.
///     W, δ     The loss's weights on y, and the discount factor.
///     Φ        ns by ns: s(t) = Φ s(t-1) + shocks.
///     H, d     nz by nk, and of length nz: E z(t+1) = H k(t) + d.
///     V, c     nk by nk, and of length nk: the discounted loss from t+1 on is k(t)'V k(t) + 2 k(t)'c + a constant.
///     L        nz + nk by ns: [d; c] = L s(t).
///     q        The inputs of a period, [k(t-1); u(t); s(t-1); e(t); d; c]. All else is linear in them.
///     F        Instruments by inputs: the best choice is u(t) = -F q, with u's own entries of q at zero.
///
/// This file sorts the states. `BackwardStep` finds H, V and F, `ExogenousTerms` L, and `DiscretionSolver` the rule.
module internal EstimationPipeline.Policy.Discretion

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// Some entries of y(t), as Given q + Expected E z(t+1).
[<Sealed>]
type FormRows(form: ReducedForm, columns: int[], mostRows: int) =
    let leads = form.Expected.Columns
    member val Given: Block = Block(mostRows, columns.Length)
    member val Expected: Block = Block(mostRows, leads)

    /// Their coefficients on q once the expectations are substituted.
    member val Outcome: Block = Block(mostRows, columns.Length)

    /// Takes the first `count` of the given rows of the form, over the first `width` inputs.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member this.Take(rows: int[], count: int, width: int) : unit =
        this.Given.Resize(count, width)
        this.Expected.Resize(count, leads)

        for row in 0 .. count - 1 do
            for input in 0 .. width - 1 do
                let column = columns[input]
                this.Given[row, input] <- if column < 0 then 0.0 else form.Given[rows[row], column]

            for lead in 0 .. leads - 1 do
                this.Expected[row, lead] <- form.Expected[rows[row], lead]

    member this.Narrow(width: int) : unit =
        this.Given.Resize(this.Given.Rows, width)
        this.Outcome.Resize(this.Given.Rows, width)

    member this.Substitute(expectations: Block) : unit =
        Product.add this.Expected expectations this.Given this.Outcome

/// The model and the loss in terms of q, as of the last `Read`.
[<Sealed>]
type Problem(model: FirstOrderModel, objective: Objective) =
    let states, leads = model.Lagged.Length, model.Led.Length
    let shocks, instruments = Array2D.length2 model.Impact, objective.Instruments.Length

    let weighted, formWidth =
        objective.Weights.GetLength 0, states + shocks + instruments

    let form = ReducedForm(model, objective.Instruments)
    let isEndogenous: bool[] = Array.zeroCreate states
    let columns: int[] = Array.zeroCreate (formWidth + leads + states)
    let rows: int[] = Array.zeroCreate (max states weighted)
    let weights = Block(weighted, weighted)
    let mutable endogenous = 0

    /// Whether a state responds to u, E z or a state known to be endogenous, by more than rounding error.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let responds (row: int) =
        let mutable response = 0.0
        let mutable whole = 0.0

        for lead in 0 .. leads - 1 do
            response <- response + abs form.Expected[row, lead]

        for column in 0 .. formWidth - 1 do
            whole <- whole + abs form.Given[row, column]

            if column >= states + shocks || (column < states && isEndogenous[column]) then
                response <- response + abs form.Given[row, column]

        response > 1e-14 * whole

    let rec findEndogenous () =
        let before = endogenous

        for state in 0 .. states - 1 do
            if not isEndogenous[state] && responds model.Lagged[state] then
                isEndogenous[state] <- true
                endogenous <- endogenous + 1

        if endogenous > before then
            findEndogenous ()

    /// Sets `columns`, and puts the entries of y that make up k first in `rows`.
    let orderInputs () =
        Array.Fill(columns, -1)
        let mutable count = 0

        for state in 0 .. states - 1 do
            if isEndogenous[state] then
                columns[count] <- state
                rows[count] <- model.Lagged[state]
                count <- count + 1
            else
                columns[endogenous + instruments + state - count] <- state

        for instrument in 0 .. instruments - 1 do
            columns[endogenous + instrument] <- states + shocks + instrument

        for shock in 0 .. shocks - 1 do
            columns[states + instruments + shock] <- states + shock

    /// Sets `weights`, and puts the entries of y that have a weight first in `rows`.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let readWeights () =
        let mutable count = 0
        let mutable trace = 0.0

        for row in 0 .. weighted - 1 do
            let mutable matters = false

            for column in 0 .. weighted - 1 do
                matters <- matters || objective.Weights[row, column] <> 0.0

            if matters then
                rows[count] <- row
                count <- count + 1
                trace <- trace + objective.Weights[row, row]

        // Welfare to be maximised is the negative of a loss.
        let sign = if trace < 0.0 then -1.0 else 1.0
        weights.Resize(count, count)

        for row in 0 .. count - 1 do
            for column in 0 .. count - 1 do
                weights[row, column] <- sign * objective.Weights[rows[row], rows[column]]

    member _.Form: ReducedForm = form

    /// The place of each entry of q among the form's columns [x e u], or -1 for d and c.
    member _.Columns: int[] = columns

    /// nk, and the length of q.
    member _.Endogenous: int = endogenous
    member _.Width: int = formWidth + leads + endogenous

    /// k(t), z(t), and the entries of y(t) that have a weight.
    member val States: FormRows = FormRows(form, columns, states)
    member val Led: FormRows = FormRows(form, columns, leads)
    member val Targets: FormRows = FormRows(form, columns, weighted)

    /// W on the targets.
    member _.Weights: Block = weights

    /// Reads the model and the loss as they are now. False if the model does not determine y(t).
    member this.Read() : bool =
        form.Read()
        let isRegular = form.Solve()

        if isRegular then
            Array.Clear isEndogenous
            endogenous <- 0
            findEndogenous ()
            orderInputs ()
            this.States.Take(rows, endogenous, this.Width)
            this.Led.Take(model.Led, leads, this.Width)
            readWeights ()
            this.Targets.Take(rows, weights.Rows, this.Width)

        isRegular
