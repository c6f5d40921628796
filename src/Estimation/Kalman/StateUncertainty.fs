namespace EstimationPipeline.Estimation

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The half of the Kalman filter that does not depend on the values observed. The uncertain states have the
/// covariance P + κ G'G, with κ infinite. A period conditions on its observed values one at a time, which is
/// Gaussian elimination on the covariance of the joint form.
[<Sealed>]
type internal StateUncertainty(layout: PeriodLayout, states: int, observed: int) =
    // A variance this far below its size before the period's data is rounding error.
    let negligible = 1e-12
    // G starts orthonormal, so the same can be said of its squares in absolute terms.
    let negligibleDiffuse = 1e-15
    let width = states + observed
    let uncertain, kept = Array.zeroCreate states, Array.zeroCreate states
    let covariance, next = Block(states, states), Block(states, states)
    let directions, reach = Block(states, states), Block(states, width)

    let spread, shared, gains =
        Block(states, width), Block(observed, width), Block(observed, width)

    let stateSpread = spread.Part(0, 0, states, states)

    let stateShared, stateGains =
        shared.Part(0, 0, observed, states), gains.Part(0, 0, observed, states)

    let before: float[] = Array.zeroCreate width
    let weights: float[] = Array.zeroCreate observed
    let variances: float[] = Array.zeroCreate observed
    let precisions: float[] = Array.zeroCreate observed
    let diffuseVariances: float[] = Array.zeroCreate observed
    let mutable count = 0
    let mutable isRenumbered = false
    let mutable isSteady = false

    /// Rotates the rows of G until only the last reaches this column, and drops that row.
    let resolveDirection (column: int) =
        let last = reach.Rows - 1

        for row in 0 .. last - 1 do
            let removed, held = reach[row, column], reach[last, column]

            if removed <> 0.0 then
                let length = Double.Hypot(removed, held)
                let cosine, sine = held / length, removed / length

                for place in 0 .. reach.Columns - 1 do
                    let upper, lower = reach[row, place], reach[last, place]
                    reach[row, place] <- cosine * upper - sine * lower
                    reach[last, place] <- sine * upper + cosine * lower

        reach.Resize(last, reach.Columns)

    /// With M the finite covariances of a value and F its variance, P gains F KK' - MK' - KM'. That is the symmetric
    /// part of -K(2M - FK)', so 2M - FK takes the place of M.
    let conditionDiffuse (seen: int) (column: int) =
        let variance = variances[seen]
        Rows.setScaled (reach[0, column] / diffuseVariances[seen]) reach 0 gains seen

        for row in 1 .. reach.Rows - 1 do
            Rows.addScaled (reach[row, column] / diffuseVariances[seen]) reach row gains seen

        for place in 0 .. gains.Columns - 1 do
            let gain = gains[seen, place]
            before[place] <- before[place] + gain * gain * Math.Abs variance
            shared[seen, place] <- 2.0 * shared[seen, place] - variance * gain

        resolveDirection column

    member _.Count: int = count

    /// Its first `Count` entries are the states that are not known exactly.
    member _.Uncertain: int[] = uncertain

    /// P.
    member _.Covariance: Block = covariance

    /// G.
    member _.Directions: Block = directions

    /// For each value observed in the period, what its surprise adds to the active entries.
    member _.Gains: Block = gains

    /// Each value's covariances with the active entries, as `conditionDiffuse` leaves them.
    member _.Shared: Block = shared

    /// The finite part of each value's variance, given the values before it.
    member _.Variances: float[] = variances

    /// 1 / variance, or 0 for a value that is diffuse or that adds nothing to the others.
    member _.Precisions: float[] = precisions

    /// The part of each variance that multiplies κ.
    member _.DiffuseVariances: float[] = diffuseVariances

    /// Each active entry's variance before the period's data.
    member _.Before: float[] = before

    /// The last period changed which states are uncertain.
    member _.IsRenumbered: bool = isRenumbered

    /// The last period left P as it was, so the gains hold while the periods are alike.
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
        let stateCount, seenCount = layout.StateCount, layout.SeenCount
        let size = stateCount + seenCount
        spread.Resize(count, size)
        stateSpread.Resize(count, stateCount)
        shared.Resize(seenCount, size)
        stateShared.Resize(seenCount, stateCount)
        gains.Resize(seenCount, size)
        stateGains.Resize(seenCount, stateCount)
        next.Resize(stateCount, stateCount)
        reach.Resize(directions.Rows, size)
        Product.multiply covariance layout.Loading spread
        Product.addTransposed layout.OnSeen spread layout.SeenNoise shared
        Product.addTransposed layout.OnStates stateSpread layout.StateNoise next

        if directions.Rows > 0 then
            Product.multiply directions layout.Loading reach

        for state in 0 .. stateCount - 1 do
            before[state] <- next[state, state]

        for seen in 0 .. seenCount - 1 do
            before[stateCount + seen] <- shared[seen, stateCount + seen]

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member private _.Condition() : unit =
        let stateCount, seenCount = layout.StateCount, layout.SeenCount

        for seen in 0 .. seenCount - 1 do
            let column = stateCount + seen

            for earlier in 0 .. seen - 1 do
                if diffuseVariances[earlier] = 0.0 then
                    weights[earlier] <- -gains[earlier, column]
                else
                    weights[earlier] <- -0.5 * gains[earlier, column]
                    Rows.addScaled (-0.5 * shared[earlier, column]) gains earlier shared seen

            if seen > 0 then
                Rows.addWeighted weights seen shared shared seen

            let variance, diffuse = shared[seen, column], Rows.columnSquares reach column
            variances[seen] <- variance

            if diffuse > negligibleDiffuse then
                precisions[seen] <- 0.0
                diffuseVariances[seen] <- diffuse
                conditionDiffuse seen column
            else
                let precision =
                    if variance > negligible * before[column] then
                        1.0 / variance
                    else
                        0.0

                precisions[seen] <- precision
                diffuseVariances[seen] <- 0.0
                Rows.setScaled precision shared seen gains seen

        Product.subtractTransposed stateGains stateShared next next

    member private _.IsKnown(state: int) : bool =
        let mutable isKnown = Rows.columnSquares reach state <= negligibleDiffuse
        let bound = negligible * negligible * before[state]

        for other in 0 .. layout.StateCount - 1 do
            let entry = 0.5 * (next[state, other] + next[other, state])
            isKnown <- isKnown && entry * entry <= Math.Abs(bound * before[other])

        isKnown

    member private _.IsAsBefore() : bool =
        let mutable isSame = true
        let mutable row = 0

        while isSame && row < count do
            for column in 0..row do
                let change = next[kept[row], kept[column]] - covariance[row, column]
                let bound = negligible * negligible * before[kept[row]] * before[kept[column]]
                isSame <- isSame && change * change <= bound

            row <- row + 1

        isSame

    /// Keeps the states that are still uncertain.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member private this.Keep() : unit =
        let mutable size = 0
        let mutable isChanged = false

        for state in 0 .. layout.StateCount - 1 do
            if next[state, state] > negligible * before[state] || not (this.IsKnown state) then
                isChanged <- isChanged || size >= count || uncertain[size] <> layout.Active[state]
                uncertain[size] <- layout.Active[state]
                kept[size] <- state
                size <- size + 1

        isRenumbered <- isChanged || size <> count
        isSteady <- not isRenumbered && directions.Rows = 0 && this.IsAsBefore()
        count <- size
        covariance.Resize(size, size)
        directions.Resize(reach.Rows, size)
        Rows.gatherSymmetric kept next covariance

        for direction in 0 .. reach.Rows - 1 do
            for place in 0 .. size - 1 do
                directions[direction, place] <- reach[direction, kept[place]]

    /// Moves to the period that the layout was chosen for.
    member this.Advance() : unit =
        this.Predict()
        this.Condition()
        this.Keep()
