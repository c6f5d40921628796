/// Chooses a `Perceptron`, tests its inputs, and drops those that do not matter.
module internal EstimationPipeline.Estimation.NetworkSelection

open System
open EstimationPipeline.Numerics
open EstimationPipeline.Estimation.Training

/// A network on some of the inputs, which keep their first numbers.
type Network = {
    Inputs: int[]
    Problem: Problem
    Trained: Trained
} with

    member this.Weights: float[] = this.Trained.Minimum.Point

/// The refits that converged under one scheme, each input's relevance, and the refits' draws of it.
type Tests = {
    Network: Network
    Refits: float[][]
    Measures: float[]
    Draws: float[][]
} with

    member this.PValue(places: int[]) : float =
        Relevance.pValue this.Measures this.Draws places

/// One input tried without. `Schwarz` is the smaller network's.
type Step = {
    Input: int
    PValue: float
    Schwarz: float
    IsDropped: bool
}

/// Tests hinge on which minimum is found, so a network that may be chosen gets this many times more starts.
let private effort = 10

/// The best network of each size. The three with the least SIC are tried again.
let candidates (workers: Workers) (random: RandomStream) (problem: Problem) (sizes: int[]) (starts: int) : Network[] =
    let first = trainEach workers (random.Child "starts") problem sizes starts
    let leaders = first |> Seq.sortBy _.Schwarz |> Seq.truncate 3 |> Seq.map _.Hidden

    trainEach workers (random.Child "more starts") problem (Seq.toArray leaders) (effort * starts)
    |> Array.append first
    |> Array.groupBy _.Hidden
    |> Array.map (fun (_, fits) -> {
        Inputs = Array.init problem.Data.Length id
        Problem = problem
        Trained = best fits
    })

let test (workers: Workers) (random: RandomStream) (scheme: Scheme) (draws: int) (network: Network) : Tests =
    let refits = refit workers random network.Problem scheme network.Trained draws

    {
        Network = network
        Refits = refits
        Measures = Relevance.measure network.Weights network.Problem.Data
        Draws = Relevance.nullDraws workers network.Weights network.Problem.Data refits
    }

/// Retrained from the old weights as well as from random ones.
let private without (workers: Workers) (random: RandomStream) (starts: int) (network: Network) (place: int) =
    let inputs, data =
        Array.removeAt place network.Inputs, Array.removeAt place network.Problem.Data

    let problem = { network.Problem with Data = data }

    let warm =
        Array.chunkBySize (inputs.Length + 3) network.Weights
        |> Array.collect (fun unit ->
            if unit.Length > 1 then
                Array.removeAt (place + 1) unit
            else
                unit)
        |> train problem

    let fresh =
        trainEach workers (random.Child inputs.Length) problem [| warm.Hidden |] (effort * starts)

    {
        Inputs = inputs
        Problem = problem
        Trained = List.minBy _.Minimum.Value [ warm; fresh[0] ]
    }

/// Drops the least relevant of the inputs that fail their test at `level`, for as long as that lowers SIC.
let eliminate
    (workers: Workers)
    (random: RandomStream)
    (starts: int)
    (level: float)
    (retest: Func<Network, Tests>)
    (full: Tests)
    : Tests * Step list =
    let rec from (tests: Tests) =
        let network = tests.Network

        match List.filter (fun place -> tests.PValue [| place |] > level) [ 0 .. network.Inputs.Length - 1 ] with
        | _ :: _ as failing when network.Inputs.Length > 1 ->
            let weakest = List.minBy (Array.get tests.Measures) failing
            let smaller = without workers random starts network weakest
            let isDropped = smaller.Trained.Schwarz < network.Trained.Schwarz

            let final, later =
                if isDropped then
                    from (retest.Invoke smaller)
                else
                    tests, []

            let step = {
                Input = network.Inputs[weakest]
                PValue = tests.PValue [| weakest |]
                Schwarz = smaller.Trained.Schwarz
                IsDropped = isDropped
            }

            final, step :: later
        | _ -> tests, []

    from full
