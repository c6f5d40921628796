/// Comparisons of rules by the variances of two targets. A rule with no unique stable solution has infinite ones.
module internal EstimationPipeline.Policy.RuleRanking

open System
open EstimationPipeline.Numerics

[<Struct>]
type Variances = { First: float; Second: float }

/// λ var(first) + (1 - λ) var(second). It is infinite if either variance is, even one with no weight.
let loss (weight: float) (variances: Variances) : float =
    if Double.IsFinite(variances.First + variances.Second) then
        weight * variances.First + (1.0 - weight) * variances.Second
    else
        infinity

/// The `count` rules with the lowest finite losses. Losses equal but for rounding keep the rules' own order.
let best (count: int) (losses: float[]) : int[] =
    [| 0 .. losses.Length - 1 |]
    |> Array.filter (fun rule -> Double.IsFinite losses[rule])
    |> Array.sortBy (fun rule -> struct (Math.Round(log losses[rule], 10), rule))
    |> Array.truncate count

/// The rules that no other beats in both variances, by increasing first variance.
let frontier (variances: Variances[]) : int[] =
    let keep (kept: int list, lowest: float) rule =
        if variances[rule].Second < lowest * (1.0 - 1e-9) then
            rule :: kept, variances[rule].Second
        else
            kept, lowest

    [| 0 .. variances.Length - 1 |]
    |> Array.filter (fun rule -> Double.IsFinite(loss 0.5 variances[rule]))
    |> Array.sortBy (fun rule -> variances[rule].First, variances[rule].Second, rule)
    |> Array.fold keep ([], infinity)
    |> fst
    |> List.rev
    |> List.toArray

/// The continuous minimum of `objective` near a grid rule's coefficients, within the grid's bounds.
let polish (objective: Func<float[], float>) (lower: float[]) (upper: float[]) (start: float[]) : NelderMead.Minimum =
    // Rounding the share lets a coefficient rest exactly on its bound.
    let decode =
        Array.mapi (fun axis angle -> lower[axis] + (upper[axis] - lower[axis]) * Math.Round(pown (sin angle) 2, 8))

    let encode =
        Array.mapi (fun axis value ->
            if upper[axis] > lower[axis] then
                asin (sqrt ((value - lower[axis]) / (upper[axis] - lower[axis])))
            else
                0.0)

    let search step =
        NelderMead.minimise
            {
                Step = step
                Tolerance = 1e-10
                MaxEvaluations = 150 * start.Length
            }
            (decode >> objective.Invoke)

    let found = (search 0.1 (encode start)).Point |> search 0.02
    let origin = objective.Invoke start

    if found.Value < origin then
        {
            found with
                Point = decode found.Point
        }
    else
        { Point = start; Value = origin }

/// Whether rounding one coefficient to two decimals, as tables do, could leave no unique stable solution.
let isOnEdge (objective: Func<float[], float>) (lower: float[]) (upper: float[]) (point: float[]) : bool =
    Seq.allPairs (Array.indexed point) [ -0.005; 0.005 ]
    |> Seq.map (fun ((axis, value), step) ->
        Array.updateAt axis (Math.Clamp(value + step, lower[axis], upper[axis])) point)
    |> Seq.exists (objective.Invoke >> Double.IsFinite >> not)
