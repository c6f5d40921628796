namespace EstimationPipeline.Estimation

open System
open EstimationPipeline.Numerics
open MathNet.Numerics

/// A multivariate Student's t that resembles the posterior: the distribution of Centre + Factor z, for a standard z.
type internal Proposal = {
    Centre: float[]
    /// Lower triangular.
    Factor: float[,]
}

/// The sums over draws of 1, z and zz'.
[<Sealed>]
type internal DrawSums(size: int) =
    member val Count: float = 0.0 with get, set

    /// About how many independent draws they are worth.
    member val Worth: float = 0.0 with get, set

    member val First: float[] = Array.zeroCreate size
    member val Second: float[,] = Array2D.zeroCreate size size

    member this.Add(draw: float[]) : unit =
        this.Count <- this.Count + 1.0

        for row in 0 .. size - 1 do
            this.First[row] <- this.First[row] + draw[row]

            for column in 0..row do
                this.Second[row, column] <- this.Second[row, column] + draw[row] * draw[column]

module internal Proposals =
    /// The degrees of freedom. Tails heavier than the posterior's keep a chain from sticking far out.
    [<Literal>]
    let Freedom = 10

    /// target = Centre + Factor standard.
    let place (proposal: Proposal) (standard: float[]) (target: float[]) : unit =
        for row in 0 .. standard.Length - 1 do
            let mutable sum = proposal.Centre[row]

            for column in 0..row do
                sum <- sum + proposal.Factor[row, column] * standard[column]

            target[row] <- sum

    /// The inverse of `place`.
    let standardise (proposal: Proposal) (point: float[]) (standard: float[]) : unit =
        for row in 0 .. point.Length - 1 do
            let mutable rest = point[row] - proposal.Centre[row]

            for column in 0 .. row - 1 do
                rest <- rest - proposal.Factor[row, column] * standard[column]

            standard[row] <- rest / proposal.Factor[row, row]

    /// The log density, less its constant, at a standard point.
    let logKernel (standard: float[]) : float =
        -0.5
        * float (Freedom + standard.Length)
        * log (1.0 + Dense.dot standard standard / float Freedom)

    let logConstant (proposal: Proposal) : float =
        let size, freedom = float proposal.Centre.Length, float Freedom

        SpecialFunctions.GammaLn(0.5 * (freedom + size))
        - SpecialFunctions.GammaLn(0.5 * freedom)
        - 0.5 * size * log (freedom * Math.PI)
        - Seq.sum (Seq.init proposal.Centre.Length (fun axis -> log proposal.Factor[axis, axis]))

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
        let scale = sqrt (float Freedom / chiSquared random Freedom)
        Array.init size (fun _ -> scale * random.Normal())

    /// The proposal with the mean and covariance of draws, which are standardised by `first`. Their correlations are
    /// shrunk towards zero, and so towards the first guess, by the share of them that is noise.
    let refit (first: Proposal) (sums: DrawSums[]) : Proposal =
        let size = first.Centre.Length

        let count, worth =
            Array.sumBy (fun (sum: DrawSums) -> sum.Count) sums, sums |> Array.sumBy _.Worth

        let trust = worth / (worth + 10.0)
        let mean = Array.init size (fun axis -> (sums |> Array.sumBy _.First[axis]) / count)

        let covariance =
            Array2D.init size size (fun row column ->
                let moment = sums |> Array.sumBy _.Second[max row column, min row column]

                trust * (moment / count - mean[row] * mean[column])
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
        | Some factor when worth > 0.0 ->
            let centre = Array.zeroCreate size
            place first (Array.map ((*) trust) mean) centre

            {
                Centre = centre
                Factor = Dense.multiply first.Factor factor
            }
        | _ -> first
