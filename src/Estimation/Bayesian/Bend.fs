namespace EstimationPipeline.Estimation

open MathNet.Numerics.Statistics

/// Jones and Pewsey's sinh-arcsinh map, moved so that it fixes a median. With u the distance from it over Scale,
///     u -> u cosh ε + (sqrt(1 + u²) - 1) sinh ε,
/// which stretches one side by up to exp ε and shrinks the other. It skews a symmetric distribution.
type internal Bend = {
    Median: float
    Scale: float
    Cosh: float
    Sinh: float
}

module internal Bends =
    let straight: Bend = {
        Median = 0.0
        Scale = 1.0
        Cosh = 1.0
        Sinh = 0.0
    }

    let apply (bend: Bend) (value: float) : float =
        let u = (value - bend.Median) / bend.Scale

        bend.Median
        + bend.Scale * (u * bend.Cosh + (sqrt (1.0 + u * u) - 1.0) * bend.Sinh)

    let undo (bend: Bend) (value: float) : float =
        let v = (value - bend.Median) / bend.Scale + bend.Sinh
        bend.Median + bend.Scale * (v * bend.Cosh - sqrt (1.0 + v * v) * bend.Sinh)

    /// The derivative of `apply`.
    let slope (bend: Bend) (value: float) : float =
        let u = (value - bend.Median) / bend.Scale
        bend.Cosh + u / sqrt (1.0 + u * u) * bend.Sinh

    /// The bend that gives a normal distribution the 5%, 50% and 95% quantiles of the draws. Its skew is shrunk by
    /// `trust`, from 0 to 1, and is at most 0.8 of the most that the map can give.
    let fit (trust: float) (draws: float[]) : Bend =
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
            straight
