namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics
open EstimationPipeline.Estimation.Blocks

/// Every array is by period and then by entry of y, in levels, or by shock. A deviation is infinite where the data
/// leave a diffuse start unresolved.
type internal Smoothed = {
    /// The mean given the data up to and including the period.
    Filtered: float[,]
    /// The mean given all the data.
    Variables: float[,]
    Deviations: float[,]
    Shocks: float[,]
    ShockDeviations: float[,]
    Last: ForecastOrigin
    LogLikelihood: float
}

/// Durbin and Koopman's (2012, sections 5.3 and 6.4) exact smoother, one value at a time, on the joint form z. For any
/// q with covariances S + κ S∞ with z, E q = prior + S r0 + S∞ r1, and var q = prior - S N0 S' - 2 S∞ N1 S' - S∞ N2 S∞'.
module internal Smoother =
    /// The rows r0 and r1, and the matrices N0, N1 and N2. Once no direction is diffuse, only the first of each.
    type private Weights = { Means: Block[]; Variances: Block[] }

    /// The backward recursion for r and N over a period's values, in place. With no `Variances`, it is for r alone.
    let private backwardUpdate (step: FilterStep) (weights: Weights) =
        let means, variances = weights.Means, weights.Variances

        for index in step.Updates.Length - 1 .. -1 .. 0 do
            let update = step.Updates[index]
            let column = step.Entries.Length - step.Updates.Length + index
            let isDiffuse = update.DiffuseVariance > 0.0

            // The terms of 1 / variance, by powers of 1/κ.
            let inverse order =
                match order, isDiffuse with
                | 0, _ -> update.Precision
                | _, false -> 0.0
                | 1, true -> 1.0 / update.DiffuseVariance
                | _ -> -update.Variance / (update.DiffuseVariance * update.DiffuseVariance)

            // Higher orders come first, since they use the lower ones as they were.
            for order in means.Length - 1 .. -1 .. 0 do
                let crossed =
                    if isDiffuse && order > 0 then
                        Rows.dot update.Correction 0 means[order - 1] 0
                    else
                        0.0

                means[order][0, column] <-
                    inverse order * update.Innovation
                    - Rows.dot update.Gain 0 means[order] 0
                    - crossed

            for order in variances.Length - 1 .. -1 .. 0 do
                let matrix = variances[order]
                let side = product update.Gain matrix
                let mutable corner = inverse order + Rows.dot side 0 update.Gain 0

                if isDiffuse && order > 0 then
                    let crossed = product update.Correction variances[order - 1]
                    Rows.addScaled 1.0 crossed 0 side 0
                    corner <- corner + 2.0 * Rows.dot crossed 0 update.Gain 0

                    if order = 2 then
                        corner <- corner + Rows.dot (product update.Correction variances[0]) 0 update.Correction 0

                // This value's row and column were zero until now.
                for place in 0 .. matrix.Rows - 1 do
                    matrix[column, place] <- -side[0, place]
                    matrix[place, column] <- -side[0, place]

                matrix[column, column] <- corner

    /// Weights on the states that stay uncertain, as weights on all the period's active entries.
    let private expand (step: FilterStep) (later: Weights) (withVariances: bool) =
        let size, orders =
            step.Entries.Length, if Array2D.length1 step.Before.Directions > 0 then 3 else 1

        let embed (blocks: Block[]) (rows: int[]) (height: int) (order: int) =
            let target = Block(height, size)

            if order < blocks.Length then
                for row in 0 .. rows.Length - 1 do
                    for column in 0 .. step.Kept.Length - 1 do
                        target[rows[row], step.Kept[column]] <- blocks[order][row, column]

            target

        {
            Means = Array.init (min 2 orders) (embed later.Means [| 0 |] 1)
            Variances = Array.init (if withVariances then orders else 0) (embed later.Variances step.Kept size)
        }

    /// The entries of y and then the shocks, before a period's data: their variances and covariances with z.
    let private prior (space: StateSpaceModel) (onShocks: Block) (isWide: bool) (step: FilterStep) =
        let size, targets = Array2D.length1 space.Transition, onShocks.Rows
        let uncertain = step.Before.Uncertain

        let onStates =
            Blocks.init targets uncertain.Length (fun row place ->
                if row < size then
                    space.Transition[row, uncertain[place]]
                else
                    0.0)

        let byStates = product onStates (Kernel.ofArray step.Before.Covariance)
        let byShocks = product onShocks step.ShockCovariance
        let cross = product byShocks step.Impact
        Product.add byStates step.Loading cross cross

        let variances =
            Array.init targets (fun row -> Rows.dot byStates row onStates row + Rows.dot byShocks row onShocks row)

        if isWide then
            for row in 0 .. size - 1 do
                variances[row] <- JointForm.WideVariance

                for place in 0 .. step.Entries.Length - 1 do
                    let isSame = step.Entries[place] = row
                    cross[row, place] <- if isSame then JointForm.WideVariance else 0.0

        let directions = Kernel.ofArray step.Before.Directions
        let onDirections = product onStates (transposed directions)
        variances, [| cross; product onDirections (product directions step.Loading) |], onDirections

    let private backward
        (space: StateSpaceModel)
        (data: Observations)
        (steps: FilterStep[], last: ForecastOrigin, logLikelihood: float)
        =
        let size, shocks =
            Array2D.length1 space.Transition, StateSpaceModel.shockCount space

        let table () =
            Array2D.zeroCreate steps.Length (size + shocks)

        let filtered, smoothed, deviations = table (), table (), table ()
        let transition = transposed (Kernel.ofArray space.Transition)
        let predicted, none = Block(1, size), { Means = [||]; Variances = [||] }

        let onShocks =
            Blocks.init (size + shocks) shocks (fun row shock ->
                if row < size then space.Impact[row, shock]
                elif row - size = shock then 1.0
                else 0.0)

        let visit (step: FilterStep) (later: Weights) =
            let period = step.Before.Periods
            let filtering, smoothing = expand step none false, expand step later true
            backwardUpdate step filtering
            backwardUpdate step smoothing

            let variances, cross, onDirections =
                prior space onShocks (period = 0 && data.Start.IsWide) step

            let weighted =
                smoothing.Variances
                |> Array.mapi (fun order matrix -> product cross[min order 1] matrix)

            Rows.combine step.Before.State transition predicted

            for row in 0 .. size + shocks - 1 do
                let mean (weights: Weights) =
                    let mutable sum =
                        if row < size then
                            StateSpaceModel.level space period row + predicted[0, row]
                        else
                            0.0

                    for order in 0 .. weights.Means.Length - 1 do
                        sum <- sum + Rows.dot cross[order] row weights.Means[order] 0

                    sum

                let explained order side =
                    Rows.dot weighted[order] row cross[side] row

                let isDiffuse = weighted.Length > 1

                // The part of the prior variance that multiplies κ, and what its terms take from the finite part.
                let diffuse, correction =
                    if isDiffuse then
                        Rows.dot onDirections row onDirections row, 2.0 * explained 1 0 + explained 2 1
                    else
                        0.0, 0.0

                let variance = variances[row] - explained 0 0 - correction
                filtered[period, row] <- mean filtering
                smoothed[period, row] <- mean smoothing

                deviations[period, row] <-
                    if isDiffuse && diffuse - explained 1 1 > 1e-14 + 1e-7 * diffuse then
                        infinity
                    elif variance > 1e-11 * variances[row] then
                        sqrt variance
                    else
                        0.0

            let loadingTransposed = transposed step.Loading

            {
                Means = smoothing.Means |> Array.map (fun row -> product row loadingTransposed)
                Variances =
                    smoothing.Variances
                    |> Array.map (fun matrix -> product step.Loading (product matrix loadingTransposed))
            }

        Array.foldBack visit steps none |> ignore

        {
            Filtered = filtered[*, .. size - 1]
            Variables = smoothed[*, .. size - 1]
            Deviations = deviations[*, .. size - 1]
            Shocks = smoothed[*, size..]
            ShockDeviations = deviations[*, size..]
            Last = last
            LogLikelihood = logLikelihood
        }

    let smooth (space: StateSpaceModel) (data: Observations) : Result<Smoothed, Likelihood> =
        FilterTrace.record space data |> Result.map (backward space data)
