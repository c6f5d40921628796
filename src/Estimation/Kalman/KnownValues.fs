/// Conditions a forecast y on known values z of some of its entries, by the normal distribution's usual formulas:
/// E y moves by C S⁻¹ (z - E z), and var y by -C S⁻¹ C' + C S⁻¹ Ω S⁻¹ C'. C is cov(y, z), and S is var z with its
/// measurement errors. Ω is the mean square of the past errors of values that are themselves estimates, so such a value
/// is met in the mean, and stays as uncertain as it has been. All this is after the paths' shocks have offset each error.
module internal EstimationPipeline.Estimation.KnownValues

open EstimationPipeline.Numerics

let places (effects: ShockEffects) (known: KnownValue[]) : int[] =
    known |> Array.map (fun value -> effects.Place(value.Observed, value.At))

let private noise (space: StateSpaceModel) (one: KnownValue) (other: KnownValue) =
    let series (value: KnownValue) =
        System.Array.IndexOf(space.Observed, value.Observed)

    if one.At = other.At then
        space.ErrorCovariance[series one, series other]
    else
        0.0

let isExact (space: StateSpaceModel) (value: KnownValue) : bool = noise space value value = 0.0

/// The part of each column of C that the shocks of the steps `first` to `last` cause, before it is offset. From step 0
/// it includes that of the origin's states.
let covariances
    (effects: ShockEffects)
    (origin: ForecastOrigin)
    (conditions: Conditions.Condition[])
    (known: KnownValue[])
    (first: int, last: int)
    : float[][] =
    let at = places effects known
    let columns = at |> Array.map (fun _ -> Array.zeroCreate effects.Length)

    let add (left: float[], right: float[]) =
        for index in 0 .. at.Length - 1 do
            Dense.addScaled (Conditions.offsetAt conditions right at[index]) left columns[index]

    if first = 0 then
        Array.iter add (effects.OfStateErrors origin)

    for step in first .. min last (Array.fold (fun latest value -> max latest value.At) -1 known) do
        for effect in effects.Orthogonalised do
            let delayed = effects.Delayed(step, effect)
            add (delayed, delayed)

    columns

/// S⁻¹, by Gauss-Jordan sweeps. A value that the earlier ones imply has a row and a column of zeros.
let precision (effects: ShockEffects) (known: KnownValue[]) (columns: float[][]) : float[,] =
    let at, count = places effects known, known.Length

    let table =
        Array2D.init count count (fun row column ->
            columns[column][at[row]] + noise effects.Space known[row] known[column])

    let own = Array.init count (fun index -> table[index, index])
    let isImplied = Array.create count false

    for pivot in 0 .. count - 1 do
        let size = table[pivot, pivot]
        isImplied[pivot] <- not (size > 1e-9 * own[pivot] && size > 1e-20 * Array.max own)

        if not isImplied[pivot] then
            let row, column = table[pivot, *], table[*, pivot]

            table
            |> Array2D.iteri (fun down across entry ->
                table[down, across] <-
                    match down = pivot, across = pivot with
                    | true, true -> 1.0 / size
                    | true, false -> entry / size
                    | false, true -> -entry / size
                    | false, false -> entry - column[down] * row[across] / size)

    table
    |> Array2D.mapi (fun row column entry -> if isImplied[row] || isImplied[column] then 0.0 else entry)

/// Those that no path holds, and so are left to all the shocks.
let free (scenario: ModelScenario) : KnownValue[] =
    let holds (value: KnownValue) (path: ConditioningPath) =
        path.Variable = value.Observed
        && value.At < path.Values.Length
        && not (System.Double.IsNaN path.Values[value.At])

    scenario.Known
    |> Array.filter (fun value -> not (Array.exists (holds value) scenario.Paths))

/// Turns the variances of a forecast into those given the scenario's known values.
let narrow
    (effects: ShockEffects)
    (origin: ForecastOrigin)
    (conditions: Conditions.Condition[])
    (scenario: ModelScenario)
    (variances: float[])
    : unit =
    let known = free scenario
    let at = places effects known

    let columns =
        covariances effects origin conditions known (0, effects.Steps - 1)
        |> Array.map (Conditions.offset conditions)

    let inverse = precision effects known columns

    let addColumns (weights: float[]) (sum: float[]) =
        Array.iter2 (fun weight column -> Dense.addScaled weight column sum) weights columns
        sum

    let add (factor: float) (left: float[]) (right: float[]) =
        for place in 0 .. variances.Length - 1 do
            variances[place] <- variances[place] + factor * left[place] * right[place]

    for index in 0 .. known.Length - 1 do
        add -1.0 (addColumns inverse[*, index] (Array.zeroCreate effects.Length)) columns[index]

    let occasions = scenario.Known |> Array.map _.PastErrors.Length |> Array.max

    let errorOf (occasion: int) (value: KnownValue) =
        Array.tryItem occasion value.PastErrors |> Option.defaultValue 0.0

    let errorAt (place: int) (occasion: int) =
        Array.zip scenario.Known (places effects scenario.Known)
        |> Array.sumBy (fun (value, own) -> if own = place then errorOf occasion value else 0.0)

    for occasion in 0 .. occasions - 1 do
        // A value that a path holds errs through that path's shocks.
        let effect = Array.zeroCreate effects.Length

        for condition in conditions do
            Dense.addScaled (errorAt condition.Place occasion) condition.Effect effect

        let rest =
            Array.map2 (fun value place -> errorOf occasion value - effect[place]) known at

        addColumns (Dense.apply inverse rest) effect |> ignore
        add (1.0 / float occasions) effect effect

    // Rounding would give a band to a value that has none.
    let exact = known |> Array.filter (isExact effects.Space) |> places effects

    for place in Array.append exact (conditions |> Array.map _.Place) do
        variances[place] <-
            Seq.sumBy (fun occasion -> errorAt place occasion ** 2.0 / float occasions) (seq { 0 .. occasions - 1 })
