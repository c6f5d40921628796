/// Draws from a posterior in parallel chains that tune themselves. While the first draws are made and dropped, all
/// chains pool them to refit one proposal; the kept draws come from a fixed one. Chains meet only between rounds, so
/// the threads cannot affect a result.
module internal EstimationPipeline.Estimation.Sampler

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.Statistics

type Settings = {
    Chains: int
    /// For each chain, with those that are dropped.
    Draws: int
    /// The share that tunes the chains and is dropped.
    BurnInShare: float
    /// The most that one chain keeps, evenly spaced. Memory depends on this alone.
    MaxKept: int
}

type Draw = {
    /// From 1, counting those that were dropped.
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
let private approximate (workers: Workers) (target: Target) (mode: ModeSearch.Mode) =
    let size = target.Unknowns.Length

    let surface () : QuasiNewton.Problem = {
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

    // A bound is infinitely far on this scale, so a climb starts inside it, and nearer if the model fails there.
    let climb (point: float[]) =
        let density = UnboundedPosterior target

        let inside (share: float) =
            Array.map3
                (fun (unknown: Unknown) (width: float) value ->
                    max (unknown.Lower + share * width) (min (unknown.Upper - share * width) value))
                target.Unknowns
                mode.Curvature.ConditionalDeviations
                point
            |> density.Coordinates

        [ 0.3; 1e-3; 1e-8 ]
        |> Seq.map inside
        |> Seq.tryFind (density.At >> Double.IsFinite)
        |> Option.map (QuasiNewton.maximise (surface ()) 3e-3 >> fst)

    let peaks =
        mode.LocalModes[1..2]
        |> Array.filter (fun rival -> rival.LogPosterior > mode.LogPosterior - Negligible)
        |> Array.map _.Point
        |> Array.append [| mode.Point |]

    workers.Map("preparing the chains", peaks.Length, fun index -> climb peaks[index])
    |> Seq.choose id
    |> Seq.sortByDescending _.LogDensity
    |> Seq.toArray
    |> function
        | [||] -> None
        | centres ->
            let covariance =
                (Dense.toMatrix (Hessian.positiveDefinite 1e-3 (Hessian.at (surface ()) centres[0]))).Inverse()

            Some(
                centres,
                {
                    Centre = centres[0].Point
                    Cholesky = covariance.Cholesky().Factor.ToArray()
                    Skews = Array.create size Skews.identity
                }
            )

/// The centres that are high enough to visit, and over two deviations from each higher one.
let private distinct (first: Proposal) (centres: EvaluatedPoint[]) =
    let isApart (one: EvaluatedPoint) (other: EvaluatedPoint) =
        let standard = Array.zeroCreate one.Point.Length

        Proposals.standardise { first with Centre = other.Point } one.Point standard
        |> ignore

        Dense.norm standard > 2.0

    centres
    |> Array.indexed
    |> Array.filter (fun (index, centre) ->
        centre.LogDensity > centres[0].LogDensity - Negligible
        && Array.forall (isApart centre) centres[.. index - 1])
    |> Array.map (snd >> _.Point)

/// A start more scattered than the posterior, so that chains which fail to mix will disagree.
let private scatter (target: Target) (proposal: Proposal) (random: RandomStream) =
    let density = UnboundedPosterior target
    let floor = density.At proposal.Centre - 10.0 - 4.0 * float proposal.Centre.Length

    Seq.init 100 (fun attempt ->
        let start = Array.copy proposal.Centre
        let reach = 1.5 * 0.9 ** float attempt

        Proposals.place proposal (Array.map (fun _ -> reach * random.Normal()) start) start
        |> ignore

        start)
    |> Seq.tryFind (fun start -> density.At start > floor)
    |> Option.defaultValue proposal.Centre

/// Meng and Wong's optimal bridge between log(posterior / proposal) at the posterior's draws and at the proposal's.
/// It gives the log of the posterior's constant, and Frühwirth-Schnatter's estimate of the error.
let private bridge (ofPosterior: float[][]) (ofProposal: float[]) =
    let pooled = Array.concat ofPosterior
    let worth = Convergence.effectiveSize ofPosterior
    let worth = if worth > 1.0 then min worth (float pooled.Length) else 1.0
    let share = worth / (worth + float ofProposal.Length)

    let terms (guess: float) =
        ofProposal
        |> Array.map (fun ratio -> 1.0 / (share + (1.0 - share) * exp (guess - ratio))),
        pooled
        |> Array.map (fun ratio -> 1.0 / (share * exp (ratio - guess) + 1.0 - share))

    let rec refine (guess: float) (left: int) =
        let above, below = terms guess
        let change = log (Array.average above / Array.average below)

        if abs change > 1e-10 && left > 0 then
            refine (guess + change) (left - 1)
        else
            let noise (values: float[]) =
                values.Variance() / Array.average values ** 2.0

            (if abs change <= 1e-6 then guess else nan), sqrt (noise above / float above.Length + noise below / worth)

    refine (pooled.Median()) 1000

/// None if the posterior has no value just inside the bounds at its mode.
let run
    (settings: Settings)
    (workers: Workers)
    (random: RandomStream)
    (target: Target)
    (mode: ModeSearch.Mode)
    : Sample option =
    let size = target.Unknowns.Length
    let dropped = int (settings.BurnInShare * float settings.Draws)
    let retained = settings.Draws - dropped
    let spacing = (retained + settings.MaxKept - 1) / settings.MaxKept

    /// Which of `total` draws, from 0, fall in a round.
    let span (total: int) (round: int) =
        int (int64 total * int64 round / int64 Rounds), int (int64 total * int64 (round + 1) / int64 Rounds) - 1

    let sample (peaks: EvaluatedPoint[], first: Proposal) =
        let centres = distinct first peaks

        let leaps =
            centres[1..] |> Array.map (fun centre -> Array.map2 (-) centre centres[0])

        let chains =
            Array.init settings.Chains (fun index ->
                let own = random.Child index
                let centre = centres[index % centres.Length]
                MetropolisHastings(target, own, scatter target { first with Centre = centre } own, leaps))

        let tune (proposal: Proposal, history: TuningDraws[] list) (round: int) =
            let low, high = span dropped round

            let tunings =
                workers
                    .Part(round, Rounds)
                    .Map(
                        "tuning the chains",
                        chains.Length,
                        fun index ->
                            let draws = ResizeArray()
                            let mutable worth = 0.0

                            for draw in low..high do
                                worth <- worth + 0.5 * chains[index].Advance(proposal, true)

                                if (high - draw) % (1 + (high - low) / MaxFitted) = 0 then
                                    draws.Add(Array.copy chains[index].Coordinates)

                            {
                                Draws = draws.ToArray()
                                EffectiveSize = worth
                            }
                    )

            // The earliest quarter still remembers where the chains began.
            let history = tunings :: history
            Proposals.refit first (history |> List.take (round + 1 - (round + 1) / 4) |> Array.concat), history

        let proposal, _ = List.fold tune (first, []) [ 0 .. Rounds - 1 ]
        let constant = Proposals.logConstant proposal
        let kept = Array.init chains.Length (fun _ -> ResizeArray())

        let keep (round: int) (index: int) =
            let chain, standard, (low, high) =
                chains[index], Array.zeroCreate size, span retained round

            let mutable moves = 0

            for draw in low..high do
                if chain.Advance(proposal, false) > 0.0 then
                    moves <- moves + 1

                if (draw + 1) % spacing = 0 then
                    let stretch = Proposals.standardise proposal chain.Coordinates standard

                    let record = {
                        Number = dropped + draw + 1
                        Point = Array.copy chain.Point
                        LogPosterior = chain.LogPosterior
                    }

                    kept[index].Add((record, chain.LogDensity + stretch - constant - Proposals.logKernel standard))

            moves

        let moves =
            Array.init Rounds (fun round -> workers.Part(round, Rounds).Map("sampling", chains.Length, keep round))

        let weigh (index: int) =
            let density, own, point =
                UnboundedPosterior target, random.Child("bridge").Child index, Array.zeroCreate size

            Array.init (Math.Clamp(retained / 10, 100, 2000)) (fun _ ->
                let standard = Proposals.draw own size
                let stretch = Proposals.place proposal standard point
                density.At point + stretch - constant - Proposals.logKernel standard)

        let marginal, error =
            workers.Map("marginal likelihood", chains.Length, weigh)
            |> Array.concat
            |> bridge (kept |> Array.map (Seq.map snd >> Seq.toArray))

        {
            Chains = kept |> Array.map (Seq.map fst >> Seq.toArray)
            BurnIn = dropped
            Acceptance =
                Array.transpose moves
                |> Array.map (fun counts -> float (Array.sum counts) / float retained)
            LogMarginal = marginal
            LogMarginalError = error
        }

    approximate workers target mode |> Option.map sample
