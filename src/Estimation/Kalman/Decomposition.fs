/// The historical decomposition: what each shock, from the first period on, has added to each variable.
module internal EstimationPipeline.Estimation.Decomposition

open EstimationPipeline.Numerics

/// Each array is by period and entry of y. Together they add up to the smoothed variable.
type Parts = {
    Shocks: float[,][]
    /// The effect of the initial conditions.
    Initial: float[,]
    /// The steady state and trend.
    Level: float[,]
}

/// The path of y from the steady state, when `input period entry` is added to it in each period.
let propagate (space: StateSpaceModel) (periods: int) (input: int -> int -> float) : float[,] =
    let size = Array2D.length1 space.Transition
    let transition = Blocks.transposed (Kernel.ofArray space.Transition)
    let path, carried = Array2D.zeroCreate periods size, Block(1, size)
    let state = Array.zeroCreate space.States.Length

    for period in 0 .. periods - 1 do
        Rows.combine state transition carried

        for entry in 0 .. size - 1 do
            path[period, entry] <- carried[0, entry] + input period entry

        for place in 0 .. state.Length - 1 do
            state[place] <- path[period, space.States[place]]

    path

/// Over the sample and `horizon` periods after it, in which no shock comes.
let ofSmoothed (space: StateSpaceModel) (smoothed: Smoothed) (horizon: int) : Parts =
    let sample = Array2D.length1 smoothed.Variables
    let periods = sample + horizon
    let firstImpact = Dense.apply space.Impact smoothed.Shocks[0, *]

    {
        Shocks =
            Array.init (StateSpaceModel.shockCount space) (fun shock ->
                propagate space periods (fun period entry ->
                    if period < sample then
                        space.Impact[entry, shock] * smoothed.Shocks[period, shock]
                    else
                        0.0))
        Initial =
            propagate space periods (fun period entry ->
                if period = 0 then
                    smoothed.Variables[0, entry]
                    - StateSpaceModel.level space 0 entry
                    - firstImpact[entry]
                else
                    0.0)
        Level = Array2D.init periods (Array2D.length1 space.Transition) (StateSpaceModel.level space)
    }
