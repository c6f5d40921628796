/// Agents who choose each period among predictors of inflation, by a logit in how well each has just done.
module internal EstimationPipeline.Agents.Switching

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// Utility is PrivateWeight * private utility + SocialWeight / 4 * the number of neighbours who made that choice.
type Society = {
    PrivateWeight: float
    SocialWeight: float
    Radius: int
    Rewiring: float
    /// Whether the network is drawn afresh each period.
    IsRedrawn: bool
}

/// Private utility is -(squared error + cost).
type Behaviour = {
    Intensity: float
    Costs: float[]
    Society: Society option
}

/// `Forecasts` is by period, then predictor.
type World = {
    Agents: int
    Forecasts: float[][]
    Inflation: float[]
}

/// By period; then, for the first two, by predictor.
type History = {
    Shares: float[][]
    /// The mean probability of each choice for the next period.
    Probabilities: float[][]
    /// The mean of the agents' expectations.
    Mean: float[]
    /// Their standard deviation across agents.
    Deviation: float[]
}

/// Agents take the predictors in turn, which gives equal shares.
let equalStart (world: World) : int[] =
    Array.init world.Agents (fun agent -> agent % world.Forecasts[0].Length)

/// Turns utilities into logit probabilities in place. Subtracting the largest keeps any intensity from overflowing.
let inline private logit (intensity: float) (values: float[]) =
    let mutable best = values[0]
    let mutable total = 0.0

    for choice in 1 .. values.Length - 1 do
        best <- Math.Max(best, values[choice])

    for choice in 0 .. values.Length - 1 do
        values[choice] <-
            if values[choice] = best then
                1.0
            else
                exp (intensity * (values[choice] - best))

        total <- total + values[choice]

    for choice in 0 .. values.Length - 1 do
        values[choice] <- values[choice] / total

/// counts[agent * predictors + choice] = the agent's neighbours who made that choice.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private countNeighbours (network: Network) (choices: int[]) (predictors: int) (counts: int[]) =
    Array.Clear counts
    let ends = network.Ends

    for step in 0 .. ends.Length / choices.Length - 1 do
        for agent in 0 .. choices.Length - 1 do
            let other = ends[step * choices.Length + agent]
            counts[agent * predictors + choices[other]] <- counts[agent * predictors + choices[other]] + 1
            counts[other * predictors + choices[agent]] <- counts[other * predictors + choices[agent]] + 1

/// The same stream gives every behaviour the same random numbers.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let simulate (random: RandomStream) (world: World) (behaviour: Behaviour) (start: int[]) : History =
    let predictors, periods = behaviour.Costs.Length, world.Inflation.Length
    let draws, links, choices = random.Child 0, random.Child 1, Array.copy start

    let network =
        Network(world.Agents, behaviour.Society |> Option.fold (fun _ society -> society.Radius) 0)

    let counts, own, odds =
        Array.zeroCreate (world.Agents * predictors), Array.zeroCreate predictors, Array.zeroCreate predictors

    let table () =
        Array.init periods (fun _ -> Array.zeroCreate<float> predictors)

    let shares, probabilities = table (), table ()

    for period in 0 .. periods - 1 do
        for choice in 0 .. predictors - 1 do
            own[choice] <-
                -(pown (world.Forecasts[period][choice] - world.Inflation[period]) 2
                  + behaviour.Costs[choice])

            odds[choice] <- own[choice]

        match behaviour.Society with
        | None -> logit behaviour.Intensity odds
        | Some society ->
            if period = 0 || society.IsRedrawn then
                network.Draw(links.Child period, society.Rewiring)

            countNeighbours network choices predictors counts

        let chosen, chances = shares[period], probabilities[period]

        for agent in 0 .. world.Agents - 1 do
            chosen[choices[agent]] <- chosen[choices[agent]] + 1.0

            match behaviour.Society with
            | None -> ()
            | Some society ->
                for choice in 0 .. predictors - 1 do
                    odds[choice] <-
                        society.PrivateWeight * own[choice]
                        + 0.25 * society.SocialWeight * float counts[agent * predictors + choice]

                logit behaviour.Intensity odds

            let mutable left = draws.Uniform()
            let mutable next = 0

            for choice in 0 .. predictors - 1 do
                chances[choice] <- chances[choice] + odds[choice]
                left <- left - odds[choice]
                next <- next + (if left >= 0.0 then 1 else 0)

            choices[agent] <- min next (predictors - 1)

        for choice in 0 .. predictors - 1 do
            chosen[choice] <- chosen[choice] / float world.Agents
            chances[choice] <- chances[choice] / float world.Agents

    let mean = Array.map2 Dense.dot shares world.Forecasts

    let deviation period =
        let squares =
            world.Forecasts[period]
            |> Array.map (fun forecast -> pown (forecast - mean[period]) 2)

        sqrt (Dense.dot shares[period] squares * float world.Agents / float (world.Agents - 1))

    {
        Shares = shares
        Probabilities = probabilities
        Mean = mean
        Deviation = Array.init periods deviation
    }

/// Each predictor's mean over the last `periods` rows.
let meanOfLast (periods: int) (rows: float[][]) : float[] =
    rows[max 0 (rows.Length - periods) ..]
    |> Array.transpose
    |> Array.map Array.average
