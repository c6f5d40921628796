/// Fitting and refitting a `Perceptron`.
module internal EstimationPipeline.Estimation.Training

open System
open EstimationPipeline.Numerics

/// Standardised training data.
type Problem = {
    Data: float[][]
    Targets: float[]
    Decay: float
    Descent: Descent.Settings
}

type Trained = {
    Hidden: int
    Minimum: Descent.Minimum
    /// log(u'u / n) + k log(n) / n.
    Schwarz: float
    /// The starts that reached this loss.
    Hits: int
}

/// What is drawn with replacement.
type Scheme =
    | Rows
    /// All of a forecaster's rows together (Kapetanios). `units` numbers each row's forecaster from 0.
    | Forecasters of units: int[]
    /// Runs of consecutive periods, with all their rows (La Rocca and Perna). The last period wraps to the first.
    | Blocks of periods: int[] * length: int

let private descend (problem: Problem) (counts: float[]) (hidden: int) (curvature: float[]) (start: float[]) =
    let loss =
        Perceptron.Loss(problem.Data, problem.Targets, counts, hidden, problem.Decay)

    Descent.minimise
        problem.Descent
        (Func<_, _, _>(fun weights gradient -> loss.Evaluate(weights, gradient)))
        curvature
        start

let train (problem: Problem) (start: float[]) : Trained =
    let hidden = start.Length / (problem.Data.Length + 2)

    let minimum =
        descend problem (Array.create problem.Targets.Length 1.0) hidden [||] start

    let errors =
        Array.map2 (-) (Perceptron.predict minimum.Point problem.Data) problem.Targets

    {
        Hidden = hidden
        Minimum = minimum
        Schwarz = Diagnostics.schwarz (Dense.dot errors errors) errors.Length start.Length
        Hits = 1
    }

/// The fit with the least loss, credited with the starts of all that reached it.
let best (fits: Trained[]) : Trained =
    let least = Array.minBy _.Minimum.Value fits

    let reached =
        fits
        |> Array.filter (fun fit -> fit.Minimum.Value <= least.Minimum.Value * (1.0 + 1e-4))

    {
        least with
            Hits = Array.sumBy _.Hits reached
    }

/// For each number of hidden units, the best of several random starts.
let trainEach (workers: Workers) (random: RandomStream) (problem: Problem) (sizes: int[]) (starts: int) : Trained[] =
    let attempt task =
        let hidden = sizes[task / starts]
        train problem (Perceptron.randomStart (random.Child(hidden).Child(task % starts)) problem.Data.Length hidden)

    workers.Map("training", sizes.Length * starts, attempt)
    |> Array.chunkBySize starts
    |> Array.map best

/// How often each row is in one resample.
let resample (random: RandomStream) (scheme: Scheme) (rows: int) : float[] =
    let counts (groups: int) (length: int) =
        let drawn = Array.zeroCreate groups
        let mutable start = 0

        for place in 0 .. groups - 1 do
            start <-
                if place % length = 0 then
                    random.Below groups
                else
                    (start + 1) % groups

            drawn[start] <- drawn[start] + 1.0

        drawn

    match scheme with
    | Rows -> counts rows 1
    | Forecasters units -> Array.map (Array.get (counts (Array.max units + 1) 1)) units
    | Blocks(periods, length) -> Array.map (Array.get (counts (Array.max periods + 1) length)) periods

/// The weights refitted on each resample, starting from the estimate. Fits that do not converge are left out.
let refit
    (workers: Workers)
    (random: RandomStream)
    (problem: Problem)
    (scheme: Scheme)
    (estimate: Trained)
    (draws: int)
    : float[][] =
    let attempt (draw: int) =
        let minimum =
            descend
                problem
                (resample (random.Child draw) scheme problem.Targets.Length)
                estimate.Hidden
                estimate.Minimum.Curvature
                estimate.Minimum.Point

        if minimum.HasConverged then Some minimum.Point else None

    workers.Map("bootstrap", draws, attempt) |> Array.choose id
