/// The overlapping-generations economy of Brazier, Harrison, King and Yates, in deviations from its steady state:
///   a = ρ a(-1) + shock, E = n π(-1), g = χ1 a + χ2 E, m = (1 + b) a - b E, π = g / Π + m(-1) - m,
///   l = b (a - E) and c = m(-1) - π, with b = (1 - α) / (η + α). The loss is η/2 l² + α/2 c².
/// n is the share that expects lagged inflation rather than the target.
module internal EstimationPipeline.Agents.Generations

open System
open System.Runtime.CompilerServices
open MathNet.Numerics.Statistics
open EstimationPipeline.Numerics

type Economy = {
    /// η.
    LabourCurvature: float
    /// α.
    ConsumptionCurvature: float
    /// Π.
    GrossInflation: float
    /// ρ.
    Persistence: float
    /// The variance of a itself, not of its shock.
    Variance: float
    /// β, the intensity of choice.
    Intensity: float
    /// The periods over which the heuristics' squared errors are averaged.
    Memory: int
    /// χ1.
    ProductivityResponse: float
    /// χ2.
    ExpectationResponse: float
}

/// Turns the lagged heuristic's disadvantage, β times its excess mean squared error, into the share n.
type IChooser =
    abstract Share: disadvantage: float -> float

/// One run's statistics over its kept periods. They are infinite if the economy exploded.
type Statistics = {
    InflationVariance: float
    /// The variance over time of inflation's variance in a rolling window of `Memory` periods.
    VarianceOfVariances: float
    Loss: float
    MeanShare: float
    /// The periods that n spent in each of `Bins` equal bins.
    Visits: float[]
    /// The loss summed over those periods.
    LossByBin: float[]
}

type Exact = { Index: float; ExpectedLoss: float }

type Bin = {
    Share: float
    Frequency: float
    MeanLoss: float
}

/// Means over runs. The first four describe the `index` of inflation's variance, with its 5th and 95th percentiles.
type Summary = {
    Variance: float
    StandardError: float
    Lower: float
    Upper: float
    VarianceOfVariances: float
    /// The 5th and 95th percentiles of the runs' variances of variances.
    VarianceOfVariancesRange: float * float
    MeanShare: float
    Loss: float
    Histogram: Bin[]
}

[<Literal>]
let Bins = 20

let private slope (economy: Economy) =
    (1.0 - economy.ConsumptionCurvature)
    / (economy.LabourCurvature + economy.ConsumptionCurvature)

/// A variance of inflation, with that under rational expectations at 100.
let private index (economy: Economy) (variance: float) = 100.0 * variance / economy.Variance

/// The economy under the policy (χ1, χ2).
let under (policy: float[]) (economy: Economy) : Economy = {
    economy with
        ProductivityResponse = policy[0]
        ExpectationResponse = policy[1]
}

let fixedShare (share: float) : IChooser =
    { new IChooser with
        member _.Share _ = share
    }

/// A continuum of agents, for whom the share is the logit probability itself.
let switching: IChooser =
    { new IChooser with
        member _.Share disadvantage = 1.0 / (1.0 + exp disadvantage)
    }

/// The exact variance of inflation and mean loss at a fixed share; infinite if the economy is unstable there.
let exact (economy: Economy) (share: float) : Exact =
    // Each variable is a row of loadings on [a(-1), m(-1), π(-1), shock].
    let mix (parts: (float * float[]) list) =
        Array.init 4 (fun index -> parts |> List.sumBy (fun (weight, row) -> weight * row[index]))

    let productivity, oldMoney, expected =
        [| economy.Persistence; 0.0; 0.0; 1.0 |], [| 0.0; 1.0; 0.0; 0.0 |], [| 0.0; 0.0; share; 0.0 |]

    let money = mix [ 1.0 + slope economy, productivity; -(slope economy), expected ]

    let growth =
        mix [
            economy.ProductivityResponse, productivity
            economy.ExpectationResponse, expected
        ]

    let inflation =
        mix [ 1.0 / economy.GrossInflation, growth; 1.0, oldMoney; -1.0, money ]

    let innovation = Array2D.zeroCreate 4 4
    innovation[3, 3] <- economy.Variance * (1.0 - economy.Persistence * economy.Persistence)

    match Lyapunov.solve (array2D [ productivity; money; inflation; Array.zeroCreate 4 ]) innovation with
    | None -> {
        Index = infinity
        ExpectedLoss = infinity
      }
    | Some covariance ->
        let variance row =
            Dense.dot row (Dense.apply covariance row)

        let labour, consumption =
            mix [ slope economy, productivity; -(slope economy), expected ], mix [ 1.0, oldMoney; -1.0, inflation ]

        let twice =
            economy.LabourCurvature * variance labour
            + economy.ConsumptionCurvature * variance consumption

        {
            Index = index economy (variance inflation)
            ExpectedLoss = 0.5 * twice
        }

