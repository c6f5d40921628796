/// Preferences without a likelihood: hold the economy and its history, and find the weights whose rule tracks a variable.
module internal EstimationPipeline.Policy.RuleTracking

open System
open EstimationPipeline.Numerics

/// By period, in deviations from the steady state. A state is NaN throughout if the history does not have it, as with
/// the multipliers of a commitment.
type History = {
    States: float[,]
    Shocks: float[,]
    Actual: float[]
}

type Run = { Weights: float[]; Msd: float }

/// The history that another model's smoothed `variables` and `shocks` give, by period, about its steady state `means`.
/// Each source is a column of those, or -1 if there is none: the state is then NaN, and the shock 0.
let history
    (variables: float[,])
    (means: float[])
    (shocks: float[,])
    (stateSources: int[], shockSources: int[], actualSource: int)
    : History =
    let deviations =
        variables |> Array2D.mapi (fun _ entry value -> value - means[entry])

    let select (sources: int[]) (missing: float) (table: float[,]) =
        Array2D.init (Array2D.length1 table) sources.Length (fun period column ->
            if sources[column] < 0 then
                missing
            else
                table[period, sources[column]])

    {
        States = select stateSources nan deviations
        Shocks = select shockSources 0.0 shocks
        Actual = deviations[*, actualSource]
    }

/// What the rule prescribes for an entry of y, given each period's shocks and the last one's states; NaN in the first.
/// States that the history lacks start at zero, and follow the rule.
let prescribed (rule: DecisionRule) (entry: int) (history: History) : float[] =
    let mutable carried = Array.zeroCreate rule.States.Length
    let path = Array.create history.Actual.Length nan

    for period in 1 .. path.Length - 1 do
        let held, shocks = history.States[period - 1, *], history.Shocks[period, *]

        let states =
            Array.map2 (fun known own -> if Double.IsNaN known then own else known) held carried

        let value row =
            Dense.dot rule.Transition[row, *] states + Dense.dot rule.Impact[row, *] shocks

        path[period] <- value entry
        carried <- Array.map2 (fun known row -> if Double.IsNaN known then value row else 0.0) held rule.States

    path

/// The mean squared deviation of a path from the actual one, after the first period.
let msd (history: History) (path: float[]) : float =
    Seq.map2 (fun own actual -> (own - actual) ** 2.0) path history.Actual
    |> Seq.skip 1
    |> Seq.average

/// One run of the genetic algorithm, polished by the simplex. A gene g stands for the weight g / (1 - g), within
/// `lower` and `upper`, so that weights above and below 1 get the same room.
let search (random: RandomStream) (lower: float[]) (upper: float[]) (cost: Func<float[], float>) : Run =
    let weights (genes: float[]) =
        genes
        |> Array.mapi (fun index gene -> Math.Clamp(gene / (1.0 - gene), lower[index], upper[index]))

    let most = 0.999
    let ofGenes = Func<float[], float>(weights >> cost.Invoke)
    let box = Array.create lower.Length (0.0, most)

    let evolved =
        Genetic.minimise Calibration.islandSettings random (fun () -> 0.0) box ofGenes.Invoke

    match SimpleRule.search ofGenes (Array.map fst box) (Array.map snd box) evolved.Fittest.Genes with
    | Some optimum -> {
        Weights = weights optimum.Point
        Msd = optimum.Loss
      }
    | None -> {
        Weights = weights evolved.Fittest.Genes
        Msd = infinity
      }
