/// Checks for parameters that the data do not identify, and for an improper posterior.
module internal EstimationPipeline.Estimation.IdentificationChecks

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.LinearAlgebra

/// The prior probability of a posterior interval. NaN without a prior.
let priorMass (unknown: Unknown) (summary: Marginals.Summary) : float =
    match unknown.Prior with
    | Some prior -> Priors.cumulative prior summary.Upper - Priors.cumulative prior summary.Lower
    | None -> nan

/// The data identify a parameter if its interval at `level` is finite, and has a prior mass under this limit.
let priorMassLimit (level: float) : float = 0.6 * level

let isIdentified (level: float) (unknown: Unknown) (summary: Marginals.Summary) : bool =
    Double.IsFinite(summary.Upper - summary.Lower)
    && not (priorMass unknown summary >= priorMassLimit level)

/// The largest gap between the distribution functions of the draws and of the prior (Kolmogorov's distance).
let distanceFromPrior (unknown: Unknown) (draws: float[]) : float =
    let gap (probability: float) =
        let limit = Unknowns.quantile unknown probability
        let below = draws |> Array.filter (fun draw -> draw <= limit)
        abs (float below.Length / float draws.Length - probability)

    Seq.max [ for step in 1..19 -> gap (float step / 20.0) ]

/// How far the log likelihood moves as one parameter crosses the central 90% of its prior, the others at the mode.
let likelihoodRange (likelihood: Func<float[], float>) (unknown: Unknown) (mode: float[]) (axis: int) : float =
    let values =
        [| 0.05; 0.25; 0.5; 0.75; 0.95 |]
        |> Array.map (fun share -> Array.updateAt axis (Unknowns.quantile unknown share) mode)
        |> Array.append [| mode |]
        |> Array.map likelihood.Invoke

    if Array.forall Double.IsFinite values then
        Array.max values - Array.min values
    else
        infinity

/// For each parameter, whether the data add nothing to its prior: the likelihood is flat across the prior, or
/// the draws lie within 0.1 of the prior's distribution function. `draws` has a row for each parameter, or is empty.
let uninformed (target: Target) (mode: float[]) (draws: float[][]) : bool[] =
    let likelihood = target.NewLikelihood.Invoke()

    target.Unknowns
    |> Array.mapi (fun axis unknown ->
        let range = likelihoodRange likelihood unknown mode axis

        if draws.Length = 0 then
            range < 0.25
        else
            range < 0.01 || distanceFromPrior unknown draws[axis] < 0.1)

/// For each parameter, a pole: a value near which the posterior grows as 1 / distance^k, and so is improper, or NaN.
/// Zero and the bounds are tried, with the others at the mode. A diffuse start gives a pole to a parameter that is the
/// only loading of a unit root on the data, since the likelihood is divided by that loading.
let poles (target: Target) (mode: float[]) : float[] =
    let likelihood, posterior = target.NewLikelihood.Invoke(), LogPosterior target

    target.Unknowns
    |> Array.mapi (fun axis unknown ->
        // At a pole, each tenfold approach adds the same k log 10, for k unit roots. On a smooth slope the gains
        // shrink, and far larger ones are a discontinuity.
        let diverges (density: float[] -> float) (limit: float) =
            let isBelow = mode[axis] < limit || limit = unknown.Upper
            let side = if isBelow then -1.0 else 1.0

            let at (share: float) =
                density (Array.updateAt axis (limit + side * share * Unknowns.spread unknown) mode)

            let first, second = at 1e-4 - at 1e-3, at 1e-5 - at 1e-4

            second > 0.95 * log 10.0
            && second < 5.0 * log 10.0
            && abs (first / second - 1.0) < 0.05

        [ 0.0; unknown.Lower; unknown.Upper ]
        |> List.filter Double.IsFinite
        |> List.tryFind (fun limit -> diverges posterior.At limit && diverges likelihood.Invoke limit)
        |> Option.defaultValue nan)

/// The groups of parameters that can move together without changing the likelihood of any observation. `terms` gives
/// each observation's share of the log likelihood, or nothing where the model fails. Its derivatives are the scores;
/// a group is a combination of scores, each scaled to length 1, whose squared length is under 1e-4. Unlike the
/// posterior's curvature, this owes nothing to the prior, and holds on a curved ridge. `scales` set the steps.
let collinearGroups (terms: Func<float[], float[]>) (unknowns: Unknown[]) (mode: float[]) (scales: float[]) : int[][] =
    let score axis =
        let at (step: float) =
            terms.Invoke(Array.updateAt axis (Unknowns.clamp unknowns[axis] (mode[axis] + step * scales[axis])) mode)

        let defined =
            [ 1e-3; -1e-3; 0.0 ] |> Seq.map at |> Seq.filter (Array.isEmpty >> not)

        match Seq.toList (Seq.truncate 2 defined) with
        | [ one; other ] -> Array.map2 (-) one other
        | _ -> [||]

    let axes, scores =
        Array.init mode.Length (fun axis -> axis, score axis)
        |> Array.filter (fun (_, score) -> Dense.norm score > 1e-8)
        |> Array.unzip

    if axes.Length < 2 then
        [||]
    else
        let unit = (Dense.ofColumns scores).NormalizeColumns 2.0
        let parts = (unit.TransposeThisAndMultiply unit).Evd Symmetricity.Symmetric
        let isNull = parts.D.Diagonal().Map(fun value -> if value < 1e-4 then 1.0 else 0.0)

        let projection =
            parts.EigenVectors
            * Matrix<float>.Build.DenseOfDiagonalVector isNull
            * parts.EigenVectors.Transpose()

        let join (groups: int list list) (row: int) =
            let linked, apart =
                groups
                |> List.partition (List.exists (fun other -> abs projection[row, other] > 0.01))

            (row :: List.concat linked) :: apart

        List.fold join [] [ 0 .. axes.Length - 1 ]
        |> Seq.filter (fun group -> group.Length > 1)
        |> Seq.map (Seq.map (Array.get axes) >> Seq.sort >> Seq.toArray)
        |> Seq.sortBy Array.head
        |> Seq.toArray
