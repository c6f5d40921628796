/// How well the objective singles out one set of preferences.
module internal EstimationPipeline.Policy.Identification

open MathNet.Numerics.Distributions

/// The highest msd that a likelihood-ratio test at 10% could not tell from the best, were the deviations independent
/// and normal: n log(msd / best) = χ²(parameters). It is a yardstick for warnings; intervals come from the bootstrap.
let private closeMsd (periods: int) (parameters: int) (best: float) : float =
    best * exp (ChiSquared.InvCDF(float (max 1 parameters), 0.9) / float periods)

/// The least and the greatest value of each parameter among the points that fit about as well as the best.
let closeRange (periods: int) (best: Candidate) (points: Candidate[]) : Preferences * Preferences =
    let limit = closeMsd periods 1 best.Msd

    let close =
        points
        |> Array.filter (fun point -> point.Msd <= limit)
        |> Array.map _.Preferences

    let extreme pick (left: Preferences) (right: Preferences) = {
        Discount = pick left.Discount right.Discount
        Weights = Array.map2 pick left.Weights right.Weights
    }

    Array.fold (extreme min) best.Preferences close, Array.fold (extreme max) best.Preferences close

/// Whether a weight's `closeRange` is too wide for it to be identified.
let isWeightFlat (lower: float) (upper: float) : bool = upper - lower > 0.4

/// The same for a weight's bootstrap interval.
let isWeightWide (lower: float) (upper: float) : bool = upper - lower > 0.5

/// Whether the implicit target's bootstrap interval covers over 90% of its allowed `range`.
let isTargetWide (range: float[]) (lower: float) (upper: float) : bool =
    upper - lower > 0.9 * (range[1] - range[0])

/// Whether the bank's horizon, 1 / (1 - δ), varies thirtyfold between two discount factors.
let isHorizonWide (lower: float) (upper: float) : bool = 1.0 - lower > 30.0 * (1.0 - upper)

/// Whether both ends of the implicit target's range fit about as well as the best, with preferences to suit each.
let isTargetFree (evidence: Evidence) (range: DiscountRange) (outcome: Calibration.Outcome) : bool =
    let fits target =
        (Calibration.recalibrate
            {
                evidence with
                    TargetRange = [| target; target |]
            }
            range
            outcome.Starts)
            .Msd
        <= closeMsd evidence.States.Length 1 outcome.Best.Msd

    (Array.distinct evidence.TargetRange).Length = 2
    && Array.forall fits evidence.TargetRange

/// The profile's other basins that fit about as well as the best.
let rivals (periods: int) (best: Candidate) (profile: Candidate[]) : Candidate[] =
    (DiscountProfile.basins 0.01 profile)[1..]
    |> Array.filter (fun rival -> rival.Msd <= closeMsd periods best.Preferences.Weights.Length best.Msd)

/// The msd over the weight simplex at the estimate's discount factor. The first two weights move in steps, and the
/// others share the rest as they do in the estimate.
let surface (evidence: Evidence) (best: Preferences) (steps: int) : Candidate[] =
    let fit = RuleFit evidence
    let others = best.Weights[2..]

    let shares =
        others
        |> Array.map (fun weight ->
            if Array.sum others > 0.0 then
                weight / Array.sum others
            else
                1.0 / float others.Length)

    Calibration.gridWeights (min 3 best.Weights.Length) steps
    |> Seq.map (fun point ->
        fit.Score {
            best with
                Weights = Array.append point[..1] (shares |> Array.map (fun share -> share * point[2]))
        })
    |> Seq.toArray
