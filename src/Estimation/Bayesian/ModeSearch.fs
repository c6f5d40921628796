/// Finds the posterior mode with no tuning, by quasi-Newton searches from many starts: the initial values, and the
/// results of short genetic algorithms on draws from the prior. More searches follow while they disagree.
module internal EstimationPipeline.Estimation.ModeSearch

open System
open EstimationPipeline.Numerics

type LocalMode = {
    Point: float[]
    LogPosterior: float
    /// The number of searches that ended here.
    Searches: int
}

type Mode = {
    Point: float[]
    LogPosterior: float
    Curvature: Hessian.Curvature
    /// False if the last steps were still gaining.
    HasConverged: bool
    /// Every local mode found, from the highest, which is this one. Empty if the point was given and not sought.
    LocalModes: LocalMode[]
    /// The number of searches that found a finite log posterior.
    Searches: int
}

/// Points whose log posteriors differ by less than this are equally good.
[<Literal>]
let private Agreement = 0.02

/// The best point of a genetic algorithm. A gene is a prior probability, decoded by interpolating `quantiles`.
let private geneticStart (logDensity: float[] -> float) (quantiles: float[][]) generations (random: RandomStream) =
    let size = quantiles.Length

    let decode =
        Array.map2
            (fun (table: float[]) gene ->
                let place = gene * float (table.Length - 1)
                let cell = min (int place) (table.Length - 2)
                table[cell] + (place - float cell) * (table[cell + 1] - table[cell]))
            quantiles

    let settings: Genetic.Settings = {
        Population = 20 + size
        Selection = Genetic.Tournament 3
        CrossoverRate = 0.6
        Mutation = Genetic.NonUniform 1.0
        MutationRate = min 0.5 (3.0 / float size)
        Elite = 2
        MaxGenerations = generations
        StallGenerations = None
        TargetCost = None
        MaxSeconds = None
    }

    let box, cost = Array.create size (0.0, 1.0), decode >> logDensity >> (~-)
    decode (Genetic.minimise settings random (fun () -> 0.0) box cost).Fittest.Genes

/// Two maxima are the same mode unless the log posterior dips below the lower on the line between them.
let private isSameMode (problem: QuasiNewton.Problem) (higher: EvaluatedPoint) (lower: EvaluatedPoint) =
    [ 0.02; 0.1; 0.3; 0.5; 0.8 ]
    |> List.forall (fun share ->
        let point =
            Array.map2 (fun low high -> low + share * (high - low)) lower.Point higher.Point

        problem.LogDensity point > lower.LogDensity - Agreement)

/// The distinct modes among the searches' results, from the highest, each with the number of searches that reached it.
let private group (problem: QuasiNewton.Problem) (maxima: EvaluatedPoint[]) =
    let modes = ResizeArray<EvaluatedPoint * int>()

    for found in Seq.sortByDescending _.LogDensity maxima do
        match modes.FindIndex(fun (mode, _) -> isSameMode problem mode found) with
        | -1 -> modes.Add((found, 1))
        | index ->
            let mode, searches = modes[index]

            if found.LogDensity > mode.LogDensity - Agreement then
                modes[index] <- mode, searches + 1

    modes.ToArray()

/// Quasi-Newton steps from the numerical Hessian, which is computed again if they gain more than 1e-4.
let rec private refine (problem: QuasiNewton.Problem) (tries: int) (start: EvaluatedPoint) =
    let curvature, maxSteps = Hessian.at problem start, 30 + 2 * start.Point.Length

    let next, hasStopped =
        QuasiNewton.iterate problem 1e-9 maxSteps (Hessian.positiveDefinite 1e-6 curvature) start

    let gain = next.LogDensity - start.LogDensity

    if gain > 1e-4 && tries > 0 then
        refine problem (tries - 1) next
    else
        next, curvature, gain < 1e-3 || (hasStopped && gain < Agreement)

/// A point taken to be the mode, with no search. None if the log posterior is not finite there.
let given (target: Target) (point: float[]) : Mode option =
    let problem = QuasiNewton.ofTarget target
    let start = QuasiNewton.evaluate problem point

    if Double.IsFinite start.LogDensity then
        Some {
            Point = point
            LogPosterior = start.LogDensity
            Curvature = Hessian.at problem start
            HasConverged = true
            LocalModes = [||]
            Searches = 0
        }
    else
        None

/// One search from `start`, with no Hessian: the cheap way to follow a mode as data or priors change.
let localMaximum (target: Target) (start: float[]) : EvaluatedPoint option =
    let inside = Array.map2 Unknowns.clamp target.Unknowns start
    let found, _ = QuasiNewton.maximise (QuasiNewton.ofTarget target) 1e-6 inside

    if Double.IsFinite found.LogDensity then
        Some found
    else
        None

/// The best mode found from the `starts`, and from `populations` genetic starts in each of up to three rounds. With few
/// parameters searches are cheap, and there are more. None if the log posterior was not finite at any point tried.
let find
    (workers: Workers)
    (random: RandomStream)
    (populations: int)
    (starts: float[][])
    (target: Target)
    : Mode option =
    let problem = QuasiNewton.ofTarget target

    let quantiles =
        target.Unknowns
        |> Array.map (fun unknown -> Array.init 65 (fun cell -> Unknowns.quantile unknown ((float cell + 0.1) / 64.2)))

    let populations =
        if populations = 0 then
            0
        else
            max populations (min 17 (3000 / pown quantiles.Length 2))

    let rec explore (round: int) (known: EvaluatedPoint[]) =
        let given = if round = 0 then starts else [||]

        let search index =
            let own = QuasiNewton.ofTarget target

            let start =
                if index < given.Length then
                    Array.map2 Unknowns.clamp target.Unknowns given[index]
                else
                    // A long evolution favours the widest mode, so every other one is short.
                    let place = index - given.Length
                    let generations = if place % 2 = 0 then 15 else 2
                    geneticStart own.LogDensity quantiles generations (random.Child(round).Child place)

            fst (QuasiNewton.maximise own 3e-4 start)

        let count = populations + (if round = 0 then given.Length else 1)

        let maxima =
            workers.Map("seeking the mode", count, search)
            |> Array.filter (fun found -> Double.IsFinite found.LogDensity)
            |> Array.append known

        // After n searches found w modes, the share of starts that lead to others is about w (w + 1) / n (n - 1)
        // (Boender and Rinnooy Kan, 1987). Modes far below the best are not counted.
        let modes = group problem maxima

        let rivals =
            modes
            |> Array.filter (fun (mode, _) -> mode.LogDensity > (fst modes[0]).LogDensity - 10.0)

        let isThorough =
            rivals.Length > 0
            && snd rivals[0] >= 2
            && float (rivals.Length * (rivals.Length + 1))
               <= 0.07 * float (maxima.Length * (maxima.Length - 1))

        if isThorough || round = 2 || populations = 0 then
            modes, maxima.Length
        else
            explore (round + 1) maxima

    match explore 0 [||] with
    | [||], _ -> None
    | modes, searches ->
        let found, curvature, hasConverged = refine problem 3 (fst modes[0])

        let localMode (mode: EvaluatedPoint, count: int) : LocalMode = {
            Point = mode.Point
            LogPosterior = mode.LogDensity
            Searches = count
        }

        Some {
            Point = found.Point
            LogPosterior = found.LogDensity
            Curvature = curvature
            HasConverged = hasConverged
            LocalModes = Array.map localMode (Array.updateAt 0 (found, snd modes[0]) modes)
            Searches = searches
        }
