namespace EstimationPipeline.Estimation

open System
open EstimationPipeline.Numerics
open MathNet.Numerics

/// The sampler's proposal, a skewed multivariate Student's t: Centre + Cholesky z for a standard z, with each
/// coordinate then skewed.
type internal Proposal = {
    Centre: float[]
    /// Lower triangular.
    Cholesky: float[,]
    Skews: SinhArcsinh[]
}

module internal Proposals =
    /// The degrees of freedom. Tails heavier than the posterior's keep a chain from sticking far out.
    [<Literal>]
    let DegreesOfFreedom = 10

    /// Maps a standard point to `target`, and returns the log Jacobian of the skews there.
    let transform (proposal: Proposal) (standard: float[]) (target: float[]) : float =
        let mutable logJacobian = 0.0

        for row in 0 .. standard.Length - 1 do
            let mutable sum = proposal.Centre[row]

            for column in 0..row do
                sum <- sum + proposal.Cholesky[row, column] * standard[column]

            target[row] <- Skews.apply proposal.Skews[row] sum
            logJacobian <- logJacobian + log (Skews.derivative proposal.Skews[row] sum)

        logJacobian

    /// The inverse of `transform`. It returns the same log Jacobian.
    let standardise (proposal: Proposal) (point: float[]) (standard: float[]) : float =
        let mutable logJacobian = 0.0

        for row in 0 .. point.Length - 1 do
            let unskewed = Skews.inverse proposal.Skews[row] point[row]
            let mutable rest = unskewed - proposal.Centre[row]

            for column in 0 .. row - 1 do
                rest <- rest - proposal.Cholesky[row, column] * standard[column]

            standard[row] <- rest / proposal.Cholesky[row, row]
            logJacobian <- logJacobian + log (Skews.derivative proposal.Skews[row] unskewed)

        logJacobian

    /// `transform` into a new array.
    let transformed (proposal: Proposal) (standard: float[]) : float[] =
        let point = Array.zeroCreate standard.Length
        transform proposal standard point |> ignore
        point

    /// `standardise` into a new array.
    let standardised (proposal: Proposal) (point: float[]) : float[] =
        let standard = Array.zeroCreate point.Length
        standardise proposal point standard |> ignore
        standard

    /// The log density, less its constant and the skews' Jacobian, at a standard point.
    let logKernel (standard: float[]) : float =
        -0.5
        * float (DegreesOfFreedom + standard.Length)
        * log (1.0 + Dense.dot standard standard / float DegreesOfFreedom)

    let logConstant (proposal: Proposal) : float =
        let size, freedom = float proposal.Centre.Length, float DegreesOfFreedom

        SpecialFunctions.GammaLn(0.5 * (freedom + size))
        - SpecialFunctions.GammaLn(0.5 * freedom)
        - 0.5 * size * log (freedom * Math.PI)
        - Seq.sum (Seq.init proposal.Centre.Length (fun axis -> log proposal.Cholesky[axis, axis]))

    /// A chi-squared draw, by Marsaglia and Tsang's method for gamma variables. It needs two degrees or more.
    let rec chiSquared (random: RandomStream) (degrees: int) : float =
        let shifted = 0.5 * float degrees - 1.0 / 3.0
        let normal = random.Normal()
        let cube = pown (1.0 + normal / sqrt (9.0 * shifted)) 3

        if
            cube > 0.0
            && log (random.Uniform()) < 0.5 * normal * normal + shifted * (1.0 - cube + log cube)
        then
            2.0 * shifted * cube
        else
            chiSquared random degrees

    /// A standard draw.
    let draw (random: RandomStream) (size: int) : float[] =
        let scale = sqrt (float DegreesOfFreedom / chiSquared random DegreesOfFreedom)
        Array.init size (fun _ -> scale * random.Normal())

    /// The proposal with the skews, mean and covariance of the draws. They are standardised by `initial`, which has no
    /// skews, and their correlations are shrunk towards zero by the share that is sampling noise.
    let private fitMoments (initial: Proposal) (draws: float[][]) (effectiveSize: float) : Proposal =
        let size = initial.Centre.Length

        let skews =
            Array.transpose draws
            |> Array.map (Skews.fit (effectiveSize / (effectiveSize + 100.0)))

        let axes =
            draws
            |> Array.map (standardised { initial with Skews = skews })
            |> Array.transpose

        let weight = effectiveSize / (effectiveSize + 10.0)
        let mean = Array.map Array.average axes

        let covariance =
            Array2D.init size size (fun row column ->
                weight
                * (Dense.dot axes[row] axes[column] / float draws.Length - mean[row] * mean[column])
                + (if row = column then 1.0 - weight else 0.0))

        let mutable squares = 0.0

        for row in 0 .. size - 1 do
            for column in 0 .. row - 1 do
                let variances = covariance[row, row] * covariance[column, column]
                squares <- squares + covariance[row, column] ** 2.0 / variances

        let noise = float (size * (size - 1) / 2) / (effectiveSize + 10.0)
        let signal = squares / (squares + noise + 1e-300)

        let shrunk =
            covariance
            |> Array2D.mapi (fun row column entry -> if row = column then entry else signal * entry)

        match Dense.cholesky shrunk with
        | Some factor -> {
            Centre = transformed initial (Array.map ((*) weight) mean)
            Cholesky = Dense.multiply initial.Cholesky factor
            Skews = skews
          }
        | None -> initial

    /// The same, or `initial` if the chains never moved.
    let fit (initial: Proposal) (draws: float[][]) (effectiveSize: float) : Proposal =
        match min (float draws.Length) effectiveSize with
        | 0.0 -> initial
        | size -> fitMoments initial draws size
