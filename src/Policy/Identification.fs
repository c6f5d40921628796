/// How well the objective singles out one set of preferences.
module internal EstimationPipeline.Policy.Identification

open MathNet.Numerics.Distributions

/// The highest msd that a likelihood-ratio test at 10% could not tell from the best, were the deviations independent
/// and normal: n log(msd / best) = χ²(parameters). It is a yardstick for warnings; intervals come from the bootstrap.
let closeMsd (periods: int) (parameters: int) (best: float) : float =
    best * exp (ChiSquared.InvCDF(float (max 1 parameters), 0.9) / float periods)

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
