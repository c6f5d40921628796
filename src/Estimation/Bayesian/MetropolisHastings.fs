namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// One Metropolis-Hastings chain on the unbounded scale. In a proposal's standard coordinates, a move is
///     z' = sqrt(1 - s²) z + s w e,    e normal, w² = (ν + z'z) / χ²(ν + d),
/// for d parameters and ν degrees of freedom. This preconditioned Crank-Nicolson step preserves the proposal's t, so
/// only the posterior's departure from it causes rejections: s = 1 draws almost independently, and a small s is a
/// random walk. `modeJumps` are the differences between modes; one move in ten tries to add or subtract one.
[<Sealed>]
type internal MetropolisHastings(target: Target, random: RandomStream, start: float[], modeJumps: float[][]) =
    let size = start.Length
    let density = UnboundedPosterior target
    let current, candidate = Array.copy start, Array.zeroCreate<float> size
    let standard, trial = Array.zeroCreate<float> size, Array.zeroCreate<float> size
    let mutable logDensity = density.At current
    let mutable logPosterior = density.LogPosterior
    let point = Array.copy density.Point
    let mutable logStep = log (min 1.0 (2.4 / sqrt (float size)))
    let mutable tunings = 0

    /// Moves to `candidate` with the Metropolis-Hastings probability.
    let acceptOrReject (correction: float) =
        let found = density.At candidate
        let isAccepted = log (random.Uniform()) < found - logDensity + correction

        if isAccepted then
            candidate.CopyTo(current, 0)
            density.Point.CopyTo(point, 0)
            logDensity <- found
            logPosterior <- density.LogPosterior

        isAccepted

    member _.Coordinates: float[] = current

    /// The log density of the coordinates.
    member _.LogDensity: float = logDensity

    member _.Point: float[] = point
    member _.LogPosterior: float = logPosterior

    /// One draw, which allocates nothing. It returns s² if the chain moved, and 0 if not. While tuning, the typical s
    /// is steered to accept a quarter of the long moves, by steps that shrink (Robbins and Monro).
    member _.Advance(proposal: Proposal, isTuning: bool) : float =
        if modeJumps.Length > 0 && random.Below 10 = 0 then
            let jump = modeJumps[random.Below modeJumps.Length]
            let sign = float (2 * random.Below 2 - 1)

            for axis in 0 .. size - 1 do
                candidate[axis] <- current[axis] + sign * jump[axis]

            if acceptOrReject 0.0 then 1.0 else 0.0
        else
            // Where the proposal's tails are too thin, every long step is rejected, so some steps are short.
            let isShort = random.Below 4 = 0

            let step =
                (if isShort then 0.35 else 1.0)
                * min 1.0 (exp (logStep + 0.4 * random.Normal()))

            let logJacobian = Proposals.standardise proposal current standard

            let variance =
                (float Proposals.DegreesOfFreedom + Dense.dot standard standard)
                / Proposals.chiSquared random (Proposals.DegreesOfFreedom + size)

            for axis in 0 .. size - 1 do
                trial[axis] <-
                    sqrt (1.0 - step * step) * standard[axis]
                    + step * sqrt variance * random.Normal()

            let trialLogJacobian = Proposals.transform proposal trial candidate

            let logRatio =
                Proposals.logKernel standard - logJacobian - Proposals.logKernel trial

            let hasMoved = acceptOrReject (logRatio + trialLogJacobian)

            if isTuning && not isShort then
                tunings <- tunings + 1
                let acceptanceError = if hasMoved then 0.75 else -0.25
                logStep <- min 0.4 (logStep + acceptanceError * max 0.01 (1.0 / float (tunings + 10) ** 0.6))

            if hasMoved then step * step else 0.0
