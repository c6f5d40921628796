/// Draws from a posterior in parallel chains that tune themselves. During the burn-in, the chains pool their draws to
/// refit one proposal, which is then fixed. They share draws only between rounds, so threads cannot affect a result.
module internal EstimationPipeline.Estimation.Sampler

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.Statistics

type Settings = {
    Chains: int
    /// For each chain, including the burn-in.
    Draws: int
    /// The share that tunes the chains and is dropped.
    BurnInShare: float
    /// The most that one chain keeps, evenly spaced. Memory depends on this alone.
    MaxKept: int
}

type Draw = {
    /// From 1, counting the burn-in.
    Number: int
    Point: float[]
    LogPosterior: float
}

type Sample = {
    Chains: Draw[][]
    /// The number of first draws that each chain dropped.
    BurnIn: int
    /// The share of moves that each chain accepted after tuning.
    Acceptance: float[]
    LogMarginal: float
    /// Its simulation error.
    LogMarginalError: float
}

[<Literal>]
let private Rounds = 20

/// The most draws of one chain in one round that the proposal is fitted to.
[<Literal>]
let private MaxFitted = 250

/// A mode this many log points below the best is too low to visit.
[<Literal>]
let private Negligible = 6.0

/// The modes on the unbounded scale, from the highest, and the normal approximation at that one.
let private normalApproximation (workers: Workers) (target: Target) (mode: ModeSearch.Mode) =
    let size = target.Unknowns.Length

    let problem () : QuasiNewton.Problem = {
        LogDensity = UnboundedPosterior(target).At
        Lower = Array.create size -infinity
        Upper = Array.create size infinity
        Scales =
            target.Unknowns
            |> Array.map (fun unknown ->
                if Double.IsFinite unknown.Lower || Double.IsFinite unknown.Upper then
                    1.0
                else
                    Unknowns.spread unknown)
    }

    // A bound is infinitely far on this scale, so a search starts inside it, and nearer if the model fails there.
    let maximise (point: float[]) =
        let density = UnboundedPosterior target

        let inside (share: float) =
            let margins = Array.map ((*) share) mode.Curvature.ConditionalDeviations

            let clamp (unknown: Unknown) margin value =
                max (unknown.Lower + margin) (min (unknown.Upper - margin) value)

            density.Coordinates(Array.map3 clamp target.Unknowns margins point)

        [ 0.3; 1e-3; 1e-8 ]
        |> Seq.map inside
        |> Seq.tryFind (density.At >> Double.IsFinite)
        |> Option.map (QuasiNewton.maximise (problem ()) 3e-3 >> fst)

    let maxima =
        mode.LocalModes[1..2]
        |> Array.filter (fun rival -> rival.LogPosterior > mode.LogPosterior - Negligible)
        |> Array.map _.Point
        |> Array.append [| mode.Point |]

    workers.Map("preparing the chains", maxima.Length, fun index -> maximise maxima[index])
    |> Seq.choose id
    |> Seq.sortByDescending _.LogDensity
    |> Seq.toArray
    |> function
        | [||] -> None
        | centres ->
            let precision = Hessian.positiveDefinite 1e-3 (Hessian.at (problem ()) centres[0])

            let proposal = {
                Centre = centres[0].Point
                Cholesky = (Dense.toMatrix precision).Inverse().Cholesky().Factor.ToArray()
                Skews = Array.create size Skews.identity
            }

            Some(centres, proposal)

/// The centres that are high enough to visit, and over two deviations from each higher one.
let private distinct (initial: Proposal) (centres: EvaluatedPoint[]) =
    let isApart (one: EvaluatedPoint) (other: EvaluatedPoint) =
        Dense.norm (Proposals.standardised { initial with Centre = other.Point } one.Point) > 2.0

    centres
    |> Array.indexed
    |> Array.filter (fun (index, centre) ->
        centre.LogDensity > centres[0].LogDensity - Negligible
        && Array.forall (isApart centre) centres[.. index - 1])
    |> Array.map (snd >> _.Point)

/// A start more scattered than the posterior, so that chains which fail to mix will disagree.
let private overdispersedStart (target: Target) (proposal: Proposal) (random: RandomStream) =
    let density = UnboundedPosterior target
    let floor = density.At proposal.Centre - 10.0 - 4.0 * float proposal.Centre.Length

    Seq.init 100 (fun attempt ->
        let inflation = 1.5 * 0.9 ** float attempt
        Proposals.transformed proposal (Array.init proposal.Centre.Length (fun _ -> inflation * random.Normal())))
    |> Seq.tryFind (fun start -> density.At start > floor)
    |> Option.defaultValue proposal.Centre

