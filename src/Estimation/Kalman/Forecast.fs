namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// A conditional forecast's path for one variable. Steps count the periods ahead from 0, and NaN leaves one free.
type internal ConditioningPath = {
    Variable: int
    Values: float[]
    /// The shocks that impose the path. Several take the least sum of squares, in standard deviations.
    Shocks: int[]
    /// Everyone learns at step 0 of the shocks to come. Otherwise each is a surprise.
    IsAnticipated: bool
}

/// A shock of a stated size.
type internal Impulse = {
    Shock: int
    Step: int
    Size: float
    IsAnticipated: bool
}

type internal ModelScenario = {
    Paths: ConditioningPath[]
    Impulses: Impulse[]
}

type internal ScenarioFailure =
    /// The shocks cannot move this path's variable at this step, or cannot without breaking an earlier condition.
    | Unreachable of path: int * step: int
    /// A shock is anticipated, and the forecaster has no impacts of news for it.
    | NoNewsImpact

/// By step, and then by the variables asked for or by shock.
type internal ForecastMoments = {
    Means: float[,]
    Deviations: float[,]
    /// The mean of the shocks that hold the paths.
    Shocks: float[,]
}

/// Forecasts and experiments, `steps` periods ahead, of the entries `wanted` of y, which include every variable held.
/// `news[k]` is the impact on y of learning of shocks k periods ahead. It may be empty when nothing is anticipated.
[<Sealed>]
type internal Forecaster(space: StateSpaceModel, news: float[,][], wanted: int[], steps: int) =
    let width, shocks = wanted.Length, StateSpaceModel.shockCount space

    // An effect is a vector that holds, step after step, a change in each variable wanted.
    let effectOf (input: int -> int -> float) =
        let path = Decomposition.propagate space steps input
        Array.init (steps * width) (fun place -> path[place / width, wanted[place % width]])

    let ofImpact (impact: float[]) =
        effectOf (fun step entry -> if step = 0 then impact[entry] else 0.0)

    let delayed (step: int) (effect: float[]) =
        Array.append (Array.zeroCreate (step * width)) (Array.take (effect.Length - step * width) effect)

    let unanticipated =
        Array.init shocks (fun shock -> lazy (ofImpact space.Impact[*, shock]))

    let ofShock (shock: int, step: int, isAnticipated: bool) =
        if isAnticipated then
            effectOf (fun now entry -> if now <= step then news[step - now][entry, shock] else 0.0)
        else
            delayed step unanticipated[shock].Value

    /// The effects of the orthogonalised shocks: the columns of the Cholesky factor, in the model's order.
    let orthogonalised =
        lazy
            (let factor =
                Dense.cholesky space.ShockCovariance
                |> Option.defaultValue (Array2D.create shocks shocks nan)

             Array.init shocks (fun shock -> ofImpact (Dense.apply space.Impact factor[*, shock])))

    /// (path, step, place in an effect) for each value held, earliest first.
    let conditionsOf (scenario: ModelScenario) = [|
        for step in 0 .. steps - 1 do
            for index, path in Array.indexed scenario.Paths do
                if step < path.Values.Length && not (System.Double.IsNaN path.Values[step]) then
                    index, step, step * width + Array.findIndex ((=) path.Variable) wanted
    |]

    /// For each condition, its multipliers: the minimum-norm shocks that move it by 1 and no other condition, and their
    /// effect. Gram-Schmidt over the conditions finds the first that the shocks cannot move separately.
    let multipliersOf (scenario: ModelScenario) (allowAnticipation: bool) =
        let conditions = conditionsOf scenario

        // The (shock, step, is anticipated) that may be used.
        let controls =
            [|
                for index, step, _ in conditions do
                    let path = scenario.Paths[index]

                    for shock in path.Shocks do
                        shock, step, allowAnticipation && path.IsAnticipated
            |]
            |> Array.distinct

        let isAlone shock =
            scenario.Paths |> Array.exists (fun path -> path.Shocks = [| shock |])

        // A shock with no variance of its own may still be named as the only one to hold a path.
        let scales =
            controls
            |> Array.map (fun (shock, _, _) ->
                let deviation = sqrt space.ShockCovariance[shock, shock]
                if deviation = 0.0 && isAlone shock then 1.0 else deviation)

        let effects = Array.map ofShock controls

        let impacts =
            Array.map2 (fun (shock, _, _) scale -> scale * Dense.norm space.Impact[*, shock]) controls scales

        let multipliers, basis = ResizeArray<float[]>(), ResizeArray<float[]>()

        let tryAdd (_, _, place) =
            let row =
                Array.map2 (fun (effect: float[]) scale -> effect[place] * scale) effects scales

            let rest = Array.copy row

            for _ in 1..2 do
                for earlier in basis do
                    Dense.addScaled -(Dense.dot rest earlier) earlier rest

            let length = Dense.norm rest
            let multiplier = rest |> Array.map (fun entry -> entry / (length * length))

            for earlier in multipliers do
                Dense.addScaled -(Dense.dot row earlier) multiplier earlier

            basis.Add(rest |> Array.map (fun entry -> entry / length))
            multipliers.Add multiplier

            Array.exists2 (fun entry size -> abs entry > 1e-9 * size && abs entry > 1e-9 * Dense.norm row) rest impacts

        match conditions |> Array.tryFind (tryAdd >> not) with
        | Some(path, step, _) -> Error(Unreachable(path, step))
        | None ->
            let expand (multiplier: float[]) =
                let sizes = Array.zeroCreate (steps * shocks)
                let effect = Array.zeroCreate (steps * width)

                for control, (shock, step, _) in Array.indexed controls do
                    sizes[step * shocks + shock] <- sizes[step * shocks + shock] + multiplier[control] * scales[control]
                    Dense.addScaled (multiplier[control] * scales[control]) effects[control] effect

                sizes, effect

            Ok(multipliers |> Seq.map expand |> Seq.toArray)

    let table (columns: int) (values: float[]) =
        Array2D.init steps columns (fun step column -> values[step * columns + column])

    /// Moves `means` onto the scenario's paths, and returns the shocks that do it.
    let impose (scenario: ModelScenario) (means: float[]) =
        let conditions = conditionsOf scenario

        let gap (path, step, place) =
            scenario.Paths[path].Values[step] - means[place]

        let isAnticipated =
            scenario.Paths |> Array.exists _.IsAnticipated
            || scenario.Impulses |> Array.exists _.IsAnticipated

        if isAnticipated && news.Length < steps then
            Error NoNewsImpact
        else
            for impulse in scenario.Impulses do
                Dense.addScaled impulse.Size (ofShock (impulse.Shock, impulse.Step, impulse.IsAnticipated)) means

            multipliersOf scenario true
            |> Result.bind (fun multipliers ->
                let gaps, sizes = Array.map gap conditions, Array.zeroCreate (steps * shocks)

                for (own, effect), amount in Array.zip multipliers gaps do
                    Dense.addScaled amount own sizes
                    Dense.addScaled amount effect means

                let isMissed condition =
                    not (abs (gap condition) <= 1e-8 * Dense.norm gaps + 1e-12)

                match Array.tryFind isMissed conditions with
                | Some(path, step, _) -> Error(Unreachable(path, step))
                | None ->
                    for path, step, place in conditions do
                        means[place] <- scenario.Paths[path].Values[step]

                    Ok(table shocks sizes, multipliers))



    /// Forecast errors are offset so that the paths still hold. Nobody foresees them, so unanticipated shocks do that
    /// if they can, and the scenario's own multipliers, `fallback`, otherwise.
    let deviationsOf (origin: ForecastOrigin) (scenario: ModelScenario) (fallback: (float[] * float[])[]) =
        let conditions = conditionsOf scenario
        let multipliers = multipliersOf scenario false |> Result.defaultValue fallback

        let offset (effect: float[]) =
            let rest = Array.copy effect

            for (_, _, place), (_, multiplier) in Array.zip conditions multipliers do
                Dense.addScaled -effect[place] multiplier rest

            rest

        let variances = Array.zeroCreate (steps * width)

        let add (left: float[]) (right: float[]) =
            for place in 0 .. variances.Length - 1 do
                variances[place] <- variances[place] + left[place] * right[place]

        // The effects of the uncertain states along each row of `directions`.
        let byState (directions: float[,]) =
            let onUncertain =
                Dense.select [| 0 .. Array2D.length1 space.Transition - 1 |] origin.Uncertain space.Transition

            Array.init (Array2D.length1 directions) (fun row ->
                offset (ofImpact (Dense.apply onUncertain directions[row, *])))

        // The states' covariance may be singular, so it is applied and not factored.
        Array.iter2 add (byState (Dense.identity origin.Uncertain.Length)) (byState origin.Covariance)

        // Shocks after the last value held need no offset, and their variances just accumulate.
        let free = conditions |> Array.fold (fun _ (_, step, _) -> step + 1) 0

        for effect in orthogonalised.Value do
            for step in 0 .. free - 1 do
                let rest = offset (delayed step effect)
                add rest rest

            let sums = effect |> Array.map (fun entry -> entry * entry)

            for place in width .. sums.Length - 1 do
                sums[place] <- sums[place] + sums[place - width]

            Dense.addScaled 1.0 (delayed free sums) variances

        for effect in byState origin.Directions do
            for place in 0 .. effect.Length - 1 do
                if abs effect[place] > 1e-7 then
                    variances[place] <- infinity

        for _, _, place in conditions do
            variances[place] <- 0.0

        variances |> Array.map (max 0.0 >> sqrt) |> table width

    let baseline (origin: ForecastOrigin) =
        ofImpact (Dense.apply space.Transition origin.State)
        |> Array.mapi (fun place entry ->
            entry
            + StateSpaceModel.level space (origin.Periods + place / width) wanted[place % width])

    member _.Wanted: int[] = wanted

    /// The responses to each shock of one standard deviation. Correlated shocks are made independent in their order.
    member _.Responses: float[,][] = orthogonalised.Value |> Array.map (table width)

    /// What a scenario does to a model in its steady state, in deviations.
    member _.Experiment(scenario: ModelScenario) : Result<float[,], ScenarioFailure> =
        let means = Array.zeroCreate (steps * width)
        impose scenario means |> Result.map (fun _ -> table width means)

    /// The mean forecast, in levels.
    member _.Means(origin: ForecastOrigin, scenario: ModelScenario) : Result<float[,], ScenarioFailure> =
        let means = baseline origin
        impose scenario means |> Result.map (fun _ -> table width means)

    member _.Moments(origin: ForecastOrigin, scenario: ModelScenario) : Result<ForecastMoments, ScenarioFailure> =
        let means = baseline origin

        impose scenario means
        |> Result.map (fun (sizes, multipliers) -> {
            Means = table width means
            Deviations = deviationsOf origin scenario multipliers
            Shocks = sizes
        })

module internal Scenarios =
    /// The forecast with nothing held.
    let baseline: ModelScenario = { Paths = [||]; Impulses = [||] }
