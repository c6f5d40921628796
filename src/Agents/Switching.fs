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

/// The choice whose slice of the unit interval holds the draw.
let inline private choose (odds: float[]) (draw: float) =
    let mutable left = draw
    let mutable choice = 0

    for index in 0 .. odds.Length - 2 do
        left <- left - odds[index]
        choice <- choice + (if left >= 0.0 then 1 else 0)

    choice

/// Without a network all agents face the same probabilities, which are returned.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private chooseAlone (draws: RandomStream) (intensity: float) (own: float[]) (choices: int[]) =
    let odds = Array.copy own
    logit intensity odds

    for agent in 0 .. choices.Length - 1 do
        choices[agent] <- choose odds (draws.Uniform())

    odds

/// Returns the agents' mean probabilities.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private chooseInSociety
    (draws: RandomStream)
    (intensity: float)
    (society: Society)
    (own: float[])
    (counts: int[])
    (choices: int[])
    =
    let odds, total = Array.zeroCreate own.Length, Array.zeroCreate own.Length

    for agent in 0 .. choices.Length - 1 do
        for choice in 0 .. own.Length - 1 do
            odds[choice] <-
                society.PrivateWeight * own[choice]
                + 0.25 * society.SocialWeight * float counts[agent * own.Length + choice]

        logit intensity odds
        choices[agent] <- choose odds (draws.Uniform())

        for choice in 0 .. own.Length - 1 do
            total[choice] <- total[choice] + odds[choice]

    total |> Array.map (fun sum -> sum / float choices.Length)

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private sharesOf (predictors: int) (choices: int[]) =
    let counts = Array.zeroCreate predictors

    for choice in choices do
        counts[choice] <- counts[choice] + 1

    counts |> Array.map (fun count -> float count / float choices.Length)

/// The same stream gives every behaviour the same random numbers.
let simulate (random: RandomStream) (world: World) (behaviour: Behaviour) (start: int[]) : History =
    let predictors, periods = behaviour.Costs.Length, world.Inflation.Length
    let draws, links, choices = random.Child 0, random.Child 1, Array.copy start

    let network =
        Network(world.Agents, behaviour.Society |> Option.fold (fun _ society -> society.Radius) 0)

    let counts = Array.zeroCreate (world.Agents * predictors)
    let shares, probabilities = Array.zeroCreate periods, Array.zeroCreate periods

    for period in 0 .. periods - 1 do
        let own =
            (world.Forecasts[period], behaviour.Costs)
            ||> Array.map2 (fun forecast cost -> -(pown (forecast - world.Inflation[period]) 2 + cost))

        shares[period] <- sharesOf predictors choices

        probabilities[period] <-
            match behaviour.Society with
            | None -> chooseAlone draws behaviour.Intensity own choices
            | Some society ->
                if period = 0 || society.IsRedrawn then
                    network.Draw(links.Child period, society.Rewiring)

                countNeighbours network choices predictors counts
                chooseInSociety draws behaviour.Intensity society own counts choices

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
