namespace EstimationPipeline.Estimation

open System
open MathNet.Numerics

/// The posterior in unbounded coordinates q, for one thread. With two bounds, a value is lower + (upper - lower) Φ(q),
/// so a flat posterior becomes exactly normal. With one bound, it is lower + exp q or upper - exp q.
[<Sealed>]
type internal UnboundedPosterior(target: Target) =
    let unknowns = target.Unknowns
    let posterior = LogPosterior target
    let point = Array.zeroCreate<float> unknowns.Length
    let mutable logPosterior = nan

    /// The parameters of the last evaluation.
    member _.Point: float[] = point

    /// Their log posterior on their own scale.
    member _.LogPosterior: float = logPosterior

    /// The log density of the coordinates: the log posterior plus the log of the Jacobian. It allocates nothing.
    member _.At(coordinates: float[]) : float =
        let mutable logJacobian = 0.0

        for axis in 0 .. unknowns.Length - 1 do
            let lower = unknowns[axis].Lower
            let upper = unknowns[axis].Upper
            let free = coordinates[axis]

            if Double.IsFinite(upper - lower) then
                let distance = (upper - lower) * 0.5 * SpecialFunctions.Erfc(abs free / sqrt 2.0)
                point[axis] <- if free < 0.0 then lower + distance else upper - distance
                logJacobian <- logJacobian + log ((upper - lower) / sqrt (2.0 * Math.PI)) - 0.5 * free * free
            elif Double.IsFinite lower || Double.IsFinite upper then
                point[axis] <-
                    if Double.IsFinite lower then
                        lower + exp free
                    else
                        upper - exp free

                logJacobian <- logJacobian + free
            else
                point[axis] <- free

        logPosterior <- posterior.At point
        logPosterior + logJacobian

    /// The coordinates of a point within the bounds.
    member _.Coordinates(values: float[]) : float[] =
        (unknowns, values)
        ||> Array.map2 (fun unknown value ->
            let range = unknown.Upper - unknown.Lower

            if Double.IsFinite range then
                -sqrt 2.0 * SpecialFunctions.ErfcInv(2.0 * (value - unknown.Lower) / range)
            elif Double.IsFinite unknown.Lower then
                log (value - unknown.Lower)
            elif Double.IsFinite unknown.Upper then
                log (unknown.Upper - value)
            else
                value)
