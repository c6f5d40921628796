namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// What the data say of the states in the last period. Only the states `Uncertain` are not known exactly.
type internal ForecastOrigin = {
    /// The periods that have passed.
    Periods: int
    State: float[]
    Uncertain: int[]
    Covariance: float[,]
    /// Directions among the uncertain states, one a row, of which the data say nothing.
    Directions: float[,]
}

/// One value observed. `Correction` is the gain's term in 1/κ, and has no rows unless the value is diffuse.
type internal FilterUpdate = {
    Surprise: float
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
        let active = Array.take (layout.StateCount + layout.SeenCount) layout.Active

        let update seen =
            let variance, diffuse =
                uncertainty.Variances[seen], uncertainty.DiffuseVariances[seen]

            {
                Surprise = filter.Surprises[seen]
                Variance = variance
                Precision = uncertainty.Precisions[seen]
                DiffuseVariance = diffuse
                Gain = Blocks.init 1 active.Length (fun _ place -> uncertainty.Gains[seen, place])
                Correction =
                    Blocks.init (if diffuse > 0.0 then 1 else 0) active.Length (fun _ place ->
                        (uncertainty.Shared[seen, place] - variance * uncertainty.Gains[seen, place])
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
            Updates = Array.init layout.SeenCount update
        }

    /// Runs the filter, calling `visit` after each period with the origin before it.
    let private forward (filter: KalmanFilter) (periods: int) (visit: ForecastOrigin -> unit) =
        let mutable result = filter.Begin()

        for period in 0 .. periods - 1 do
            if result.IsEvaluated then
                let before = originOf filter period
                result <- filter.Advance period
                visit before

        match result with
        | Evaluated logLikelihood -> Ok(originOf filter periods, logLikelihood)
        | failure -> Error failure

    /// Where forecasts start from.
    let origin (space: StateSpaceModel) (data: Observations) : Result<ForecastOrigin, Likelihood> =
        forward (KalmanFilter(space, data)) (Array2D.length1 data.Values) ignore
        |> Result.map fst

    /// Every period, and then the last origin and the log likelihood.
    let record
        (space: StateSpaceModel)
        (data: Observations)
        : Result<FilterStep[] * ForecastOrigin * float, Likelihood> =
        let filter, steps = KalmanFilter(space, data), ResizeArray()

        forward filter (Array2D.length1 data.Values) (stepOf filter >> steps.Add)
        |> Result.map (fun (last, logLikelihood) -> steps.ToArray(), last, logLikelihood)
