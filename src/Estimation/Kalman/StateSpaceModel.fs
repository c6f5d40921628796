namespace EstimationPipeline.Estimation

/// y(t) = Transition x(t-1) + Impact e(t) in deviations, where x holds the entries `States` of y. In period t, counted
/// from 0, the level of y is Means + Trends t + y(t), and the data are its entries `Observed` plus measurement errors.
/// The arrays may be overwritten between runs of a filter.
type internal StateSpaceModel = {
    Transition: float[,]
    Impact: float[,]
    States: int[]
    ShockCovariance: float[,]
    Observed: int[]
    ErrorCovariance: float[,]
    Means: float[]
    Trends: float[]
}

/// The filter's initialisation. These are Dynare's lik_init 1, 2 and 3.
type internal Start =
    /// The model's stationary distribution.
    | Stationary
    /// Every variable is independent, with a variance of 10.
    | Wide
    /// Diffuse along the unit roots (Durbin and Koopman's exact start), and the stationary distribution elsewhere.
    | Diffuse

/// A shock's standard deviation in one period, or the factor that multiplies it. Correlations are kept. As in Dynare,
/// the first period is drawn from the start alone, so a change in it has no effect.
type internal VarianceChange = {
    Shock: int
    Period: int
    Size: float
    IsScale: bool
}

type internal Observations = {
    /// Periods by observed variables, with NaN where a value is missing.
    Values: float[,]
    Start: Start
    /// The first periods, which are filtered but left out of the likelihood.
    Presample: int
    Changes: VarianceChange[]
}

[<Struct>]
type internal Likelihood =
    | Evaluated of logLikelihood: float
    /// The start is stationary and the model is not.
    | UnitRoot
    /// The model fixes this value exactly, given the data before it, and it differs.
    | Singular of period: int * series: int
    | NotFinite

module internal StateSpaceModel =
    /// The level about which an entry of y moves in a period.
    let inline level (space: StateSpaceModel) (period: int) (entry: int) : float =
        space.Means[entry] + space.Trends[entry] * float period

    let shockCount (space: StateSpaceModel) : int = Array2D.length2 space.Impact

    /// Each period's changes of variance.
    let changesByPeriod (data: Observations) : VarianceChange[][] =
        Array.init (Array2D.length1 data.Values) (fun period ->
            data.Changes
            |> Array.filter (fun change -> period > 0 && change.Period = period))

/// Sets a model's Means and Trends, with no allocation. The entries `trended` of y have linear trends, which are worth
/// `firstRow` slopes in period 0. Demeaning the data is the same as giving the observed variables their sample means,
/// with trends that average zero over the sample.
[<Sealed>]
type internal MeansAndTrends(space: StateSpaceModel, data: Observations, trended: int[], firstRow: int, demeans: bool) =
    let sampleMean (series: int) =
        data.Values[*, series] |> Array.filter System.Double.IsFinite |> Array.average

    let sampleMeans, origin =
        if demeans then
            Array.init space.Observed.Length sampleMean, -0.5 * float (Array2D.length1 data.Values - 1)
        else
            [||], float firstRow

    /// `slopes` starts with those of the trended entries.
    member _.Set(steadyState: float[], slopes: float[]) : unit =
        steadyState.CopyTo(space.Means, 0)

        for series in 0 .. sampleMeans.Length - 1 do
            space.Means[space.Observed[series]] <- sampleMeans[series]

        for index in 0 .. trended.Length - 1 do
            space.Trends[trended[index]] <- slopes[index]
            space.Means[trended[index]] <- space.Means[trended[index]] + slopes[index] * origin
