/// Finds the posterior's mode with no tuning. Separate populations, drawn from the prior, evolve briefly; the fittest
/// of each, and the initial values, then climb to a local mode. More follow while the climbs disagree.
module internal EstimationPipeline.Estimation.ModeSearch

open System
open EstimationPipeline.Numerics

type LocalMode = {
    Point: float[]
    LogPosterior: float
    /// The number of climbs that ended here.
    Searches: int
}

type Mode = {
    Point: float[]
    LogPosterior: float
    Curvature: Hessian.Curvature
    /// False if the last steps were still gaining.
    HasConverged: bool
    /// Every local mode found, from the highest, which is `Peak`. Empty if the point was given and not sought.
    LocalModes: LocalMode[]
    /// The number of climbs that found a value.
    Searches: int
}

/// Climbs whose heights differ by less than this have found equally good points.
[<Literal>]
let private Agreement = 0.02

/// The fittest of a population whose genes are positions in each prior, between tabulated quantiles.
let private evolve (surface: QuasiNewton.Problem) (quantiles: float[][]) (generations: int) (random: RandomStream) =
    let size = quantiles.Length

    let express =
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

    let evolution =
        Genetic.minimise
            settings
            random
            (fun () -> 0.0)
            (Array.create size (0.0, 1.0))
            (express >> surface.LogDensity >> (~-))

    express evolution.Fittest.Genes

/// Two peaks are one unless the straight path between them dips below the lower.
let private isSameHill (surface: QuasiNewton.Problem) (higher: LocalMode) (lower: EvaluatedPoint) =
    [ 0.02; 0.1; 0.3; 0.5; 0.8 ]
    |> List.forall (fun share ->
        let point =
            Array.map2 (fun low high -> low + share * (high - low)) lower.Point higher.Point

        surface.LogDensity point > lower.LogDensity - Agreement)

let private localMode (searches: int) (peak: EvaluatedPoint) : LocalMode = {
    Point = peak.Point
    LogPosterior = peak.LogDensity
    Searches = searches
}

let private group (surface: QuasiNewton.Problem) (peaks: EvaluatedPoint[]) : LocalMode[] =
    let add (summits: LocalMode[]) (peak: EvaluatedPoint) =
        match summits |> Array.tryFindIndex (fun summit -> isSameHill surface summit peak) with
        | Some index ->
            let agrees = peak.LogDensity > summits[index].LogPosterior - Agreement

            Array.updateAt
                index
                {
                    summits[index] with
                        Searches = summits[index].Searches + (if agrees then 1 else 0)
                }
                summits
        | None -> Array.append summits [| localMode 1 peak |]

    peaks |> Seq.sortByDescending _.LogDensity |> Seq.fold add [||]

/// Newton's steps on the measured curvature, which is measured again if they went far.
let private finish (surface: QuasiNewton.Problem) (start: LocalMode) =
    let rec polish (peak: EvaluatedPoint) (tries: int) =
        let shape = Hessian.at surface peak

        let next, hasSettled =
            QuasiNewton.steps surface 1e-9 (30 + 2 * peak.Point.Length) (Hessian.positiveDefinite 1e-6 shape) peak

        let gain = next.LogDensity - peak.LogDensity

        if gain > 1e-4 && tries > 0 then
            polish next (tries - 1)
        else
            next, shape, gain < 1e-3 || (hasSettled && gain < Agreement)

    let first = {
        Point = start.Point
        LogDensity = start.LogPosterior
    }

    polish first 3

/// A point taken to be the mode, as it stands. None if the posterior has no value there.
let given (target: Target) (point: float[]) : Mode option =
    let surface = QuasiNewton.ofTarget target

    let value = surface.LogDensity point

    if Double.IsFinite value then
        Some {
            Point = point
            LogPosterior = value
            Curvature = Hessian.at surface { Point = point; LogDensity = value }
            HasConverged = true
            LocalModes = [||]
            Searches = 0
        }
    else
        None

/// The local mode above `start`, without its curvature: the cheap way to follow a mode as data or priors change.
let localMaximum (target: Target) (start: float[]) : EvaluatedPoint option =
    QuasiNewton.maximise (QuasiNewton.ofTarget target) 1e-6 (Array.map2 Unknowns.clamp target.Unknowns start)
    |> fst
    |> Some
    |> Option.filter (fun peak -> Double.IsFinite peak.LogDensity)

/// The best mode above the `starts` and above evolved points: `populations` of them in each of up to three rounds, or
/// more if there are few parameters, since climbs are then cheap. With no populations, only the starts climb.
/// None if the posterior had no value at any point tried.
let find
    (workers: Workers)
    (random: RandomStream)
    (populations: int)
    (starts: float[][])
    (target: Target)
    : Mode option =
    let surface = QuasiNewton.ofTarget target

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

        let climb index =
            let own = {
                surface with
                    LogDensity = LogPosterior(target).At
            }

            let start =
                if index < given.Length then
                    Array.map2 Unknowns.clamp target.Unknowns given[index]
                else
                    // A long evolution favours the broadest hill, so every other one is short.
                    let place = index - given.Length
                    evolve own quantiles (if place % 2 = 0 then 15 else 2) (random.Child(round).Child place)

            fst (QuasiNewton.maximise own 3e-4 start)

        let count =
            if round = 0 then
                given.Length + populations
            else
                populations + 1

        let peaks =
            workers.Map("seeking the mode", count, climb)
            |> Array.filter (fun peak -> Double.IsFinite peak.LogDensity)
            |> Array.append known

        // After n climbs to w summits, the share of starts that lead to others is about w (w + 1) / n (n - 1)
        // (Boender and Rinnooy Kan, 1987). Summits far below the best are no sign of a rugged top.
        let summits = group surface peaks

        let rivals =
            summits
            |> Array.filter (fun summit -> summit.LogPosterior > summits[0].LogPosterior - 10.0)

        let isSettled =
            rivals.Length > 0
            && rivals[0].Searches >= 2
            && float (rivals.Length * (rivals.Length + 1))
               <= 0.07 * float (peaks.Length * (peaks.Length - 1))

        if isSettled || round = 2 || populations = 0 then
            summits, peaks.Length
        else
            explore (round + 1) peaks

    match explore 0 [||] with
    | [||], _ -> None
    | summits, climbs ->
        let peak, shape, hasConverged = finish surface summits[0]

        Some {
            Point = peak.Point
            LogPosterior = peak.LogDensity
            Curvature = shape
            HasConverged = hasConverged
            LocalModes = Array.updateAt 0 (localMode summits[0].Searches peak) summits
            Searches = climbs
        }
