/// The least shocks that hold a forecast at stated values (Waggoner and Zha, 1999).
module internal EstimationPipeline.Estimation.Conditions

open EstimationPipeline.Numerics

/// A path, its number in the scenario, and the steps in which its shocks may act if those are not its own.
type Held = {
    Number: int
    Path: ConditioningPath
    Acting: int[]
    IsAdjustment: bool
}

/// One value held. `Sizes`, by step and shock, are the least shocks that move it by 1 and no other, and `Effect` is theirs.
type Condition = {
    Held: Held
    Step: int
    Place: int
    Sizes: float[]
    Effect: float[]
}

/// Earliest first, and adjustments after paths. Gram-Schmidt over them finds the first that the shocks cannot move
/// separately. With no `announced` step, every shock is a surprise.
let solve (effects: ShockEffects) (announced: int option) (paths: Held[]) : Result<Condition[], ScenarioFailure> =
    let space = effects.Space
    let shocks = StateSpaceModel.shockCount space

    let values = [|
        for _, group in Array.groupBy _.IsAdjustment paths do
            for step in 0 .. effects.Steps - 1 do
                for held in group do
                    if
                        step < held.Path.Values.Length
                        && not (System.Double.IsNaN held.Path.Values[step])
                    then
                        held, step, effects.Place(held.Path.Variable, step)
    |]

    // The (shock, step, announcement) that may be used.
    let controls =
        Array.distinct [|
            for held, step, _ in values do
                for acting in (if held.Acting.Length > 0 then held.Acting else [| step |]) do
                    for shock in held.Path.Shocks do
                        shock, acting, (if held.Path.IsAnticipated then announced else None)
        |]

    // A shock with no variance of its own may still be named as the only one to hold a path.
    let scaleOf (shock, _, _) =
        let deviation = sqrt space.ShockCovariance[shock, shock]
        let isAlone = paths |> Array.exists (fun held -> held.Path.Shocks = [| shock |])
        if deviation = 0.0 && isAlone then 1.0 else deviation

    let scales, responses =
        Array.map scaleOf controls, Array.map effects.OfShock controls

    let impacts =
        Array.map2 (fun (shock, _, _) scale -> scale * Dense.norm space.Impact[*, shock]) controls scales

    let multipliers, basis = ResizeArray<float[]>(), ResizeArray<float[]>()

    let tryAdd (_, _, place) =
        let row =
            Array.map2 (fun (effect: float[]) scale -> effect[place] * scale) responses scales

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

    let expand index (held, step, place) =
        let sizes, effect =
            Array.zeroCreate (effects.Steps * shocks), Array.zeroCreate effects.Length

        for control, (shock, acting, _) in Array.indexed controls do
            let size = multipliers[index][control] * scales[control]
            sizes[acting * shocks + shock] <- sizes[acting * shocks + shock] + size
            Dense.addScaled size responses[control] effect

        {
            Held = held
            Step = step
            Place = place
            Sizes = sizes
            Effect = effect
        }

    match values |> Array.tryFind (tryAdd >> not) with
    | Some(held, step, _) -> Error(Unreachable(held.Number, step))
    | None -> Ok(Array.mapi expand values)

/// What is left of an effect once the conditions' shocks have undone it at each value held.
let offset (conditions: Condition[]) (effect: float[]) : float[] =
    let rest = Array.copy effect

    for condition in conditions do
        Dense.addScaled -effect[condition.Place] condition.Effect rest

    rest

/// One entry of `offset`.
let offsetAt (conditions: Condition[]) (effect: float[]) (place: int) : float =
    effect[place]
    - Array.sumBy (fun condition -> effect[condition.Place] * condition.Effect[place]) conditions
