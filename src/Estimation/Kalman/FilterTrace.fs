namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// The filtered distribution of the states in the last period. Only the states `Uncertain` are not known exactly.
type internal ForecastOrigin = {
    /// The periods that have passed.
    Periods: int
    State: float[]
    Uncertain: int[]
    Covariance: float[,]
    /// The directions among the uncertain states that are still diffuse, one a row.
    Directions: float[,]
}

/// One value observed. `Correction` is the gain's term in 1/κ, and has no rows unless the value is diffuse.
type internal FilterUpdate = {
    Innovation: float
    Variance: float
    Precision: float
    DiffuseVariance: float
    Gain: Block
    Correction: Block
}

/// What the smoother needs of one period of the filter.
type internal FilterStep = {
    Before: ForecastOrigin
    ShockCovariance: Block
    Loading: Block
    /// The entries of y behind the active entries of z, and the shocks' effects on them.
    Entries: int[]
    Impact: Block
    /// Where the states that stay uncertain are among the active entries.
    Kept: int[]
    Updates: FilterUpdate[]
}

module internal FilterTrace =
    let private originOf (filter: KalmanFilter) (periods: int) = {
        Periods = periods
        State = Array.copy filter.State
        Uncertain = Array.take filter.Uncertainty.Count filter.Uncertainty.Uncertain
        Covariance = Kernel.toArray filter.Uncertainty.Covariance
        Directions = Kernel.toArray filter.Uncertainty.Directions
    }

    let private stepOf (filter: KalmanFilter) (before: ForecastOrigin) =
        let layout, uncertainty, joint = filter.Layout, filter.Uncertainty, filter.Joint
        let active = Array.take (layout.StateCount + layout.ObservedCount) layout.Active

        let update index =
            let variance, diffuse =
                uncertainty.Variances[index], uncertainty.DiffuseVariances[index]

            {
                Innovation = filter.Innovations[index]
                Variance = variance
                Precision = uncertainty.Precisions[index]
                DiffuseVariance = diffuse
                Gain = Blocks.init 1 active.Length (fun _ place -> uncertainty.Gains[index, place])
                Correction =
                    Blocks.init (if diffuse > 0.0 then 1 else 0) active.Length (fun _ place ->
                        (uncertainty.CrossCovariances[index, place]
                         - variance * uncertainty.Gains[index, place])
                        / (2.0 * diffuse))
            }

        {
            Before = before
            ShockCovariance = Blocks.copy joint.ShockCovariance
            Loading = Blocks.copy layout.Loading
            Entries = active |> Array.map (fun place -> joint.Entries[place])
            Impact = Blocks.init joint.Impact.Rows active.Length (fun shock place -> joint.Impact[shock, active[place]])
            Kept =
                Array.init uncertainty.Count (fun place -> System.Array.IndexOf(active, uncertainty.Uncertain[place]))
            Updates = Array.init layout.ObservedCount update
        }

    /// Where forecasts start from.
    let origin (space: StateSpaceModel) (data: Observations) : Result<ForecastOrigin, Likelihood> =
        let filter = KalmanFilter(space, data)

        match filter.Run() with
        | Evaluated _ -> Ok(originOf filter (Array2D.length1 data.Values))
        | failure -> Error failure

    /// Every period, and then the last origin and the log likelihood.
    let record
        (space: StateSpaceModel)
        (data: Observations)
        : Result<FilterStep[] * ForecastOrigin * float, Likelihood> =
        let filter, steps = KalmanFilter(space, data), ResizeArray()
        let mutable result = filter.Begin()

        while result.IsEvaluated && steps.Count < Array2D.length1 data.Values do
            let before = originOf filter steps.Count
            result <- filter.Advance steps.Count
            steps.Add(stepOf filter before)

        match result with
        | Evaluated logLikelihood -> Ok(steps.ToArray(), originOf filter steps.Count, logLikelihood)
        | failure -> Error failure
