/// Finds the posterior's mode with no tuning. Separate populations, drawn from the prior, evolve briefly; the fittest
/// of each, and the initial values, then climb to a local mode. More follow until two climbs agree on the highest.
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
let private evolve (surface: Ascent.Surface) (quantiles: float[][]) (random: RandomStream) =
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
        MaxGenerations = 15
        StallGenerations = None
        TargetCost = None
        MaxSeconds = None
    }

    let evolution =
        Genetic.minimise settings random (fun () -> 0.0) (Array.create size (0.0, 1.0)) (fun genes ->
            -surface.Height(express genes))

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

/// The best mode above the `starts` and above `populations` evolved points, a round, for up to three rounds.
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
                    evolve own quantiles (random.Child(round).Child(index - given.Length))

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

        let best = peaks |> Array.fold (fun most peak -> max most peak.Value) -infinity
        let agreeing = peaks |> Array.filter (fun peak -> peak.Value > best - Agreement)

        if agreeing.Length >= 2 || round = 2 || populations = 0 then
            peaks
        else
            explore (round + 1) peaks

    let peaks = explore 0 [||]

    match group surface peaks with
    | [||] -> None
    | summits ->
        let peak, shape, hasConverged = finish surface summits[0].Peak

        Some {
            Peak = peak
            Shape = shape
            HasConverged = hasConverged
            Summits = Array.updateAt 0 { summits[0] with Peak = peak } summits
            Climbs = peaks.Length
        }
