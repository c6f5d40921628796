namespace EstimationPipeline.Policy

open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// An economy, and the instrument that the bank chose in each observed state.
type internal Evidence = {
    Economy: Economy
    States: float[][]
    Instrument: float[]
    /// Deviations are multiplied by this before squaring: 100 turns a fraction into percentage points.
    Scale: float
    /// The lowest and highest implicit target; empty if the economy has none.
    TargetRange: float[]
} with

    /// Each period's state, then its instrument.
    member this.Rows: float[][] =
        Array.map2 (fun state rate -> Array.append state [| rate |]) this.States this.Instrument

    static member OfRows(economy: Economy, rows: float[][], scale: float, targetRange: float[]) : Evidence = {
        Economy = economy
        States = Array.map (Array.take economy.States.Length) rows
        Instrument = Array.map Array.last rows
        Scale = scale
        TargetRange = targetRange
    }

    member this.Subset(rows: int[]) : Evidence =
        Evidence.OfRows(this.Economy, Array.map (Array.get this.Rows) rows, this.Scale, this.TargetRange)

    member this.Prescribed(rule: float[]) : float[] = Array.map (Dense.dot rule) this.States

    member this.Departures(rule: float[]) : float[] =
        Array.map2 (-) this.Instrument (this.Prescribed rule)

    /// The msd of a rival path, in the periods that it covers.
    member this.MsdOf(path: float[]) : float =
        Array.map2 (fun actual rival -> pown (this.Scale * (actual - rival)) 2) this.Instrument path
        |> Array.filter System.Double.IsFinite
        |> Array.average

    member this.MsdOf(squares: float, rows: int) : float =
        this.Scale * this.Scale * squares / float rows

/// Preferences with their mean squared deviation between the actual and the optimal instrument.
type internal Candidate = { Preferences: Preferences; Msd: float }

/// The calibration's objective. One instance serves one thread.
[<Sealed>]
type internal RuleFit(evidence: Evidence) =
    let economy = evidence.Economy
    let size = economy.States.Length
    let solver = Doubling(economy.Transition, economy.Control)
    let sparse = SparseRiccati(economy.Transition, economy.Control)
    let isSparse = sparse.IsWorthwhile
    let stateWeight: float[,] = Array2D.zeroCreate size size
    let crossWeight: float[] = Array.zeroCreate size

    let stateOf name =
        economy.States
        |> Array.tryFindIndex (fun state -> state.Variable = name)
        |> Option.defaultValue -1

    let targetState = stateOf StateSpace.ImplicitTarget

    let meanState =
        Array.init size (fun index -> evidence.States |> Array.averageBy (fun state -> state[index]))

    let history =
        Kernel.ofArray (Array2D.init size evidence.States.Length (fun index period -> evidence.States[period][index]))

    let gaps = Block(1, evidence.States.Length)
    let meanInstrument = Array.average evidence.Instrument

    /// The rule is linear in the target, so the best one is the one that leaves deviations with a mean of zero.
    let bestTarget (feedback: float[]) =
        if targetState < 0 || feedback[targetState] = 0.0 then
            nan
        else
            min
                evidence.TargetRange[1]
                (max evidence.TargetRange[0] (-(meanInstrument + Dense.dot feedback meanState) / feedback[targetState]))

    let targetEffect (feedback: float[]) =
        if targetState < 0 || feedback[targetState] = 0.0 then
            0.0
        else
            feedback[targetState] * bestTarget feedback

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let deviation (feedback: float[]) =
        let offset = targetEffect feedback
        let mutable squares = 0.0

        for period in 0 .. gaps.Columns - 1 do
            gaps[0, period] <- evidence.Instrument[period] + offset

        Kernel.addRows feedback history gaps

        for period in 0 .. gaps.Columns - 1 do
            squares <- squares + gaps[0, period] * gaps[0, period]

        evidence.Scale * evidence.Scale * squares / float evidence.States.Length

    member _.Terms: int = economy.Loss.Length

    /// The mean of (Scale * (i - coefficients · X))².
    member _.OfRule(coefficients: float[]) : float = deviation (Array.map (~-) coefficients)

    /// The implicit target that suits a rule best, NaN if there is none, and the rule with it folded into the constant.
    member _.WithTarget(coefficients: float[]) : float * float[] =
        let feedback = Array.map (~-) coefficients

        let fold index coefficient =
            if index = targetState then
                0.0
            elif index = stateOf StateSpace.Intercept then
                coefficient - targetEffect feedback
            else
                coefficient

        bestTarget feedback, Array.mapi fold coefficients

    /// The msd of the optimal rule; infinite when there is none. It allocates nothing, except in the nearly singular
    /// cases where doubling fails its check and value iteration takes over.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member this.Msd(discount: float, weights: float[]) : float =
        let controlWeight = OptimalRule.weigh economy.Loss weights stateWeight crossWeight

        if isSparse && sparse.Solve(stateWeight, crossWeight, controlWeight, discount) then
            deviation sparse.Feedback
        else
            match solver.Solve(stateWeight, crossWeight, controlWeight, discount) with
            | DoublingStatus.Solved -> deviation solver.Feedback
            | DoublingStatus.Diverged when discount = 1.0 -> this.Msd(OptimalRule.NearlyOne, weights)
            | DoublingStatus.Diverged -> infinity
            | DoublingStatus.Inaccurate ->
                match
                    Riccati.valueIteration
                        (OptimalRule.regulator economy {
                            Discount = discount
                            Weights = weights
                        })
                        2000
                with
                | Stabilising rule -> deviation rule.Feedback
                | _ when discount = 1.0 -> this.Msd(OptimalRule.NearlyOne, weights)
                | _ -> infinity

    member this.Score(preferences: Preferences) : Candidate = {
        Preferences = preferences
        Msd = this.Msd(preferences.Discount, preferences.Weights)
    }
