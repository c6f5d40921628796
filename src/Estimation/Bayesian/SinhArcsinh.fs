namespace EstimationPipeline.Estimation

open MathNet.Numerics.Statistics

/// Jones and Pewsey's sinh-arcsinh map, which leaves the median in place. With u = (value - Median) / Scale, it is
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

    /// The map that gives a normal distribution the 5%, 50% and 95% quantiles of the draws. tanh ε is kept within ±0.8,
    /// and then multiplied by `weight`, from 0 to 1.
    let fit (weight: float) (draws: float[]) : SinhArcsinh =
        let normal95, sorted = 1.6448536269514722, Array.sort draws
        let low = SortedArrayStatistics.Quantile(sorted, 0.05)
        let median = SortedArrayStatistics.Median sorted
        let high = SortedArrayStatistics.Quantile(sorted, 0.95)

        if high > low then
            let skewness = (high + low - 2.0 * median) / (high - low)

            let tanh =
                weight
                * max -0.8 (min 0.8 (skewness * normal95 / (sqrt (1.0 + normal95 * normal95) - 1.0)))

            let cosh = 1.0 / sqrt (1.0 - tanh * tanh)

            {
                Median = median
                Scale = (high - low) / (2.0 * normal95 * cosh)
                Cosh = cosh
                Sinh = tanh * cosh
            }
        else
            identity