/// The log marginal likelihood by Meng and Wong's optimal bridge sampling, and Frühwirth-Schnatter's estimate of its
/// error. The arguments are log(posterior / proposal) at the posterior's draws and at the proposal's.
let private bridgeSampling (ofPosterior: float[][]) (ofProposal: float[]) =
    let pooled = Array.concat ofPosterior
    let estimated = Convergence.effectiveSize ofPosterior

    let count =
        if estimated > 1.0 then
            min estimated (float pooled.Length)
        else
            1.0

    let share = count / (count + float ofProposal.Length)

    let terms (guess: float) =
        ofProposal
        |> Array.map (fun ratio -> 1.0 / (share + (1.0 - share) * exp (guess - ratio))),
        pooled
        |> Array.map (fun ratio -> 1.0 / (share * exp (ratio - guess) + 1.0 - share))

    let rec refine (guess: float) (remaining: int) =
        let above, below = terms guess
        let change = log (Array.average above / Array.average below)

        if abs change > 1e-10 && remaining > 0 then
            refine (guess + change) (remaining - 1)
        else
            let noise (values: float[]) =
                values.Variance() / Array.average values ** 2.0

            (if abs change <= 1e-6 then guess else nan), sqrt (noise above / float above.Length + noise below / count)

    refine (pooled.Median()) 1000

/// None if the log posterior is not finite just inside the bounds at its mode.
let run
    (settings: Settings)
    (workers: Workers)
    (random: RandomStream)
    (target: Target)
    (mode: ModeSearch.Mode)
    : Sample option =
    let size = target.Unknowns.Length
    let burnIn = int (settings.BurnInShare * float settings.Draws)
    let retained = settings.Draws - burnIn
    let spacing = (retained + settings.MaxKept - 1) / settings.MaxKept

    /// Which of `total` draws, from 0, fall in a round.
    let span (total: int) (round: int) =
        int (int64 total * int64 round / int64 Rounds), int (int64 total * int64 (round + 1) / int64 Rounds) - 1

    let sample (maxima: EvaluatedPoint[], initial: Proposal) =
        let centres = distinct initial maxima

        let modeJumps =
            centres[1..] |> Array.map (fun centre -> Array.map2 (-) centre centres[0])

        let chains =
            Array.init settings.Chains (fun index ->
                let own = random.Child index

                let centred = {
                    initial with
                        Centre = centres[index % centres.Length]
                }

                MetropolisHastings(target, own, overdispersedStart target centred own, modeJumps))

        let tune (proposal: Proposal, history) (round: int) =
            let low, high = span burnIn round

            let advance (index: int) =
                let draws = ResizeArray()
                let mutable effectiveSize = 0.0

                for draw in low..high do
                    effectiveSize <- effectiveSize + 0.5 * chains[index].Advance(proposal, true)

                    if (high - draw) % (1 + (high - low) / MaxFitted) = 0 then
                        draws.Add(Array.copy chains[index].Coordinates)

                draws.ToArray(), effectiveSize

            let tunings =
                workers.Part(round, Rounds).Map("tuning the chains", chains.Length, advance)

            // The earliest quarter of the rounds is left out, since it depends on where the chains began.
            let history = tunings :: history

            let draws, sizes =
                history[.. round - (round + 1) / 4] |> Array.concat |> Array.unzip

            Proposals.fit initial (Array.concat draws) (Array.sum sizes), history

        let proposal, _ = List.fold tune (initial, []) [ 0 .. Rounds - 1 ]
        let constant = Proposals.logConstant proposal
        let kept = Array.init chains.Length (fun _ -> ResizeArray())

        let keep (round: int) (index: int) =
            let chain, standard = chains[index], Array.zeroCreate size
            let low, high = span retained round
            let mutable moves = 0

            for draw in low..high do
                if chain.Advance(proposal, false) > 0.0 then
                    moves <- moves + 1

                if (draw + 1) % spacing = 0 then
                    let logJacobian = Proposals.standardise proposal chain.Coordinates standard

                    let record = {
                        Number = burnIn + draw + 1
                        Point = Array.copy chain.Point
                        LogPosterior = chain.LogPosterior
                    }

                    kept[index].Add((record, chain.LogDensity + logJacobian - constant - Proposals.logKernel standard))

            moves

        let moves =
            Array.init Rounds (fun round -> workers.Part(round, Rounds).Map("sampling", chains.Length, keep round))

        let proposalRatios (index: int) =
            let density, own, point =
                UnboundedPosterior target, random.Child("bridge").Child index, Array.zeroCreate size

            Array.init (Math.Clamp(retained / 10, 100, 2000)) (fun _ ->
                let standard = Proposals.draw own size
                let logJacobian = Proposals.transform proposal standard point
                density.At point + logJacobian - constant - Proposals.logKernel standard)

        let marginal, error =
            workers.Map("marginal likelihood", chains.Length, proposalRatios)
            |> Array.concat
            |> bridgeSampling (kept |> Array.map (Seq.map snd >> Seq.toArray))

        {
            Chains = kept |> Array.map (Seq.map fst >> Seq.toArray)
            BurnIn = burnIn
            Acceptance =
                Array.transpose moves
                |> Array.map (fun counts -> float (Array.sum counts) / float retained)
            LogMarginal = marginal
            LogMarginalError = error
        }

    normalApproximation workers target mode |> Option.map sample
