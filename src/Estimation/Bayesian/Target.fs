namespace EstimationPipeline.Estimation

open System

/// A parameter to estimate. The bounds lie within the prior's support, and may be infinite.
type internal Unknown = {
    Name: string
    /// None under maximum likelihood.
    Prior: Prior option
    Lower: float
    Upper: float
    Initial: float
}

/// The target density of the mode search and the sampler: the posterior, up to its constant.
type internal Target = {
    Unknowns: Unknown[]
    /// Makes a log likelihood for one thread. It is not finite where the model has no solution.
    NewLikelihood: Func<Func<float[], float>>
}

/// A point with the log of the target density there.
type internal EvaluatedPoint = { Point: float[]; LogDensity: float }

module internal Unknowns =
    /// Narrows the bounds to the prior's support, less the probability `tail` at each end unless it is uniform.
    let bounded (tail: float) (unknown: Unknown) : Unknown =
        match unknown.Prior with
        | None -> unknown
        | Some prior ->
            let lower, upper =
                if tail > 0.0 && not prior.Shape.IsUniform then
                    max prior.Lower (Priors.quantile prior tail), min prior.Upper (Priors.quantile prior (1.0 - tail))
                else
                    prior.Lower, prior.Upper

            {
                unknown with
                    Lower = max unknown.Lower lower
                    Upper = min unknown.Upper upper
            }

    /// The conditional posterior of the parameters at `indices`, with the others fixed as in `point`.
    let holding (target: Target) (point: float[]) (indices: int[]) : Target = {
        Unknowns = Array.map (Array.get target.Unknowns) indices
        NewLikelihood =
            Func<_>(fun () ->
                let likelihood, whole = target.NewLikelihood.Invoke(), Array.copy point

                Func<_, _>(fun (free: float[]) ->
                    for index in 0 .. indices.Length - 1 do
                        whole[indices[index]] <- free[index]

                    likelihood.Invoke whole))
    }

    let clamp (unknown: Unknown) (value: float) : float =
        max unknown.Lower (min unknown.Upper value)

    /// A quantile of the prior within the bounds. Without a prior, a flat one is used, in which a missing or
    /// very distant bound is replaced by initial ± max(1, 2 |initial|).
    let quantile (unknown: Unknown) (probability: float) : float =
        match unknown.Prior with
        | Some prior ->
            let low, high =
                Priors.cumulative prior unknown.Lower, Priors.cumulative prior unknown.Upper

            clamp unknown (Priors.quantile prior (low + probability * (high - low)))
        | None ->
            let halfWidth = max 1.0 (2.0 * abs unknown.Initial)

            let endpoint (bound: float) (direction: float) =
                if abs (bound - unknown.Initial) <= 50.0 * halfWidth then
                    bound
                else
                    unknown.Initial + direction * halfWidth

            let low, high = endpoint unknown.Lower -1.0, endpoint unknown.Upper 1.0
            low + probability * (high - low)

    /// Half the width of the prior's central 68%: its deviation if it is normal, and finite whatever its tails.
    let spread (unknown: Unknown) : float =
        let width = 0.5 * (quantile unknown 0.84 - quantile unknown 0.16)

        if width > 0.0 then
            width
        else
            min (unknown.Upper - unknown.Lower) (1.0 + abs unknown.Initial)

    /// Minus infinity outside the bounds.
    let logPrior (unknowns: Unknown[]) (point: float[]) : float =
        let mutable sum = 0.0

        for index in 0 .. unknowns.Length - 1 do
            let unknown = unknowns[index]

            if not (point[index] >= unknown.Lower && point[index] <= unknown.Upper) then
                sum <- -infinity
            elif unknown.Prior.IsSome then
                sum <- sum + Priors.logDensity unknown.Prior.Value point[index]

        sum

/// The log posterior for one thread. An evaluation allocates nothing, and is finite or minus infinity.
[<Sealed>]
type internal LogPosterior(target: Target) =
    let likelihood = target.NewLikelihood.Invoke()

    member _.At(point: float[]) : float =
        let mutable value = Unknowns.logPrior target.Unknowns point

        if Double.IsFinite value then
            value <- value + likelihood.Invoke point

        if Double.IsFinite value then value else -infinity
