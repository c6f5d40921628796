namespace EstimationPipeline.Estimation

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The Kalman filter's covariance recursion, which does not depend on the values observed.
/// The uncertain states have the covariance P + κ G'G, with κ infinite. A period conditions on its observed values one
/// at a time (the univariate filter), which is Gaussian elimination on the covariance of the joint form.
[<Sealed>]
type internal StateUncertainty(layout: PeriodLayout, states: int, observed: int) =
    // A variance this far below its size before the period's data is rounding error.
    let negligible = 1e-12
    // G starts orthonormal, so the tolerance for its squares is absolute.
    let negligibleDiffuse = 1e-15
    let width = states + observed
    let uncertain, kept = Array.zeroCreate states, Array.zeroCreate states
    let covariance, next = Block(states, states), Block(states, states)
    let directions, diffuse = Block(states, states), Block(states, width)

    let weightedLoading, cross, gains =
        Block(states, width), Block(observed, width), Block(observed, width)

    let weightedOnStates = weightedLoading.Part(0, 0, states, states)

    let stateCross, stateGains =
        cross.Part(0, 0, observed, states), gains.Part(0, 0, observed, states)

    let prior: float[] = Array.zeroCreate width
    let weights: float[] = Array.zeroCreate observed
    let variances: float[] = Array.zeroCreate observed
    let precisions: float[] = Array.zeroCreate observed
    let diffuseVariances: float[] = Array.zeroCreate observed
    let mutable count = 0
    let mutable isRenumbered = false
    let mutable isSteady = false

    /// Rotates the rows of G until only the last has an entry in this column, and drops that row.
    let resolveDirection (column: int) =
        let last = diffuse.Rows - 1

        for row in 0 .. last - 1 do
            let removed, pivot = diffuse[row, column], diffuse[last, column]

            if removed <> 0.0 then
                let length = Double.Hypot(removed, pivot)
                let cosine, sine = pivot / length, removed / length

                for place in 0 .. diffuse.Columns - 1 do
                    let upper, lower = diffuse[row, place], diffuse[last, place]
                    diffuse[row, place] <- cosine * upper - sine * lower
                    diffuse[last, place] <- sine * upper + cosine * lower

        diffuse.Resize(last, diffuse.Columns)

    /// With M the finite covariances of a value and F its variance, P gains F KK' - MK' - KM'. That is the symmetric
    /// part of -K(2M - FK)', so 2M - FK takes the place of M.
    let conditionDiffuse (index: int) (column: int) =
        let variance = variances[index]
        Rows.setScaled (diffuse[0, column] / diffuseVariances[index]) diffuse 0 gains index

        for row in 1 .. diffuse.Rows - 1 do
            Rows.addScaled (diffuse[row, column] / diffuseVariances[index]) diffuse row gains index

        for place in 0 .. gains.Columns - 1 do
            let gain = gains[index, place]
            prior[place] <- prior[place] + gain * gain * Math.Abs variance
            cross[index, place] <- 2.0 * cross[index, place] - variance * gain

        resolveDirection column

    member _.Count: int = count

    /// Its first `Count` entries are the states that are not known exactly.
    member _.Uncertain: int[] = uncertain

    /// P.
    member _.Covariance: Block = covariance

    /// G.
    member _.Directions: Block = directions

    /// For each value observed in the period, the Kalman gain: the effect of its innovation on the active entries.
    member _.Gains: Block = gains

    /// Each value's covariances with the active entries, as `conditionDiffuse` leaves them.
    member _.CrossCovariances: Block = cross

    /// The finite part of each value's variance, given the values before it.
    member _.Variances: float[] = variances

    /// 1 / variance, or 0 for a value that is diffuse or that adds nothing to the others.
    member _.Precisions: float[] = precisions

    /// The part of each variance that multiplies κ.
    member _.DiffuseVariances: float[] = diffuseVariances

    /// Each active entry's variance before the period's data.
    member _.PriorVariances: float[] = prior

    /// The last period changed which states are uncertain.
    member _.IsRenumbered: bool = isRenumbered

    /// The last period left P as it was, so the gains hold until the noise or the missing values change.
    member _.IsSteady: bool = isSteady

    /// Starts with every state known.
    member _.Clear() : unit =
        count <- 0
        covariance.Resize(0, 0)
        directions.Resize(0, 0)

    member _.Begin(initial: InitialState) : unit =
        count <- states

        for state in 0 .. states - 1 do
            uncertain[state] <- state

        covariance.Resize(states, states)
        directions.Resize(initial.Directions.Rows, states)
        Kernel.copy initial.Covariance covariance
        Kernel.copy initial.Directions directions

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member private _.Predict() : unit =
        let stateCount, observedCount = layout.StateCount, layout.ObservedCount
        let size = stateCount + observedCount
        weightedLoading.Resize(count, size)
        weightedOnStates.Resize(count, stateCount)
        cross.Resize(observedCount, size)
        stateCross.Resize(observedCount, stateCount)
        gains.Resize(observedCount, size)
        stateGains.Resize(observedCount, stateCount)
        next.Resize(stateCount, stateCount)
        diffuse.Resize(directions.Rows, size)
        Product.multiply covariance layout.Loading weightedLoading
        Product.addTransposed layout.OnObserved weightedLoading layout.ObservedNoise cross
        Product.addTransposed layout.OnStates weightedOnStates layout.StateNoise next

        if directions.Rows > 0 then
            Product.multiply directions layout.Loading diffuse

        for state in 0 .. stateCount - 1 do
            prior[state] <- next[state, state]

        for index in 0 .. observedCount - 1 do
            prior[stateCount + index] <- cross[index, stateCount + index]

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member private _.Update() : unit =
        let stateCount, observedCount = layout.StateCount, layout.ObservedCount

        for index in 0 .. observedCount - 1 do
            let column = stateCount + index

            for earlier in 0 .. index - 1 do
                if diffuseVariances[earlier] = 0.0 then
                    weights[earlier] <- -gains[earlier, column]
                else
                    weights[earlier] <- -0.5 * gains[earlier, column]
                    Rows.addScaled (-0.5 * cross[earlier, column]) gains earlier cross index

            if index > 0 then
                Rows.addWeighted weights index cross cross index

            let variance = cross[index, column]
            let diffuseVariance = Rows.columnSquares diffuse column
            variances[index] <- variance

            if diffuseVariance > negligibleDiffuse then
                precisions[index] <- 0.0
                diffuseVariances[index] <- diffuseVariance
                conditionDiffuse index column
            else
                let isInformative = variance > negligible * prior[column]
                let precision = if isInformative then 1.0 / variance else 0.0
                precisions[index] <- precision
                diffuseVariances[index] <- 0.0
                Rows.setScaled precision cross index gains index

        Product.subtractTransposed stateGains stateCross next next

    member private _.IsKnown(state: int) : bool =
        let mutable isKnown = Rows.columnSquares diffuse state <= negligibleDiffuse
        let bound = negligible * negligible * prior[state]

        for other in 0 .. layout.StateCount - 1 do
            let entry = 0.5 * (next[state, other] + next[other, state])
            isKnown <- isKnown && entry * entry <= Math.Abs(bound * prior[other])

        isKnown

    member private _.HasConverged() : bool =
        let mutable isSame = true
        let mutable row = 0

        while isSame && row < count do
            for column in 0..row do
                let change = next[kept[row], kept[column]] - covariance[row, column]
                let bound = negligible * negligible * prior[kept[row]] * prior[kept[column]]
                isSame <- isSame && change * change <= bound

            row <- row + 1

        isSame

    /// Keeps the states that are still uncertain.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member private this.Keep() : unit =
        let mutable size = 0
        let mutable isChanged = false

        for state in 0 .. layout.StateCount - 1 do
            if next[state, state] > negligible * prior[state] || not (this.IsKnown state) then
                isChanged <- isChanged || size >= count || uncertain[size] <> layout.Active[state]
                uncertain[size] <- layout.Active[state]
                kept[size] <- state
                size <- size + 1

        isRenumbered <- isChanged || size <> count
        isSteady <- not isRenumbered && directions.Rows = 0 && this.HasConverged()
        count <- size
        covariance.Resize(size, size)
        directions.Resize(diffuse.Rows, size)
        Rows.gatherSymmetric kept next covariance

        for direction in 0 .. diffuse.Rows - 1 do
            for place in 0 .. size - 1 do
                directions[direction, place] <- diffuse[direction, kept[place]]

    /// Moves to the period that the layout was chosen for.
    member this.Advance() : unit =
        this.Predict()
        this.Update()
        this.Keep()
