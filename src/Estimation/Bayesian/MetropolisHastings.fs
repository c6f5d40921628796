namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// One Metropolis-Hastings chain on the unbounded scale. In a proposal's standard coordinates, a move is
///     z' = sqrt(1 - s²) z + s w e,    e normal, w² = (ν + z'z) / χ²(ν + d),
/// a Crank-Nicolson step that leaves the proposal's t distribution unchanged. So only the posterior's departure from
/// the proposal is ever rejected: s = 1 draws almost independently, and a small s is a random walk.
/// `leaps` are the differences between rival modes, which the chain now and then tries to cross in one move.
[<Sealed>]
type internal MetropolisHastings(target: Target, random: RandomStream, start: float[], leaps: float[][]) =
    let size = start.Length
    let density = UnboundedPosterior target
    let here, there = Array.copy start, Array.zeroCreate<float> size
    let standard, trial = Array.zeroCreate<float> size, Array.zeroCreate<float> size
    let mutable height = density.At here
    let mutable logPosterior = density.LogPosterior
    let point = Array.copy density.Point
    let mutable logStep = log (min 1.0 (2.4 / sqrt (float size)))
    let mutable tunings = 0

    /// Moves to `there` with the Metropolis-Hastings probability.
    let consider (correction: float) =
        let found = density.At there
        let isAccepted = log (random.Uniform()) < found - height + correction

        if isAccepted then
            there.CopyTo(here, 0)
            density.Point.CopyTo(point, 0)
            height <- found
            logPosterior <- density.LogPosterior

        isAccepted

    member _.Coordinates: float[] = here

    /// The log density of the coordinates.
    member _.LogDensity: float = height

    member _.Point: float[] = point
    member _.LogPosterior: float = logPosterior

    /// One draw, which allocates nothing. It returns s² if the chain moved, and 0 if not. While tuning, the typical s
    /// is steered to accept a quarter of the long moves, by steps that shrink (Robbins and Monro).
    member _.Advance(proposal: Proposal, isTuning: bool) : float =
        if leaps.Length > 0 && random.Below 10 = 0 then
            let leap = leaps[random.Below leaps.Length]
            let sign = float (2 * random.Below 2 - 1)

            for axis in 0 .. size - 1 do
                there[axis] <- here[axis] + sign * leap[axis]

            if consider 0.0 then 1.0 else 0.0
        else
            // Where the proposal is too thin, long steps are all refused, and only a short one leads back.
            let isShort = random.Below 4 = 0

            let step =
                (if isShort then 0.35 else 1.0)
                * min 1.0 (exp (logStep + 0.4 * random.Normal()))

            let stretch = Proposals.standardise proposal here standard

            let width =
                (float Proposals.DegreesOfFreedom + Dense.dot standard standard)
                / Proposals.chiSquared random (Proposals.DegreesOfFreedom + size)

            for axis in 0 .. size - 1 do
                trial[axis] <- sqrt (1.0 - step * step) * standard[axis] + step * sqrt width * random.Normal()

            let trialStretch = Proposals.place proposal trial there

            let hasMoved =
                consider (
                    Proposals.logKernel standard - stretch - Proposals.logKernel trial
                    + trialStretch
                )

            if isTuning && not isShort then
                tunings <- tunings + 1
                let surprise = if hasMoved then 0.75 else -0.25
                logStep <- min 0.4 (logStep + surprise * max 0.01 (1.0 / float (tunings + 10) ** 0.6))

            if hasMoved then step * step else 0.0
