module internal EstimationPipeline.Policy.BalancedPath

open EstimationPipeline.Numerics

/// The mean of each entry of y when the equations have these constants. With a unit root the means are the intercepts
/// of a path m + g t, and NaN for the entries that drift. None if there is no such path.
let means (model: FirstOrderModel) (constants: float[]) : float[] option =
    let size = model.Meanings.Length
    let level = Dense.add model.Present (Dense.add model.Future model.Past)

    let ofPath row column =
        match row < size, column < size with
        | true, true -> level[row, column]
        | true, false -> model.Future[row, column - size] - model.Past[row, column - size]
        | false, true -> 0.0
        | false, false -> level[row - size, column - size]

    let given =
        Array.init (2 * size) (fun row -> if row < constants.Length then -constants[row] else 0.0)

    if Array.forall ((=) 0.0) constants then
        Some(Array.zeroCreate size)
    else
        Dense.solve level (Array2D.init size 1 (fun row _ -> given[row]))
        |> Option.map (fun solution -> solution[*, 0])
        |> Option.orElseWith (fun () ->
            Dense.solveDetermined (Array2D.init (2 * size) (2 * size) ofPath) given
            |> Option.map (Array.take size))