/// Runs for `periods`, and keeps the last `kept`. Statistics are streamed, so memory does not grow with either.
/// Without a chooser expectations are rational, E = a, which holds under the policy χ = (Π, 0).
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let simulate
    (shocks: RandomStream)
    (economy: Economy)
    (chooser: IChooser option)
    (periods: int)
    (kept: int)
    : Statistics =
    let response, window = slope economy, float economy.Memory

    let deviation =
        sqrt (economy.Variance * (1.0 - economy.Persistence * economy.Persistence))

    let excesses, recent =
        Array.zeroCreate economy.Memory, Array.zeroCreate economy.Memory

    let visits, lossByBin = Array.zeroCreate Bins, Array.zeroCreate Bins
    let mutable productivity = 0.0
    let mutable money = 0.0
    let mutable last = 0.0
    let mutable beforeLast = 0.0
    let mutable share = 1.0
    let mutable excess = 0.0
    let mutable recentSum = 0.0
    let mutable recentSquares = 0.0
    let mutable sum = 0.0
    let mutable squares = 0.0
    let mutable rollingSum = 0.0
    let mutable rollingSquares = 0.0
    let mutable shareSum = 0.0
    let mutable period = 0
    let mutable slot = 0

    while period < periods && abs last < 1e6 do
        productivity <- economy.Persistence * productivity + deviation * shocks.Normal()
        let expected = if chooser.IsSome then share * last else productivity

        let growth =
            economy.ProductivityResponse * productivity
            + economy.ExpectationResponse * expected

        let held = (1.0 + response) * productivity - response * expected
        let inflation = growth / economy.GrossInflation + money - held

        // The lagged heuristic forecast this period's inflation two periods ago; the target's forecast is zero.
        let worse =
            (inflation - beforeLast) * (inflation - beforeLast) - inflation * inflation

        excess <- excess + worse - excesses[slot]
        recentSum <- recentSum + inflation - recent[slot]
        recentSquares <- recentSquares + inflation * inflation - recent[slot] * recent[slot]
        excesses[slot] <- worse
        recent[slot] <- inflation
        slot <- if slot + 1 = economy.Memory then 0 else slot + 1

        if period >= periods - kept then
            let labour, consumption = response * (productivity - expected), money - inflation
            let rolling = (recentSquares - recentSum * recentSum / window) / window
            let bin = min (Bins - 1) (int (share * float Bins))
            visits[bin] <- visits[bin] + 1.0

            lossByBin[bin] <-
                lossByBin[bin]
                + 0.5
                  * (economy.LabourCurvature * labour * labour
                     + economy.ConsumptionCurvature * consumption * consumption)

            sum <- sum + inflation
            squares <- squares + inflation * inflation
            rollingSum <- rollingSum + rolling
            rollingSquares <- rollingSquares + rolling * rolling
            shareSum <- shareSum + share

        if chooser.IsSome then
            share <- chooser.Value.Share(economy.Intensity * excess / window)

        money <- held
        beforeLast <- last
        last <- inflation
        period <- period + 1

    let count, isStable = float kept, abs last < 1e6
    let unlessExploded value = if isStable then value else infinity

    {
        InflationVariance = unlessExploded ((squares - sum * sum / count) / (count - 1.0))
        VarianceOfVariances = unlessExploded ((rollingSquares - rollingSum * rollingSum / count) / (count - 1.0))
        Loss = unlessExploded (Array.sum lossByBin / count)
        MeanShare = if isStable then shareSum / count else nan
        Visits = visits
        LossByBin = lossByBin
    }

let summarise (economy: Economy) (runs: Statistics[]) : Summary =
    let indices = runs |> Array.map (fun run -> index economy run.InflationVariance)

    let range (values: float[]) =
        values.QuantileCustom(0.05, QuantileDefinition.R7), values.QuantileCustom(0.95, QuantileDefinition.R7)

    let bin (place: int) =
        let visits = runs |> Array.sumBy _.Visits[place]

        {
            Share = (float place + 0.5) / float Bins
            Frequency = visits / Array.sumBy (fun run -> Array.sum run.Visits) runs
            MeanLoss = (runs |> Array.sumBy _.LossByBin[place]) / visits
        }

    {
        Variance = Array.average indices
        StandardError = ArrayStatistics.StandardDeviation indices / sqrt (float runs.Length)
        Lower = fst (range indices)
        Upper = snd (range indices)
        VarianceOfVariances = runs |> Array.averageBy _.VarianceOfVariances
        VarianceOfVariancesRange = runs |> Array.map _.VarianceOfVariances |> range
        MeanShare = runs |> Array.averageBy _.MeanShare
        Loss = runs |> Array.averageBy _.Loss
        Histogram = Array.init Bins bin
    }

/// The (χ1, χ2) within ±bound with the least `loss`: the best of a 9 by 9 grid, refined by Nelder-Mead.
let bestPolicy (bound: float) (loss: Func<float[], float>) : NelderMead.Minimum =
    let grid = [|
        for first in -4 .. 4 do
            for second in -4 .. 4 -> [| float first * bound / 4.0; float second * bound / 4.0 |]
    |]

    let inside (point: float[]) =
        if Array.forall (fun value -> abs value <= bound) point then
            loss.Invoke point
        else
            infinity

    NelderMead.minimise
        {
            Step = -bound / 8.0
            Tolerance = 1e-4
            MaxEvaluations = 60
        }
        inside
        (Array.minBy loss.Invoke grid)
