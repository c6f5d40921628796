/// What a policy does to the economy's variability. Backward- and forward-looking models both come as a `DecisionRule`.
module internal EstimationPipeline.Policy.Outcomes

open EstimationPipeline.Numerics

/// The name of the entry of y that holds a loss term. No variable can have it.
let lossName (term: int) : string = $"loss[{term}]"

/// A closed loop over y = [X; i; further], where each further entry is a row of weights on [X; i]. One more shock
/// follows the equations': the bank's departure from its rule.
let ofLoop (loop: ClosedLoop) (instrument: string) (further: (string * float[])[]) : DecisionRule =
    let economy, size = loop.Economy, loop.Rule.Length
    let equations = Array2D.length2 economy.ShockImpact

    // [X; i] and then y, given X and the departure.
    let acted =
        Dense.identity (size + 1)
        |> Array2D.mapi (fun row column entry ->
            if row = size && column < size then
                loop.Rule[column]
            else
                entry)

    let reading =
        array2D [
            for row in 0..size -> acted[row, *]
            for _, row in further -> Dense.apply (Dense.transpose acted) row
        ]

    let pushed =
        Array2D.init (size + 1) (equations + 1) (fun row column ->
            if row < size && column < equations then
                economy.ShockImpact[row, column]
            elif row = size && column = equations then
                1.0
            else
                0.0)

    {
        Transition = Dense.multiply reading[*, .. size - 1] (array2D economy.Rows)
        Impact = Dense.multiply reading pushed
        States = [| 0..size |]
        Meanings =
            Array.append [| instrument |] (Array.map fst further)
            |> Array.map (fun name -> { Variable = name; Lag = 0 })
            |> Array.append economy.States
    }

/// A closed loop with its loss terms as further entries.
let withLoss (loop: ClosedLoop) (instrument: string) : DecisionRule =
    ofLoop loop instrument (loop.Economy.LossRows |> Array.mapi (fun term row -> lossName term, row))

/// The covariance of `ofLoop`'s shocks, given the equations' and the bank's past departures from its rule.
let withDeparture (covariance: float[,]) (departures: float[]) : float[,] =
    let last = Array2D.length1 covariance
    let whole = Array2D.zeroCreate (last + 1) (last + 1)
    whole[.. last - 1, .. last - 1] <- covariance
    whole[last, last] <- Dense.dot departures departures / float departures.Length
    whole

let entryOf (rule: DecisionRule) (name: string) : int =
    Array.findIndex ((=) { Variable = name; Lag = 0 }) rule.Meanings

/// Unconditional standard deviations, infinite for what drifts or explodes. `covariance` is that of the first shocks.
/// States that no shock reaches, such as the constant, stay where they are, so their roots do not count.
let deviations (rule: DecisionRule) (covariance: float[,]) (names: string[]) : float[] =
    let shocks = [| 0 .. Array2D.length1 covariance - 1 |]

    let isMoved =
        Array.init rule.Meanings.Length (fun row ->
            shocks
            |> Array.exists (fun shock -> covariance[shock, shock] > 0.0 && abs rule.Impact[row, shock] > 1e-12))

    for _ in rule.States do
        rule.Transition
        |> Array2D.iteri (fun row state entry ->
            isMoved[row] <- isMoved[row] || (abs entry > 1e-12 && isMoved[rule.States[state]]))

    let moving = {
        rule with
            Transition =
                rule.Transition
                |> Array2D.mapi (fun _ state entry -> if isMoved[rule.States[state]] then entry else 0.0)
            Impact = rule.Impact[*, .. shocks.Length - 1]
    }

    let variances = Moments.variances moving covariance
    names |> Array.map (fun name -> sqrt variances[entryOf rule name])

/// Σ weight × variance. A term without weight costs nothing, even if it drifts.
let loss (weights: float[]) (deviations: float[]) : float =
    Array.map2 (fun weight size -> if weight = 0.0 then 0.0 else weight * size * size) weights deviations
    |> Array.sum

/// Preferences that split the first two weights' sum in ratios from 1/100 to 100, and keep all else.
let alongFrontier (preferences: Preferences) : Preferences[] =
    let total = Array.sum preferences.Weights[..1]

    [|
        if preferences.Weights.Length > 1 && total > 0.0 then
            for step in -8 .. 8 do
                let share = 1.0 / (1.0 + 10.0 ** (float step / 4.0))
                let split = [| total * share; total * (1.0 - share) |]

                {
                    preferences with
                        Weights = Array.append split preferences.Weights[2..]
                }
    |]

/// The responses to one shock alone, by period from its impact, then by name.
let responses (rule: DecisionRule) (shock: int) (size: float) (periods: int) (names: string[]) : float[][] =
    let impulse =
        Array.init (Array2D.length2 rule.Impact) (fun index -> if index = shock then size else 0.0)

    let entries = Array.map (entryOf rule) names

    Responses.impulse rule impulse periods
    |> Array.map (fun values -> Array.map (Array.get values) entries)

/// Item k is the effect on `ofLoop`'s y(t) of learning at t of the shocks of t + k. Only the bank looks ahead: it moves
/// its instrument by -δ ((δ(A - BF))^(k-1) B)' P C / (Q + δB'PB). None if these preferences have no stabilising rule.
let news (economy: Economy) (preferences: Preferences) (rule: DecisionRule) (steps: int) : float[,][] option =
    OptimalRule.stabilising economy preferences
    |> Option.map (fun (problem, solved) ->
        let equations = Array2D.length2 economy.ShockImpact

        let loop =
            Dense.scale problem.Discount (Riccati.closedLoop economy.Transition economy.Control solved.Feedback)

        let costs = Dense.transpose (Dense.multiply solved.Value economy.ShockImpact)
        let curvature = Riccati.curvatureAt problem solved.Value

        let effect (carried: float[]) (_: int) =
            let moves = Array.append (Dense.apply costs carried) [| 0.0 |]

            rule.Impact
            |> Array2D.mapi (fun row shock _ ->
                -problem.Discount / curvature * moves[shock] * rule.Impact[row, equations]),
            Dense.apply loop carried

        Array.mapFold effect economy.Control [| 1..steps |]
        |> fst
        |> Array.append [| rule.Impact |])

/// The largest modulus among the roots of the states.
let largestRoot (rule: DecisionRule) : float =
    if rule.States.Length = 0 then
        0.0
    else
        Dense.spectralRadius (Dense.selectRows rule.States rule.Transition)
