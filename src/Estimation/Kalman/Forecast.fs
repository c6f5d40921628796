namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics
open EstimationPipeline.Estimation.Conditions

/// By step, and then by the variables asked for or by shock.
type internal ForecastMoments = {
    Means: float[,]
    Deviations: float[,]
    /// The mean of the shocks that hold the paths and make the adjustments.
    Shocks: float[,]
}

/// Forecasts and experiments, `steps` periods ahead, of the entries `wanted` of y, which include every variable held or
/// known. `news[k]` is the impact on y of learning of shocks k periods ahead. It may be empty when nothing is anticipated.
[<Sealed>]
type internal Forecaster(space: StateSpaceModel, news: float[,][], wanted: int[], steps: int) =
    let width, shocks = wanted.Length, StateSpaceModel.shockCount space
    let effects = ShockEffects(space, news, wanted, steps)

    let table (columns: int) (values: float[]) =
        Array2D.init steps columns (fun step column -> values[step * columns + column])

    let heldPaths (scenario: ModelScenario) =
        scenario.Paths
        |> Array.mapi (fun number path -> {
            Number = number
            Path = path
            Acting = [||]
            IsAdjustment = false
        })

    /// Nobody foresees a later error, so surprises offset it if they can, and the scenario's own shocks otherwise.
    let offsetting (paths: Held[]) (own: Condition[]) =
        solve effects None paths |> Result.defaultValue own

    /// Moves each condition by its amount.
    let move (conditions: Condition[]) (amounts: float[]) (means: float[], sizes: float[]) =
        for condition, amount in Array.zip conditions amounts do
            Dense.addScaled amount condition.Sizes sizes
            Dense.addScaled amount condition.Effect means

    /// Closes the `gaps` of the known values with all the shocks, while the paths still hold.
    let learn origin (scenario: ModelScenario) (paths, conditions) (known: KnownValue[], gaps) (means: float[], sizes) =
        let parts =
            [|
                conditions, (0, scenario.Announced)
                offsetting paths conditions, (scenario.Announced + 1, steps - 1)
            |]
            |> Array.map (fun (own, span) -> own, KnownValues.covariances effects origin own known span)

        let columns =
            parts
            |> Array.map (fun (own, raw) -> Array.map (offset own) raw)
            |> Array.reduce (Array.map2 (Array.map2 (+)))

        let weights = Dense.apply (KnownValues.precision effects known columns) gaps

        for own, raw in parts do
            let shift = Array.zeroCreate means.Length
            Array.iter2 (fun weight column -> Dense.addScaled weight column shift) weights raw
            Dense.addScaled 1.0 shift means
            move own (own |> Array.map (fun condition -> -shift[condition.Place])) (means, sizes)

    /// Takes `means` to each path's `goal` at each step, and to the known values, which `before` has met if it is given.
    let reach
        origin
        (scenario: ModelScenario)
        (paths: Held[], goal)
        (known: KnownValue[], before)
        (means: float[], sizes)
        =
        solve effects (Some scenario.Announced) paths
        |> Result.bind (fun conditions ->
            let goals = Array.map goal conditions

            let gapsOf () =
                Array.map2 (fun condition value -> value - means[condition.Place]) conditions goals

            let gaps, at = gapsOf (), KnownValues.places effects known
            move conditions gaps (means, sizes)

            let values =
                match before with
                | Some(earlier: float[]) -> at |> Array.map (fun place -> earlier[place])
                | None -> known |> Array.map _.Value

            let surprises = Array.map2 (fun place value -> value - means[place]) at values

            if known.Length > 0 then
                learn (Option.get origin) scenario (paths, conditions) (known, surprises) (means, sizes)

            let tolerance = 1e-8 * (Dense.norm gaps + Dense.norm surprises) + 1e-12

            let exact =
                [| 0 .. known.Length - 1 |]
                |> Array.filter (fun index -> KnownValues.isExact space known[index])

            let isUnmet index =
                not (
                    abs (values[index] - means[at[index]])
                    <= 100.0 * tolerance + 1e-7 * abs values[index]
                )

            match
                gapsOf () |> Array.tryFindIndex (fun gap -> not (abs gap <= tolerance)), Array.tryFind isUnmet exact
            with
            | Some index, _ -> Error(Unreachable(conditions[index].Held.Number, conditions[index].Step))
            | _, Some index -> Error(Inconsistent(System.Array.IndexOf(scenario.Known, known[index])))
            | None, None ->
                Array.iter2 (fun condition value -> means[condition.Place] <- value) conditions goals
                exact |> Array.iter (fun index -> means[at[index]] <- values[index])
                Ok conditions)

    /// Added amounts or targets. A path that shares a variable or a shock with one keeps its shocks, and no longer its values.
    let adjust origin (scenario: ModelScenario) (isAdded: bool) (means: float[], sizes) =
        let own = [|
            for index, adjustment in Array.indexed scenario.Adjustments do
                if adjustment.IsAdded = isAdded then
                    {
                        Number = scenario.Paths.Length + index
                        Path = adjustment.Goal
                        Acting = adjustment.Acting
                        IsAdjustment = true
                    }
        |]

        let clashes (one: Held) (other: Held) =
            one.Path.Variable = other.Path.Variable
            || one.Path.Shocks
               |> Array.exists (fun shock -> Array.contains shock other.Path.Shocks)

        let kept =
            heldPaths scenario
            |> Array.filter (fun path -> not (Array.exists (clashes path) own))

        let before = Array.copy means

        let goal (condition: Condition) =
            let value = condition.Held.Path.Values[condition.Step]

            if not condition.Held.IsAdjustment then
                before[condition.Place]
            elif isAdded then
                before[condition.Place] + value
            else
                value

        let known =
            KnownValues.free scenario
            |> Array.filter (fun value -> value.IsData || not isAdded)

        if own.Length = 0 then
            Ok [||]
        else
            reach origin scenario (Array.append kept own, goal) (known, Some before) (means, sizes)

    /// Turns `means` into the scenario's. Returns the shocks that do it, and the paths' conditions.
    let impose (origin: ForecastOrigin option) (scenario: ModelScenario) (means: float[]) =
        if Scenarios.isAnticipated scenario && news.Length < steps - scenario.Announced then
            Error NoNewsImpact
        else
            let forecast = means, Array.zeroCreate (steps * shocks)

            for impulse in scenario.Impulses do
                let announced =
                    if impulse.IsAnticipated then
                        Some scenario.Announced
                    else
                        None

                Dense.addScaled impulse.Size (effects.OfShock(impulse.Shock, impulse.Step, announced)) means

            let goal (condition: Condition) =
                condition.Held.Path.Values[condition.Step]

            reach origin scenario (heldPaths scenario, goal) (KnownValues.free scenario, None) forecast
            |> Result.bind (fun conditions ->
                adjust origin scenario true forecast
                |> Result.bind (fun _ -> adjust origin scenario false forecast)
                |> Result.map (fun _ -> table shocks (snd forecast), conditions))

    /// Forecast errors are offset so that the paths still hold.
    let deviationsOf (origin: ForecastOrigin) (scenario: ModelScenario) (own: Condition[]) =
        let conditions = offsetting (heldPaths scenario) own
        let variances = Array.zeroCreate (steps * width)

        let add (left: float[]) (right: float[]) =
            for place in 0 .. variances.Length - 1 do
                variances[place] <- variances[place] + left[place] * right[place]

        for left, right in effects.OfStateErrors origin do
            add (offset conditions left) (offset conditions right)

        // Shocks after the last value held need no offset, and their variances just accumulate.
        let free = conditions |> Array.fold (fun _ condition -> condition.Step + 1) 0

        for effect in effects.Orthogonalised do
            for step in 0 .. free - 1 do
                let rest = offset conditions (effects.Delayed(step, effect))
                add rest rest

            let sums = effect |> Array.map (fun entry -> entry * entry)

            for place in width .. sums.Length - 1 do
                sums[place] <- sums[place] + sums[place - width]

            Dense.addScaled 1.0 (effects.Delayed(free, sums)) variances

        for condition in conditions do
            variances[condition.Place] <- 0.0

        if scenario.Known.Length > 0 then
            KnownValues.narrow effects origin conditions scenario variances

        for effect in Array.map (offset conditions) (effects.OfStates(origin, origin.Directions)) do
            for place in 0 .. effect.Length - 1 do
                if abs effect[place] > 1e-7 then
                    variances[place] <- infinity

        variances |> Array.map (max 0.0 >> sqrt)

    let baseline (origin: ForecastOrigin) =
        effects.OfImpact(Dense.apply space.Transition origin.State)
        |> Array.mapi (fun place entry ->
            entry
            + StateSpaceModel.level space (origin.Periods + place / width) wanted[place % width])

    member _.Wanted: int[] = wanted

    /// The responses to each shock of one standard deviation. Correlated shocks are made independent in their order.
    member _.Responses: float[,][] = effects.Orthogonalised |> Array.map (table width)

    /// What a scenario without known values does to a model in its steady state, in deviations.
    member _.Experiment(scenario: ModelScenario) : Result<float[,], ScenarioFailure> =
        let means = Array.zeroCreate (steps * width)
        impose None scenario means |> Result.map (fun _ -> table width means)

    /// The mean forecast, in levels.
    member _.Means(origin: ForecastOrigin, scenario: ModelScenario) : Result<float[,], ScenarioFailure> =
        let means = baseline origin
        impose (Some origin) scenario means |> Result.map (fun _ -> table width means)

    member _.Moments(origin: ForecastOrigin, scenario: ModelScenario) : Result<ForecastMoments, ScenarioFailure> =
        let means = baseline origin

        impose (Some origin) scenario means
        |> Result.bind (fun (sizes, conditions) ->
            let deviations = deviationsOf origin scenario conditions

            match
                KnownValues.places effects scenario.Known
                |> Array.tryFindIndex (fun place -> deviations[place] = infinity)
            with
            | Some index -> Error(Inconsistent index)
            | None ->
                Ok {
                    Means = table width means
                    Deviations = table width deviations
                    Shocks = sizes
                })
