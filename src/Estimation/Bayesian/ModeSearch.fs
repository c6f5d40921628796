/// Finds the posterior's mode with no tuning. Separate populations, drawn from the prior, evolve briefly; the fittest
/// of each, and the initial values, then climb to a local mode. More follow while the climbs disagree.
module internal EstimationPipeline.Estimation.ModeSearch

open System
open EstimationPipeline.Numerics

type Summit = {
    Peak: Peak
    /// The number of climbs that ended here.
    Climbs: int
}

type Mode = {
    Peak: Peak
    Shape: Curvature.Shape
    /// False if the last steps were still gaining.
    HasConverged: bool
    /// Every local mode found, from the highest, which is `Peak`. Empty if the point was given and not sought.
    Summits: Summit[]
    /// The number of climbs that found a value.
    Climbs: int
}

/// Climbs whose heights differ by less than this have found equally good points.
[<Literal>]
let private Agreement = 0.02

/// The fittest of a population whose genes are positions in each prior, between tabulated quantiles.
let private evolve (surface: Ascent.Surface) (quantiles: float[][]) (generations: int) (random: RandomStream) =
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
            (express >> surface.Height >> (~-))

    express evolution.Fittest.Genes

/// Two peaks are one unless the straight path between them dips below the lower.
let private isSameHill (surface: Ascent.Surface) (higher: Peak) (lower: Peak) =
    [ 0.02; 0.1; 0.3; 0.5; 0.8 ]
    |> List.forall (fun share ->
        let point =
            Array.map2 (fun low high -> low + share * (high - low)) lower.Point higher.Point

        surface.Height point > lower.Value - Agreement)

let private group (surface: Ascent.Surface) (peaks: Peak[]) : Summit[] =
    let add (summits: Summit[]) (peak: Peak) =
        match
            summits
            |> Array.tryFindIndex (fun summit -> isSameHill surface summit.Peak peak)
        with
        | Some index ->
            let agrees = peak.Value > summits[index].Peak.Value - Agreement

            Array.updateAt
                index
                {
                    summits[index] with
                        Climbs = summits[index].Climbs + (if agrees then 1 else 0)
                }
                summits
        | None -> Array.append summits [| { Peak = peak; Climbs = 1 } |]

    peaks |> Seq.sortByDescending _.Value |> Seq.fold add [||]

/// Newton's steps on the measured curvature, which is measured again if they went far.
let private finish (surface: Ascent.Surface) (start: Peak) =
    let rec polish (peak: Peak) (tries: int) =
        let shape = Curvature.measure surface peak

        let next, hasSettled =
            Ascent.steps surface 1e-9 (30 + 2 * peak.Point.Length) (Curvature.definite 1e-6 shape) peak

        let gain = next.Value - peak.Value

        if gain > 1e-4 && tries > 0 then
            polish next (tries - 1)
        else
            next, shape, gain < 1e-3 || (hasSettled && gain < Agreement)

    polish start 3

/// A point taken to be the mode, as it stands. None if the posterior has no value there.
let given (target: Target) (point: float[]) : Mode option =
    let surface = Ascent.ofTarget target

    Some {
        Point = point
        Value = surface.Height point
    }
    |> Option.filter (fun peak -> Double.IsFinite peak.Value)
    |> Option.map (fun peak -> {
        Peak = peak
        Shape = Curvature.measure surface peak
        HasConverged = true
        Summits = [||]
        Climbs = 0
    })

/// The local mode above `start`, without its curvature: the cheap way to follow a mode as data or priors change.
let follow (target: Target) (start: float[]) : Peak option =
    Ascent.climb (Ascent.ofTarget target) 1e-6 (Array.map2 Unknowns.clamp target.Unknowns start)
    |> fst
    |> Some
    |> Option.filter (fun peak -> Double.IsFinite peak.Value)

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
    let surface = Ascent.ofTarget target

    let quantiles =
        target.Unknowns
        |> Array.map (fun unknown -> Array.init 65 (fun cell -> Unknowns.quantile unknown ((float cell + 0.1) / 64.2)))

    let populations =
        if populations = 0 then
            0
        else
            max populations (min 17 (3000 / pown quantiles.Length 2))

    let rec explore (round: int) (known: Peak[]) =
        let given = if round = 0 then starts else [||]

        let climb index =
            let own = {
                surface with
                    Height = LogPosterior(target).At
            }

            let start =
                if index < given.Length then
                    Array.map2 Unknowns.clamp target.Unknowns given[index]
                else
                    // A long evolution favours the broadest hill, so every other one is short.
                    let place = index - given.Length
                    evolve own quantiles (if place % 2 = 0 then 15 else 2) (random.Child(round).Child place)

            fst (Ascent.climb own 3e-4 start)

        let count =
            if round = 0 then
                given.Length + populations
            else
                populations + 1

        let peaks =
            workers.Map("seeking the mode", count, climb)
            |> Array.filter (fun peak -> Double.IsFinite peak.Value)
            |> Array.append known

        // After n climbs to w summits, the share of starts that lead to others is about w (w + 1) / n (n - 1)
        // (Boender and Rinnooy Kan, 1987). Summits far below the best are no sign of a rugged top.
        let summits = group surface peaks

        let rivals =
            summits
            |> Array.filter (fun summit -> summit.Peak.Value > summits[0].Peak.Value - 10.0)

        let isSettled =
            rivals.Length > 0
            && rivals[0].Climbs >= 2
            && float (rivals.Length * (rivals.Length + 1))
               <= 0.07 * float (peaks.Length * (peaks.Length - 1))

        if isSettled || round = 2 || populations = 0 then
            summits, peaks.Length
        else
            explore (round + 1) peaks

    match explore 0 [||] with
    | [||], _ -> None
    | summits, climbs ->
        let peak, shape, hasConverged = finish surface summits[0].Peak

        Some {
            Peak = peak
            Shape = shape
            HasConverged = hasConverged
            Summits = Array.updateAt 0 { summits[0] with Peak = peak } summits
            Climbs = climbs
        }
