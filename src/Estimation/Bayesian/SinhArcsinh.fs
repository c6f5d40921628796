namespace EstimationPipeline.Estimation

open MathNet.Numerics.Statistics

/// Jones and Pewsey's sinh-arcsinh map, moved so that it fixes a median. With u the distance from it over Scale,
///     u -> u cosh ε + (sqrt(1 + u²) - 1) sinh ε,
/// which stretches one side by up to exp ε and shrinks the other. It skews a symmetric distribution.
type internal SinhArcsinh = {
    Median: float
    Scale: float
    Cosh: float
    Sinh: float
}

module internal Skews =
    let identity: SinhArcsinh = {
        Median = 0.0
        Scale = 1.0
        Cosh = 1.0
        Sinh = 0.0
    }

    let apply (skew: SinhArcsinh) (value: float) : float =
        let u = (value - skew.Median) / skew.Scale

        skew.Median
        + skew.Scale * (u * skew.Cosh + (sqrt (1.0 + u * u) - 1.0) * skew.Sinh)

    let inverse (skew: SinhArcsinh) (value: float) : float =
        let v = (value - skew.Median) / skew.Scale + skew.Sinh
        skew.Median + skew.Scale * (v * skew.Cosh - sqrt (1.0 + v * v) * skew.Sinh)

    /// The derivative of `apply`.
    let derivative (skew: SinhArcsinh) (value: float) : float =
        let u = (value - skew.Median) / skew.Scale
        skew.Cosh + u / sqrt (1.0 + u * u) * skew.Sinh

    /// The bend that gives a normal distribution the 5%, 50% and 95% quantiles of the draws. Its skew is shrunk by
    /// `trust`, from 0 to 1, and is at most 0.8 of the most that the map can give.
    let fit (trust: float) (draws: float[]) : SinhArcsinh =
        let reach, sorted = 1.6448536269514722, Array.sort draws

        let low, median, high =
            SortedArrayStatistics.Quantile(sorted, 0.05),
            SortedArrayStatistics.Median sorted,
            SortedArrayStatistics.Quantile(sorted, 0.95)

        if high > low then
            let skewness = (high + low - 2.0 * median) / (high - low)

            let tanh =
                trust
                * max -0.8 (min 0.8 (skewness * reach / (sqrt (1.0 + reach * reach) - 1.0)))

            let cosh = 1.0 / sqrt (1.0 - tanh * tanh)

            {
                Median = median
                Scale = (high - low) / (2.0 * reach * cosh)
                Cosh = cosh
                Sinh = tanh * cosh
            }
        else
            identity
