/// A real-coded genetic algorithm that minimises a non-negative cost over a box. Fitness is 1 / cost.
module internal EstimationPipeline.Numerics.Genetic

open System

type Selection =
    /// In proportion to fitness.
    | Roulette
    /// The fittest of `size` individuals drawn at random.
    | Tournament of size: int

type Mutation =
    /// The gene is drawn afresh from its range.
    | Uniform
    /// The gene moves towards a bound by the share 1 - r^((1 - t/T)^degree) of the way, r uniform.
    | NonUniform of degree: float

type StopReason =
    | Generations
    | Time
    | Stall
    | Target

type Settings = {
    Population: int
    Selection: Selection
    /// The probability that a pair is recombined by arithmetic crossover.
    CrossoverRate: float
    Mutation: Mutation
    /// The probability that each gene mutates.
    MutationRate: float
    /// The number of fittest individuals that pass unchanged to the next generation.
    Elite: int
    MaxGenerations: int
    /// Stop after this many generations with no new best.
    StallGenerations: int option
    /// Stop once the cost is this low.
    TargetCost: float option
    MaxSeconds: float option
}

type Individual = { Genes: float[]; Cost: float }

type Evolution = {
    /// The fittest of the last generation. Without an elite, an earlier one may have been fitter.
    Fittest: Individual
    /// The lowest cost within each generation, from generation 0.
    Costs: float[]
    Stopped: StopReason
}

/// A function that draws one parent.
let selector (selection: Selection) (random: RandomStream) (population: Individual[]) : unit -> Individual =
    let anyone () =
        population[random.Below population.Length]

    match selection with
    | Tournament size -> fun () -> Array.init size (fun _ -> anyone ()) |> Array.minBy _.Cost
    | Roulette ->
        let wheel =
            population
            |> Array.scan (fun sum individual -> sum + 1.0 / max individual.Cost 1e-300) 0.0

        let total = Array.last wheel

        fun () ->
            if total > 0.0 then
                let found = Array.BinarySearch(wheel, random.Uniform() * total)
                population[min (population.Length - 1) (if found >= 0 then found else ~~~found - 1)]
            else
                anyone ()

/// The children (1 - share) x + share y and share x + (1 - share) y.
let crossover (share: float) (first: float[]) (second: float[]) : float[] * float[] =
    let blend = Array.map2 (fun own other -> (1.0 - share) * own + share * other)
    blend first second, blend second first

/// A mutated gene, when the share `elapsed` of the generations has passed.
let mutate
    (mutation: Mutation)
    (random: RandomStream)
    (elapsed: float)
    (lower: float, upper: float)
    (gene: float)
    : float =
    match mutation with
    | Uniform -> lower + random.Uniform() * (upper - lower)
    | NonUniform degree ->
        let bound = if random.Below 2 = 0 then upper else lower
        gene + (bound - gene) * (1.0 - random.Uniform() ** ((1.0 - elapsed) ** degree))

/// `seconds` reads the time since the start, and is called only under `MaxSeconds`.
let minimise
    (settings: Settings)
    (random: RandomStream)
    (seconds: unit -> float)
    (bounds: (float * float)[])
    (cost: float[] -> float)
    : Evolution =
    let evaluate genes =
        let value = cost genes

        {
            Genes = genes
            Cost = if Double.IsNaN value then infinity else value
        }

    let breed (population: Individual[]) (elapsed: float) =
        // Parents are drawn independently, so neighbours already form random pairs.
        let parent = selector settings.Selection random population

        let children =
            Array.init (population.Length - settings.Elite) (fun _ -> (parent ()).Genes)

        for pair in 0 .. children.Length / 2 - 1 do
            if random.Uniform() < settings.CrossoverRate then
                let first, second =
                    crossover (random.Uniform()) children[2 * pair] children[2 * pair + 1]

                children[2 * pair] <- first
                children[2 * pair + 1] <- second

        let vary range gene =
            if random.Uniform() < settings.MutationRate then
                mutate settings.Mutation random elapsed range gene
            else
                gene

        let elite =
            population |> Seq.sortBy _.Cost |> Seq.take settings.Elite |> Seq.toArray

        Array.append elite (Array.map (Array.map2 vary bounds >> evaluate) children)

    let costs = ResizeArray()

    let rec evolve (population: Individual[]) (record: float) (stalled: int) =
        let fittest = Array.minBy _.Cost population
        let generation = costs.Count

        let stalled =
            if fittest.Cost < record || generation = 0 then
                0
            else
                stalled + 1

        costs.Add fittest.Cost

        let stop reason = {
            Fittest = fittest
            Costs = costs.ToArray()
            Stopped = reason
        }

        if Option.exists (fun target -> fittest.Cost <= target) settings.TargetCost then
            stop Target
        elif Option.exists (fun limit -> stalled >= limit) settings.StallGenerations then
            stop Stall
        elif generation >= settings.MaxGenerations then
            stop Generations
        elif Option.exists (fun limit -> seconds () >= limit) settings.MaxSeconds then
            stop Time
        else
            evolve
                (breed population (float generation / float settings.MaxGenerations))
                (min record fittest.Cost)
                stalled

    let founder _ =
        bounds
        |> Array.map (fun range -> mutate Uniform random 0.0 range 0.0)
        |> evaluate

    evolve (Array.init settings.Population founder) infinity 0
