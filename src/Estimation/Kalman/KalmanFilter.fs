namespace EstimationPipeline.Estimation

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The Kalman filter of one model on one sample. One instance serves one thread. Each run reads the model's arrays as
/// they then are, and allocates nothing.
[<Sealed>]
type internal KalmanFilter(space: StateSpaceModel, data: Observations) =
    let values = data.Values

    let periods, states, observed =
        Array2D.length1 values, space.States.Length, space.Observed.Length

    let joint = JointForm space
    let layout, initial = PeriodLayout joint, InitialState joint
    let uncertainty = StateUncertainty(layout, states, observed)
    let changes = StateSpaceModel.changesByPeriod data
    let isWide = data.Start.IsWide

    let hasNewNoise =
        let undated period =
            changes[period] |> Array.map (fun change -> { change with Period = 0 })

        Array.init periods (fun period ->
            period > 0 && (undated period <> undated (period - 1) || (period = 1 && isWide)))

    // The noise or the missing values differ from those of the period before.
    let hasNewPattern =
        let missing period =
            Array.map Double.IsNaN values[period, *]

        Array.init periods (fun period -> period = 0 || hasNewNoise[period] || missing period <> missing (period - 1))

    let state: float[] = Array.zeroCreate states
    let innovations: float[] = Array.zeroCreate observed
    let predicted, updated = Block(1, states + observed), Block(1, states + observed)
    let logTwoPi = log (2.0 * Math.PI)

    // The period's sum of log(2π variance), and the sample's sums of that and of the squared standardised innovations.
    let mutable periodLogs = 0.0
    let mutable logs = 0.0
    let mutable squares = 0.0

    /// The variance that enters the likelihood, or 0 for a value that the others imply.
    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    let varianceOf (index: int) =
        if uncertainty.Precisions[index] > 0.0 then
            uncertainty.Variances[index]
        else
            uncertainty.DiffuseVariances[index]

    let sumOfLogs () =
        let mutable sum = 0.0
        let mutable product = 1.0

        for index in 0 .. layout.ObservedCount - 1 do
            let variance = varianceOf index

            if variance > 0.0 then
                product <- product * variance
                sum <- sum + logTwoPi

                if product < 1e-100 || product > 1e100 then
                    sum <- sum + log product
                    product <- 1.0

        sum + log product

    let isAsImplied (index: int) (value: float) =
        let scale = sqrt (Math.Abs uncertainty.PriorVariances[layout.StateCount + index])
        Math.Abs innovations[index] <= 1e-6 * scale + 1e-10 * Math.Abs value + 1e-14

    member _.Joint: JointForm = joint
    member _.Layout: PeriodLayout = layout
    member _.Uncertainty: StateUncertainty = uncertainty

    /// The mean of the states, given the data so far.
    member _.State: float[] = state

    /// Each value of the last period less its mean given the values before it.
    member _.Innovations: float[] = innovations

    /// The sum of the squared standardised innovations after the presample.
    member _.SumOfSquares: float = squares

    /// The sum of log(2π variance) after the presample.
    member _.SumOfLogs: float = logs

    /// Moves to just before the first period, where the log likelihood is 0.
    member _.Begin() : Likelihood =
        joint.Load()
        Array.Clear state
        logs <- 0.0
        squares <- 0.0

        if isWide then
            joint.SetWideNoise()
            uncertainty.Clear()
            Evaluated 0.0
        else
            joint.SetNoise Array.empty

            if initial.Set data.Start.IsDiffuse then
                uncertainty.Begin initial
                Evaluated 0.0
            elif
                data.Start.IsStationary
                && Double.IsFinite(Kernel.absoluteSum joint.Loading + Kernel.absoluteSum joint.Noise)
            then
                UnitRoot
            else
                NotFinite

    /// Takes in the next period, and returns the log likelihood so far.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Advance(period: int) : Likelihood =
        if hasNewNoise[period] then
            joint.SetNoise changes[period]

        if hasNewPattern[period] || uncertainty.IsRenumbered then
            layout.Choose(values, period, uncertainty.Uncertain, uncertainty.Count)

        if hasNewPattern[period] || not uncertainty.IsSteady then
            uncertainty.Advance()
            periodLogs <- sumOfLogs ()

        let active, stateCount, observedCount =
            layout.Active, layout.StateCount, layout.ObservedCount

        let precisions = uncertainty.Precisions
        let mutable sum = 0.0
        let mutable impossible = -1
        Rows.combine state joint.Loading predicted

        // `updated` gathers what the period's values add to the prediction of each active entry.
        updated.Resize(1, stateCount + observedCount)
        Kernel.clear updated

        for index in 0 .. observedCount - 1 do
            let entry = active[stateCount + index]
            let value = values[period, entry - states]

            let mean =
                StateSpaceModel.level space period space.Observed[entry - states]
                + predicted[0, entry]

            let innovation = value - mean - updated[0, stateCount + index]
            innovations[index] <- innovation
            sum <- sum + innovation * innovation * precisions[index]
            Rows.addScaled innovation uncertainty.Gains index updated 0

            if
                precisions[index] = 0.0
                && impossible < 0
                && varianceOf index = 0.0
                && not (isAsImplied index value)
            then
                impossible <- entry - states

        for place in 0 .. states - 1 do
            let series = layout.ExactSeries[place]

            state[place] <-
                if series < 0 then
                    predicted[0, place]
                else
                    values[period, series] - StateSpaceModel.level space period space.States[place]

        for place in 0 .. stateCount - 1 do
            state[active[place]] <- state[active[place]] + updated[0, place]

        if period >= data.Presample then
            logs <- logs + periodLogs
            squares <- squares + sum

        if not (Double.IsFinite(sum + logs + squares)) then
            NotFinite
        elif impossible >= 0 then
            Singular(period, impossible)
        else
            Evaluated(-0.5 * (logs + squares))

    /// The log likelihood. Unless `terms` is empty, entry period * observed + series becomes that value's share of it.
    member this.Run(terms: float[]) : Likelihood =
        Array.Clear terms
        let mutable result = this.Begin()
        let mutable period = 0

        while period < periods && result.IsEvaluated do
            result <- this.Advance period

            if terms.Length > 0 && period >= data.Presample then
                for index in 0 .. layout.ObservedCount - 1 do
                    if varianceOf index > 0.0 then
                        let square = innovations[index] * innovations[index] * uncertainty.Precisions[index]

                        terms[period * observed + layout.Active[layout.StateCount + index] - states] <-
                            -0.5 * (logTwoPi + log (varianceOf index) + square)

            period <- period + 1

        result

    member this.Run() : Likelihood = this.Run Array.empty
