/// Searches for the preferences whose optimal rule is closest to what the bank did.
module internal EstimationPipeline.Policy.Calibration

open System
open EstimationPipeline.Numerics

type Method =
    /// A genetic algorithm on each of `islands` stretches of log(1 - δ); the winners and the profile's dips are polished.
    | Islands of islands: int * settings: Genetic.Settings
    /// The dissertation's search: `runs` independent runs on δ and raw weights from 0 to `maxWeight`, unpolished.
    | Plain of runs: int * maxWeight: float * settings: Genetic.Settings
    /// Every weight vector in multiples of 1 / steps, at each of the profile's discount factors in the range.
    | Grid of steps: int

type Search = {
    Method: Method
    Range: DiscountRange
    /// Ascending discount factors for the profile.
    ProfileDiscounts: float[]
}

/// One run or island of the genetic algorithm.
type Run = {
    Result: Candidate
    /// The fittest of the last generation, with its weights as they were.
    Found: Preferences
    Evolution: Genetic.Evolution
}

/// Starts for `recalibrate`: an estimate, its profile, and weights spread over the simplex at its discount factor.
let startsFrom (best: Preferences) (profile: Preferences[]) : Preferences[] =
    let spread =
        DiscountProfile.spreadWeights best.Weights.Length (6 * best.Weights.Length)
        |> Array.map (fun weights -> { best with Weights = weights })

    Array.concat [
        [| best |]
        profile |> Array.filter (fun point -> Double.IsFinite(Array.sum point.Weights))
        spread
    ]

type Outcome = {
    /// Its weights sum to 1. Its msd is infinite when no preferences have a stabilising rule.
    Best: Candidate
    Runs: Run[]
    /// At the search's discount factors and at the best one, ascending.
    Profile: Candidate[]
} with

    member this.Starts: Preferences[] =
        startsFrom this.Best.Preferences (Array.map _.Preferences this.Profile)

let dissertationSettings: Genetic.Settings = {
    Population = 40
    Selection = Genetic.Roulette
    CrossoverRate = 0.6
    Mutation = Genetic.Uniform
    MutationRate = 0.3
    Elite = 0
    MaxGenerations = 500
    StallGenerations = None
    TargetCost = None
    MaxSeconds = None
}

let islandSettings: Genetic.Settings = {
    dissertationSettings with
        Population = 20
        Selection = Genetic.Tournament 2
        Mutation = Genetic.NonUniform 2.0
        Elite = 1
        MaxGenerations = 25
}

[<Literal>]
let DefaultIslands = 8

/// The number of weight vectors on a grid.
let gridSize (terms: int) (steps: int) : float =
    MathNet.Numerics.Combinatorics.CombinationsWithRepetition(terms, steps)

/// Every vector of `terms` weights in multiples of 1 / steps that sum to 1.
let gridWeights (terms: int) (steps: int) : float[] seq =
    let rec split parts left =
        if parts = 1 then
            Seq.singleton [ left ]
        else
            seq { 0..left }
            |> Seq.collect (fun first -> split (parts - 1) (left - first) |> Seq.map (fun rest -> first :: rest))

    split terms steps
    |> Seq.map (Seq.map (fun part -> float part / float steps) >> Seq.toArray)

