/// Paths under a decision rule, as deviations from the steady state; by period, then entry of y.
module internal EstimationPipeline.Policy.Responses

open EstimationPipeline.Numerics

/// From the states `start`, under shocks e(0), e(1), ...; those not given are zero.
let path (rule: DecisionRule) (start: float[]) (shocks: float[][]) (periods: int) : float[][] =
    let advance (state: float[]) (period: int) =
        let carried = Dense.apply rule.Transition state

        let values =
            if period < shocks.Length then
                Array.map2 (+) carried (Dense.apply rule.Impact shocks[period])
            else
                carried

        values, Array.map (Array.get values) rule.States

    Array.mapFold advance start [| 0 .. periods - 1 |] |> fst

/// The response to a shock that comes as a surprise, from the steady state.
let impulse (rule: DecisionRule) (shock: float[]) (periods: int) : float[][] =
    path rule (Array.zeroCreate rule.States.Length) [| shock |] periods

/// The same for each column of `shocks` at once; by column, period and entry of y.
let impulses (rule: DecisionRule) (shocks: float[,]) (periods: int) : float[][][] =
    let count, transition = Array2D.length2 shocks, Kernel.ofArray rule.Transition

    let response, states =
        Kernel.ofArray (Product.ofArrays rule.Impact shocks), Block(rule.States.Length, count)

    Array.init periods (fun _ ->
        let values =
            Array.init count (fun shock -> Array.init response.Rows (fun entry -> response[entry, shock]))

        Kernel.copyRows rule.States response states
        Product.multiply transition states response
        values)
    |> fun byPeriod -> Array.init count (fun shock -> byPeriod |> Array.map (fun values -> values[shock]))

/// The states for a start away from the steady state, where `initial` gives lagged variables their values. Each of
/// `expectations` is a variable and the terms that it equals; its lag is set to what was expected given that start.
let startFrom (rule: DecisionRule) (initial: Term[]) (expectations: (string * Term[])[]) : float[] option =
    /// The value that a term had in the period before the first.
    let given (lagged: Lagged) =
        let earlier = { lagged with Lag = lagged.Lag + 1 }

        initial
        |> Array.sumBy (fun term -> if term.Lagged = earlier then term.Weight else 0.0)

    let stateWith (beliefs: float[]) =
        rule.States
        |> Array.map (fun entry ->
            match
                Array.tryFindIndex (fun (name, _) -> rule.Meanings[entry] = { Variable = name; Lag = 0 }) expectations
            with
            | Some belief -> beliefs[belief]
            | None -> given rule.Meanings[entry])

    let horizon =
        expectations
        |> Array.collect snd
        |> Array.fold (fun longest term -> max longest -term.Lagged.Lag) 0

    // The errors are linear in the beliefs, so unit changes give their Jacobian.
    let errors (beliefs: float[]) =
        let values = path rule (stateWith beliefs) [||] horizon

        let value (lagged: Lagged) =
            match Array.tryFindIndex ((=) { lagged with Lag = 0 }) rule.Meanings with
            | Some entry when lagged.Lag < 0 -> values[-lagged.Lag - 1][entry]
            | _ -> if lagged.Lag < 0 then 0.0 else given lagged

        Array.map2
            (fun belief (_, terms) -> belief - Array.sumBy (fun term -> term.Weight * value term.Lagged) terms)
            beliefs
            expectations

    let count = expectations.Length
    let baseline = errors (Array.zeroCreate count)
    let moved = Array.init count (Dense.unitVector count >> errors)

    Dense.solve
        (Array2D.init count count (fun row column -> moved[column][row] - baseline[row]))
        (Array2D.init count 1 (fun row _ -> -baseline[row]))
    |> Option.map (fun beliefs -> stateWith beliefs[*, 0])
