/// The best fit at each discount factor. It shows the objective's basins, and uses no random numbers.
module internal EstimationPipeline.Policy.DiscountProfile

open System
open EstimationPipeline.Numerics

/// Round discount factors within the range, closer together near 1, and the range's ends.
let defaultDiscounts (range: DiscountRange) : float[] =
    [|
        0.01
        0.04
        0.1
        0.25
        0.5
        0.65
        0.75
        0.85
        0.9
        0.93
        0.95
        0.97
        0.98
        0.985
        0.99
        0.993
        0.995
        0.998
        0.999
        0.9995
        0.9999
    |]
    |> Array.filter (fun discount -> discount > range.Lower && discount < range.Upper)
    |> Array.append [| range.Lower; range.Upper |]
    |> Array.distinct
    |> Array.sort

/// `count` weight vectors spread evenly in angle, by the Kronecker sequence of the generalised golden ratio.
let spreadWeights (terms: int) (count: int) : float[][] =
    let ratio =
        Seq.fold (fun root _ -> (1.0 + root) ** (1.0 / float terms)) 2.0 (seq { 1..40 })

    let angle index axis =
        0.5 * Math.PI * ((0.5 + float index / pown ratio (axis + 1)) % 1.0)

    Array.init count (fun index -> PreferenceSpace.weightsAt terms (Array.init (terms - 1) (angle index)))

let private polishAt (fit: RuleFit) (discount: float) (weights: float[]) =
    PreferenceSpace.polish fit { Lower = discount; Upper = discount } 1e-9 {
        Discount = discount
        Weights = weights
    }

/// The best weights at each of the ascending `discounts`. `known` weights are tried as a start everywhere.
let compute (workers: Workers) (evidence: Evidence) (known: float[][]) (discounts: float[]) : Candidate[] =
    let terms = evidence.Economy.Loss.Length
    let starts = Array.append known (spreadWeights terms (1 + 24 * (terms - 1)))

    let fromScratch index =
        let fit = RuleFit evidence

        starts
        |> Seq.sortBy (fun weights -> fit.Msd(discounts[index], weights))
        |> Seq.truncate terms
        |> Seq.map (polishAt fit discounts[index])
        |> Seq.minBy _.Msd

    let profile = workers.Map("profile", discounts.Length, fromScratch)

    // A narrow valley found at one discount factor usually runs on to its neighbours.
    let fit = RuleFit evidence

    let borrow (source: int) (target: int) =
        let weights = profile[source].Preferences.Weights

        if Dense.norm (Array.map2 (-) weights profile[target].Preferences.Weights) > 0.05 then
            profile[target] <- Array.minBy _.Msd [| profile[target]; polishAt fit discounts[target] weights |]

    for index in 1 .. profile.Length - 1 do
        borrow (index - 1) index

    for index in profile.Length - 1 .. -1 .. 1 do
        borrow index (index - 1)

    profile

/// The profile's local minima, best first. A dip counts when a ridge at least `depth` higher, as a share of its msd,
/// parts it from every better point.
let basins (depth: float) (profile: Candidate[]) : Candidate[] =
    let isEnclosed (index: int) (direction: int) =
        let rec look position =
            if
                position < 0
                || position >= profile.Length
                || profile[position].Msd > profile[index].Msd * (1.0 + depth)
            then
                true
            elif (profile[position].Msd, position) < (profile[index].Msd, index) then
                false
            else
                look (position + direction)

        look (index + direction)

    [| 0 .. profile.Length - 1 |]
    |> Array.filter (fun index -> Double.IsFinite profile[index].Msd && isEnclosed index -1 && isEnclosed index 1)
    |> Array.map (Array.get profile)
    |> Array.sortBy _.Msd
