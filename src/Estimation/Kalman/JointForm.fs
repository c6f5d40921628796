namespace EstimationPipeline.Estimation

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The states and then the observed values of a period, as one vector: z(t) = Loading' x(t-1) + noise. Filtering needs
/// no other variable, and measurement errors, correlated or not, are part of the noise.
[<Sealed>]
type internal JointForm(space: StateSpaceModel) =
    let states, shocks = space.States.Length, StateSpaceModel.shockCount space
    let entries = Array.append space.States space.Observed
    let loading, impact = Block(states, entries.Length), Block(shocks, entries.Length)

    let covariance, weightedImpact =
        Block(shocks, shocks), Block(shocks, entries.Length)

    let noise = Block(entries.Length, entries.Length)

    let addErrors () =
        for row in 0 .. space.Observed.Length - 1 do
            for column in 0 .. space.Observed.Length - 1 do
                noise[states + row, states + column] <-
                    noise[states + row, states + column] + space.ErrorCovariance[row, column]

    let apply (change: VarianceChange) =
        let shock = change.Shock
        let deviation = sqrt covariance[shock, shock]

        let wanted =
            if change.IsScale then
                change.Size * deviation
            else
                change.Size

        let factor = if deviation > 0.0 then wanted / deviation else 0.0

        for other in 0 .. shocks - 1 do
            covariance[shock, other] <- factor * covariance[shock, other]
            covariance[other, shock] <- covariance[shock, other]

        covariance[shock, shock] <- wanted * wanted

    /// The variance of each variable under the wide start: Dynare's Harvey_scale_factor.
    static member WideVariance: float = 10.0

    member _.Space: StateSpaceModel = space

    /// The entry of y behind each entry of z.
    member _.Entries: int[] = entries

    /// States by entries of z.
    member _.Loading: Block = loading

    /// Shocks by entries of z.
    member _.Impact: Block = impact

    member _.ShockCovariance: Block = covariance
    member _.Noise: Block = noise

    /// Reads the model's arrays. What a solver's rounding leaves in place of a zero is removed, so that the rows of
    /// lags stay sparse.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Load() : unit =
        let transition, shockImpact = space.Transition, space.Impact

        for column in 0 .. entries.Length - 1 do
            let row = entries[column]
            let mutable size = 0.0

            for state in 0 .. states - 1 do
                size <- size + Math.Abs transition[row, state]

            for state in 0 .. states - 1 do
                let entry = transition[row, state]
                loading[state, column] <- if Math.Abs entry < 1e-15 * size then 0.0 else entry

            for shock in 0 .. shocks - 1 do
                let entry = shockImpact[row, shock]
                impact[shock, column] <- if Math.Abs entry < 1e-15 * size then 0.0 else entry

    /// Sets the noise of a period with these changes of variance.
    member _.SetNoise(changes: VarianceChange[]) : unit =
        Kernel.load space.ShockCovariance covariance

        for change in changes do
            apply change

        Product.multiply covariance impact weightedImpact
        Product.transposed impact weightedImpact noise
        addErrors ()

    /// Sets the noise of the first period under the wide start, which replaces the initial state.
    member _.SetWideNoise() : unit =
        Kernel.load space.ShockCovariance covariance

        for row in 0 .. entries.Length - 1 do
            for column in 0 .. entries.Length - 1 do
                let isSame = entries[row] = entries[column]
                noise[row, column] <- if isSame then JointForm.WideVariance else 0.0

        addErrors ()

/// The part of the joint form that is random in one period. A state that is observed without error is left out, and
/// so is one that only carries known states forward. In a model with many lags of its data, few remain.
[<Sealed>]
type internal PeriodLayout(joint: JointForm) =
    let space = joint.Space
    let states, observed = space.States.Length, space.Observed.Length
    let active = Array.zeroCreate (states + observed)

    let seriesOfState =
        space.States |> Array.map (fun entry -> Array.IndexOf(space.Observed, entry))

    let exactSeries = Array.create states -1
    let loading, onObserved = Block(states, states + observed), Block(states, observed)
    let onStates = loading.Part(0, 0, states, states)

    let stateNoise, observedNoise =
        Block(states, states), Block(observed, states + observed)

    let mutable stateCount = 0
    let mutable observedCount = 0

    let isRandom (state: int) (uncertain: int[]) (count: int) =
        let mutable found = joint.Noise[state, state] <> 0.0
        let mutable place = 0

        while not found && place < count do
            found <- joint.Loading[uncertain[place], state] <> 0.0
            place <- place + 1

        found

    /// The given rows of `source`, from the `first` on, in the active columns.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let gather (rows: int[]) (first: int) (source: Block) (target: Block) =
        for row in 0 .. target.Rows - 1 do
            for column in 0 .. target.Columns - 1 do
                target[row, column] <- source[rows[first + row], active[column]]

    /// The entries of z that are kept: `StateCount` states, and then `ObservedCount` observed values.
    member _.Active: int[] = active

    member _.StateCount: int = stateCount
    member _.ObservedCount: int = observedCount

    /// For each state, the series that gives it exactly in this period, or -1.
    member _.ExactSeries: int[] = exactSeries

    /// The uncertain states of the period before, by the active entries.
    member _.Loading: Block = loading

    /// The columns of `Loading` for the states, and for the observed values.
    member _.OnStates: Block = onStates

    member _.OnObserved: Block = onObserved

    /// The noise among the active states.
    member _.StateNoise: Block = stateNoise

    /// The noise of the observed values with every active entry.
    member _.ObservedNoise: Block = observedNoise

    /// `uncertain` starts with the `count` states of the period before that are not known exactly.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Choose(values: float[,], period: int, uncertain: int[], count: int) : unit =
        let mutable size = 0

        for state in 0 .. states - 1 do
            let series = seriesOfState[state]

            let isExact =
                series >= 0
                && space.ErrorCovariance[series, series] = 0.0
                && not (Double.IsNaN values[period, series])

            exactSeries[state] <- if isExact then series else -1

            if not isExact && isRandom state uncertain count then
                active[size] <- state
                size <- size + 1

        stateCount <- size

        for series in 0 .. observed - 1 do
            if not (Double.IsNaN values[period, series]) then
                active[size] <- states + series
                size <- size + 1

        observedCount <- size - stateCount
        loading.Resize(count, size)
        onStates.Resize(count, stateCount)
        onObserved.Resize(count, observedCount)
        stateNoise.Resize(stateCount, stateCount)
        observedNoise.Resize(observedCount, size)
        gather uncertain 0 joint.Loading loading
        gather active 0 joint.Noise stateNoise
        gather active stateCount joint.Noise observedNoise
        Kernel.copyPart 0 stateCount loading onObserved