/// `startTimer` starts a clock and returns its reader in seconds. Only a time limit makes the result depend on it.
let calibrate
    (workers: Workers)
    (random: RandomStream)
    (startTimer: Func<Func<float>>)
    (evidence: Evidence)
    (search: Search)
    : Outcome =
    let range = search.Range
    let terms = evidence.Economy.Loss.Length
    let fit = RuleFit evidence

    let evolve
        settings
        (index: int)
        bounds
        (decode: float[] -> Preferences)
        (finish: RuleFit -> Preferences -> Candidate)
        =
        let own = RuleFit evidence
        let timer = startTimer.Invoke()

        let evolution =
            Genetic.minimise settings (random.Child index) timer.Invoke bounds (fun genes ->
                (own.Score(decode genes)).Msd)

        {
            Result = finish own (PreferenceSpace.normalise (decode evolution.Fittest.Genes))
            Found = decode evolution.Fittest.Genes
            Evolution = evolution
        }

    let island count settings index =
        let bounds =
            Array.append (Array.create (terms - 1) (0.0, 0.5 * Math.PI)) [|
                float index / float count, float (index + 1) / float count
            |]

        let decode genes = {
            Discount = PreferenceSpace.discountAt range (Array.last genes)
            Weights = PreferenceSpace.weightsAt terms genes
        }

        evolve settings index bounds decode (fun own -> PreferenceSpace.polish own range 1e-9)

    let plainRun maxWeight settings index =
        let bounds =
            Array.append [| range.Lower, range.Upper |] (Array.create terms (0.0, maxWeight))

        let decode (genes: float[]) = {
            Discount = Math.Clamp(genes[0], range.Lower, range.Upper)
            Weights = Array.tail genes
        }

        evolve settings index bounds decode _.Score

    let runs =
        match search.Method with
        | Islands(count, settings) -> workers.Map("islands", count, island count settings)
        | Plain(count, maxWeight, settings) -> workers.Map("genetic runs", count, plainRun maxWeight settings)
        | Grid _ -> [||]

    let results = Array.map _.Result runs

    let profile =
        DiscountProfile.compute workers evidence (Array.map _.Preferences.Weights results) search.ProfileDiscounts

    let best =
        match search.Method with
        | Plain _ -> Array.minBy _.Msd results
        | Islands _ ->
            let dips =
                profile
                |> Array.filter (_.Preferences.Discount >> range.Holds)
                |> DiscountProfile.basins 0.0

            let leader =
                dips
                |> Array.map (_.Preferences >> PreferenceSpace.polish fit range 1e-9)
                |> Array.append results
                |> Array.minBy _.Msd

            PreferenceSpace.polishFully fit range leader.Preferences
        | Grid steps ->
            let discounts =
                search.ProfileDiscounts
                |> Array.filter range.Holds
                |> Array.append [| range.Lower; range.Upper |]
                |> Array.distinct

            let bestAt index =
                let own = RuleFit evidence

                gridWeights terms steps
                |> Seq.map (fun weights ->
                    own.Score {
                        Discount = discounts[index]
                        Weights = weights
                    })
                |> Seq.minBy _.Msd

            workers.Map("grid", discounts.Length, bestAt) |> Array.minBy _.Msd

    let atBest =
        DiscountProfile.compute Workers.Serial evidence [| best.Preferences.Weights |] [| best.Preferences.Discount |]

    {
        Best = best
        Runs = runs
        Profile =
            Array.concat [ [| best |]; atBest; profile ]
            |> Array.groupBy _.Preferences.Discount
            |> Array.map (snd >> Array.minBy _.Msd)
            |> Array.sortBy _.Preferences.Discount
    }

/// A search at a small fraction of the cost, for data close to some already calibrated. It polishes the first of
/// `starts`, and the best-fitting one among low and among high discount factors.
let recalibrate (evidence: Evidence) (range: DiscountRange) (starts: Preferences[]) : Candidate =
    let fit = RuleFit evidence
    let middle = PreferenceSpace.discountAt range 0.4

    let within (start: Preferences) = {
        start with
            Discount = Math.Clamp(start.Discount, range.Lower, range.Upper)
    }

    starts
    |> Array.map (within >> fit.Score)
    |> Array.groupBy (fun candidate -> candidate.Preferences.Discount < middle)
    |> Array.map (snd >> Array.minBy _.Msd >> _.Preferences)
    |> Array.append [| within starts[0] |]
    |> Array.distinct
    |> Array.map (PreferenceSpace.polish fit range 1e-6)
    |> Array.minBy _.Msd
