/// Policy that minimises E Σ discount^t y'Wy in a model that lacks the equation of its instrument.
/// `weights` is W on the model's own variables. The policymaker sees the current shocks.
module internal EstimationPipeline.Policy.OptimalPolicy

open EstimationPipeline.Numerics

let private padded (model: FirstOrderModel) (weights: float[,]) =
    Array2D.init model.Meanings.Length model.Meanings.Length (fun row column ->
        if max row column < Array2D.length1 weights then
            weights[row, column]
        else
            0.0)

/// The matrix [topLeft topRight; bottomLeft 0].
let private bordered (topLeft: float[,]) (topRight: float[,]) (bottomLeft: float[,]) =
    let size, extra = Array2D.length1 topLeft, Array2D.length1 bottomLeft

    Array2D.init (size + extra) (size + extra) (fun row column ->
        match row < size, column < size with
        | true, true -> topLeft[row, column]
        | true, false -> topRight[row, column - size]
        | false, true -> bottomLeft[row - size, column]
        | false, false -> 0.0)

/// The plan that keeps its promises, from the timeless perspective. The multipliers μ follow y in the rule, and obey
/// W y + Present' μ + Future' μ(t-1) / discount + discount * Past' μ(t+1) = 0.
let commitment (model: FirstOrderModel) (weights: float[,]) (discount: float) : Solution =
    let size, constraints = model.Meanings.Length, Array2D.length1 model.Present
    let nothing = Array2D.zeroCreate size size

    let withMultipliers (own: int[]) (mirrored: float[,]) =
        Array.append
            own
            ([| 0 .. constraints - 1 |]
             |> Array.filter (fun row -> Dense.norm mirrored[row, *] > 0.0)
             |> Array.map ((+) size))

    let conditions = {
        Future = bordered nothing (Dense.scale discount (Dense.transpose model.Past)) model.Future
        Present = bordered (padded model weights) (Dense.transpose model.Present) model.Present
        Past = bordered nothing (Dense.scale (1.0 / discount) (Dense.transpose model.Future)) model.Past
        Impact =
            Array2D.init (size + constraints) (Array2D.length2 model.Impact) (fun row shock ->
                if row < size then 0.0 else model.Impact[row - size, shock])
        Meanings =
            Array.append
                model.Meanings
                (Array.init constraints (fun row -> {
                    Variable = "multiplier " + string (row + 1)
                    Lag = 0
                }))
        Lagged = withMultipliers model.Lagged model.Future
        Led = withMultipliers model.Led model.Past
    }

    // The roots come in pairs whose product is 1 / discount.
    (Klein.solve (1.0 / sqrt discount) conditions).Solution

/// The Markov-perfect policy, by backward induction (Dennis, 2007): each period's policymaker takes the successors'
/// rule, and the loss that it leaves, as given. `Inaccurate` if the iteration does not settle within its bound.
let discretion (model: FirstOrderModel) (weights: float[,]) (discount: float) : Solution =
    let size, constraints = model.Meanings.Length, Array2D.length1 model.Present
    let all, shocks = [| 0 .. size - 1 |], Array2D.length2 model.Impact

    let given =
        Array2D.init (size + constraints) (size + shocks) (fun row column ->
            if row < size then 0.0
            elif column < size then -model.Past[row - size, column]
            else -model.Impact[row - size, column - size])

    let rec iterate (transition: float[,]) (value: float[,]) (steps: int) =
        let cost = Dense.add (padded model weights) (Dense.scale discount value)
        let tradeOff = Dense.add model.Present (Dense.multiply model.Future transition)

        match Dense.solve (bordered cost (Dense.transpose tradeOff) tradeOff) given with
        | None -> RankFailure model.Led.Length
        | Some solution ->
            let next = Dense.select all all solution
            let nextValue = Dense.sandwich (Dense.transpose next) cost

            let change (before: float[,]) (after: float[,]) =
                Dense.largest (Dense.add after (Dense.scale -1.0 before))
                / (1.0 + Dense.largest after)

            if max (change transition next) (change value nextValue) < 1e-12 then
                Unique {
                    Transition = Dense.select all model.Lagged next
                    Impact = Dense.select all [| size .. size + shocks - 1 |] solution
                    States = model.Lagged
                    Meanings = model.Meanings
                }
            elif steps = 20_000 || not (Dense.largest nextValue < 1e100) then
                Inaccurate
            else
                iterate next nextValue (steps + 1)

    // As in the regulator, a positive terminal loss pins the instrument down and leads to the stabilising solution.
    iterate (Array2D.zeroCreate size size) (Dense.identity size) 0
