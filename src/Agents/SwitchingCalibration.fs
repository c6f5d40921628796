/// Fits the switching model to a survey's mean and standard deviation.
module internal EstimationPipeline.Agents.SwitchingCalibration

open System
open EstimationPipeline.Numerics
open EstimationPipeline.Agents.Switching

/// By period, with NaN where there was no survey.
type Survey = { Mean: float[]; Deviation: float[] }

type Fit = {
    Behaviour: Behaviour
    Distance: float
}

/// Almeida's equation 2.14: over the surveyed periods, the sum of the squared gaps in the mean, in the standard
/// deviation and in the mean's first two autocorrelations.
let distance (survey: Survey) (history: History) : float =
    let rows =
        [| 0 .. survey.Mean.Length - 1 |]
        |> Array.filter (fun row -> Double.IsFinite(survey.Mean[row] + survey.Deviation[row]))

    let observed, simulated =
        Array.map (Array.get survey.Mean) rows, Array.map (Array.get history.Mean) rows

    let persistence =
        pown
            (Dense.norm (
                Array.map2 (-) (Correlogram.autocorrelations 2 observed) (Correlogram.autocorrelations 2 simulated)
            ))
            2

    rows
    |> Array.sumBy (fun row ->
        pown (survey.Mean[row] - history.Mean[row]) 2
        + pown (survey.Deviation[row] - history.Deviation[row]) 2
        + persistence)

/// The paper's box: β to 20, costs to 3, α and J to 10, r to 15 and p to 1. A point holds each one's share of its range.
/// Only differences of costs matter, so the lowest is set to zero.
let private decode (world: World) (template: Behaviour) (point: float[]) =
    let count = template.Costs.Length
    let costs = point[1..count] |> Array.map ((*) 3.0)
    let widest = min 15 ((world.Agents - 1) / 2)

    let society (old: Society) = {
        old with
            PrivateWeight = 10.0 * point[count + 1]
            SocialWeight = 10.0 * point[count + 2]
            Rewiring = point[count + 3]
            Radius = min widest (1 + int (float widest * point[count + 4]))
    }

    {
        Intensity = 20.0 * point[0]
        Costs = costs |> Array.map (fun cost -> cost - Array.min costs)
        Society = Option.map society template.Society
    }

/// Random starts, then Nelder-Mead from the best few, all on common random numbers. `template` says whether there is a network.
let calibrate
    (workers: Workers)
    (random: RandomStream)
    (world: World)
    (survey: Survey)
    (template: Behaviour)
    (starts: int)
    : Fit =
    let size = 1 + template.Costs.Length + (if template.Society.IsSome then 4 else 0)
    let common, opening = random.Child "common", equalStart world

    let objective point =
        distance survey (simulate common world (decode world template point) opening)

    let startAt (index: int) =
        let stream = random.Child index
        Array.init size (fun _ -> stream.Uniform())

    let scores = workers.Map("random starts", starts, startAt >> objective)

    let leaders =
        [| 0 .. starts - 1 |]
        |> Array.sortBy (fun index ->
            (if Double.IsNaN scores[index] then
                 infinity
             else
                 scores[index]),
            index)
        |> Array.truncate 4

    // Whole agents make the objective a staircase, on which a simplex stalls; so it restarts, smaller each time.
    let refine (index: int) =
        let inside = Array.map (fun angle -> pown (sin angle) 2)

        let restart point step =
            (NelderMead.minimise
                {
                    Step = step
                    Tolerance = 1e-5
                    MaxEvaluations = 30 * size
                }
                (inside >> objective)
                point)
                .Point

        let point =
            List.fold restart (startAt leaders[index] |> Array.map (sqrt >> asin)) [ 0.2; 0.1; 0.03 ]
            |> inside

        {
            Behaviour = decode world template point
            Distance = objective point
        }

    workers.Map("refining", leaders.Length, refine) |> Array.minBy _.Distance
