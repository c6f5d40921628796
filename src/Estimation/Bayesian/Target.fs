namespace EstimationPipeline.Estimation

open System

/// A number to estimate. The bounds lie within the prior's support, and may be infinite.
type internal Unknown = {
    Name: string
    /// None under maximum likelihood.
    Prior: Prior option
    Lower: float
    Upper: float
    Initial: float
}

/// A posterior, known up to its constant.
type internal Target = {
    Unknowns: Unknown[]
    /// Makes a log likelihood for one thread. Where the model has no answer, its value is not finite.
    NewLikelihood: Func<Func<float[], float>>
}

/// A point with its log posterior.
type internal EvaluatedPoint = { Point: float[]; LogDensity: float }

module internal Unknowns =
    /// Narrows the bounds to the prior's support, less the probability `tail` at each end where the prior thins out.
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

    /// The target in the unknowns at `places` alone, with the others held as in `point`.
    let holding (target: Target) (point: float[]) (places: int[]) : Target = {
        Unknowns = Array.map (Array.get target.Unknowns) places
        NewLikelihood =
            Func<_>(fun () ->
                let likelihood, whole = target.NewLikelihood.Invoke(), Array.copy point

                Func<_, _>(fun (free: float[]) ->
                    for index in 0 .. places.Length - 1 do
                        whole[places[index]] <- free[index]

                    likelihood.Invoke whole))
    }

    let clamp (unknown: Unknown) (value: float) : float =
        max unknown.Lower (min unknown.Upper value)

    /// A quantile of the prior within the bounds. Without a prior, a flat one stands in, and where a bound is
    /// missing it reaches from the initial value by twice that value's size, or by 1.
    let quantile (unknown: Unknown) (probability: float) : float =
        match unknown.Prior with
        | Some prior ->
            let low, high =
                Priors.cumulative prior unknown.Lower, Priors.cumulative prior unknown.Upper

            clamp unknown (Priors.quantile prior (low + probability * (high - low)))
        | None ->
            let reach = max 1.0 (2.0 * abs unknown.Initial)

            let finish (bound: float) (direction: float) =
                if abs (bound - unknown.Initial) <= 50.0 * reach then
                    bound
                else
                    unknown.Initial + direction * reach

            let low, high = finish unknown.Lower -1.0, finish unknown.Upper 1.0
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
        let prior = Unknowns.logPrior target.Unknowns point

        let value =
            if Double.IsFinite prior then
                prior + likelihood.Invoke point
            else
                prior

        if Double.IsFinite value then value else -infinity
