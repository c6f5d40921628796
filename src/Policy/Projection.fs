/// Paths of the economy under a rule, and their accuracy.
module internal EstimationPipeline.Policy.Projection

open EstimationPipeline.Numerics

/// States and instrument for periods 0 .. horizon, where period 0 is the origin.
type Path = {
    States: float[][]
    Instrument: float[]
}

type Accuracy = {
    /// The mean of |error / outcome|, in percent. Not finite if an outcome is zero.
    MeanRelative: float
    RootMeanSquared: float
    MeanAbsolute: float
}

/// Iterates X(t+1) = A X(t) + B i(t) + C e(t+1) from `start`. The instrument takes the `prescribed` values first, from
/// period 0, and follows i = rule · X after them. `shocks` holds e(1), e(2), ...; those not given are zero.
/// A shock may have one more entry than there are equations: the bank's departure from its rule in that period.
let simulate
    (economy: Economy)
    (rule: float[])
    (start: float[])
    (prescribed: float[])
    (shocks: float[][])
    (horizon: int)
    : Path =
    let states = Array.create (horizon + 1) start
    let instrument = Array.zeroCreate (horizon + 1)

    let equations = Array2D.length2 economy.ShockImpact

    let departure period =
        if period > 0 && period <= shocks.Length && shocks[period - 1].Length > equations then
            shocks[period - 1][equations]
        else
            0.0

    for period in 0..horizon do
        instrument[period] <-
            if period < prescribed.Length then
                prescribed[period]
            else
                Dense.dot rule states[period] + departure period

        if period < horizon then
            let expected =
                Dense.apply economy.Transition states[period]
                |> Array.map2 (fun effect carried -> carried + effect * instrument[period]) economy.Control

            states[period + 1] <-
                if period < shocks.Length then
                    Array.map2 (+) expected (Dense.apply economy.ShockImpact (Array.take equations shocks[period]))
                else
                    expected

    {
        States = states
        Instrument = instrument
    }

/// The instrument's path, then each modelled variable's.
let variables (economy: Economy) (path: Path) : float[][] = [|
    path.Instrument
    for place in StateSpace.current economy do
        path.States |> Array.map (fun state -> state[place])
|]

/// The variables from the last observed state on, with no further shocks.
let expected (evidence: Evidence) (rule: float[]) (prescribed: float[]) (horizon: int) : float[][] =
    simulate evidence.Economy rule (Array.last evidence.States) prescribed [||] horizon
    |> variables evidence.Economy

type Fan = {
    Start: float[]
    Prescribed: float[]
    /// Rows to draw from, once they are centred.
    Residuals: float[][]
    Horizon: int
    Paths: int
}

/// Simulated paths that take the `loops` in turn; by variable, period, then path.
let fan (workers: Workers) (random: RandomStream) (plan: Fan) (loops: ClosedLoop[]) : float[][][] =
    let means = Array.transpose plan.Residuals |> Array.map Array.average
    let shocks = plan.Residuals |> Array.map (fun row -> Array.map2 (-) row means)

    let draw (index: int) =
        let stream, loop = random.Child index, loops[index % loops.Length]
        let drawn = Array.init plan.Horizon (fun _ -> shocks[stream.Below shocks.Length])
        variables loop.Economy (simulate loop.Economy loop.Rule plan.Start plan.Prescribed drawn plan.Horizon)

    workers.Map("fan chart", plan.Paths, draw)
    |> Array.transpose
    |> Array.map Array.transpose

let accuracy (projected: float[]) (outcomes: float[]) : Accuracy =
    let errors = Array.map2 (-) projected outcomes

    {
        MeanRelative =
            100.0
            * Array.average (Array.map2 (fun error outcome -> abs (error / outcome)) errors outcomes)
        RootMeanSquared = sqrt (Dense.dot errors errors / float errors.Length)
        MeanAbsolute = Array.averageBy abs errors
    }
