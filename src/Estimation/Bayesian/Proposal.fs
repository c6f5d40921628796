namespace EstimationPipeline.Estimation

open System
open EstimationPipeline.Numerics
open MathNet.Numerics

/// A skewed multivariate Student's t that resembles the posterior: Centre + Factor z for a standard z, with each axis
/// then bent.
type internal Proposal = {
    Centre: float[]
    /// Lower triangular.
    Cholesky: float[,]
    Skews: SinhArcsinh[]
}

/// Some of a chain's draws, and about how many independent ones they are worth.
type internal TuningDraws = {
    Draws: float[][]
    EffectiveSize: float
}

module internal Proposals =
    /// The degrees of freedom. Tails heavier than the posterior's keep a chain from sticking far out.
    [<Literal>]
    let DegreesOfFreedom = 10

    /// Sets `target` to the point of a standard one, and returns the log of the bends' Jacobian there.
    let place (proposal: Proposal) (standard: float[]) (target: float[]) : float =
        let mutable stretch = 0.0

        for row in 0 .. standard.Length - 1 do
            let mutable sum = proposal.Centre[row]

            for column in 0..row do
                sum <- sum + proposal.Cholesky[row, column] * standard[column]

            target[row] <- Skews.apply proposal.Skews[row] sum
            stretch <- stretch + log (Skews.derivative proposal.Skews[row] sum)

        stretch

    /// The inverse of `place`, which returns the same.
    let standardise (proposal: Proposal) (point: float[]) (standard: float[]) : float =
        let mutable stretch = 0.0

        for row in 0 .. point.Length - 1 do
            let unbent = Skews.inverse proposal.Skews[row] point[row]
            let mutable rest = unbent - proposal.Centre[row]

            for column in 0 .. row - 1 do
                rest <- rest - proposal.Cholesky[row, column] * standard[column]

            standard[row] <- rest / proposal.Cholesky[row, row]
            stretch <- stretch + log (Skews.derivative proposal.Skews[row] unbent)

        stretch

    /// The log density, less its constant and the bends' Jacobian, at a standard point.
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

    /// The proposal with the skews, mean and covariance of the draws. Standardised by `first`, which has no bends, their
    /// correlations are shrunk towards zero, and so towards that first guess, by the share of them that is noise.
    let private fit (first: Proposal) (draws: float[][]) (worth: float) : Proposal =
        let size = first.Centre.Length

        let bends = Array.transpose draws |> Array.map (Skews.fit (worth / (worth + 100.0)))

        let axes =
            draws
            |> Array.map (fun point ->
                let standard = Array.zeroCreate size
                standardise { first with Skews = bends } point standard |> ignore
                standard)
            |> Array.transpose

        let trust = worth / (worth + 10.0)
        let mean = Array.map Array.average axes

        let covariance =
            Array2D.init size size (fun row column ->
                trust
                * (Dense.dot axes[row] axes[column] / float draws.Length - mean[row] * mean[column])
                + (if row = column then 1.0 - trust else 0.0))

        let squares =
            Array.sum [|
                for row in 0 .. size - 1 do
                    for column in 0 .. row - 1 do
                        covariance[row, column] ** 2.0
                        / (covariance[row, row] * covariance[column, column])
            |]

        let noise = float (size * (size - 1) / 2) / (worth + 10.0)
        let signal = squares / (squares + noise + 1e-300)

        let shrunk =
            covariance
            |> Array2D.mapi (fun row column entry -> if row = column then entry else signal * entry)

        match Dense.cholesky shrunk with
        | Some factor ->
            let centre = Array.zeroCreate size
            place first (Array.map ((*) trust) mean) centre |> ignore

            {
                Centre = centre
                Cholesky = Dense.multiply first.Cholesky factor
                Skews = bends
            }
        | None -> first

    let refit (first: Proposal) (tunings: TuningDraws[]) : Proposal =
        let draws = Array.collect _.Draws tunings

        match min (float draws.Length) (Array.sumBy _.EffectiveSize tunings) with
        | 0.0 -> first
        | worth -> fit first draws worth
