namespace EstimationPipeline.Estimation

open System
open MathNet.Numerics

type internal PriorShape =
    | Beta
    | Gamma
    | Normal
    /// The square has an inverse gamma distribution. It suits a standard deviation.
    | InverseGamma
    /// The inverse gamma distribution itself. It suits a variance.
    | InverseGamma2
    | Uniform
    | Weibull

/// The distribution of Origin + Scale z, where z has the standard form of the shape.
type internal Prior = {
    Shape: PriorShape
    Origin: float
    Scale: float
    /// The standard form's shape parameter. Only the beta distribution has a second.
    First: float
    Second: float
    /// The log of the density's constant factor.
    LogConstant: float
    /// Where the density is not zero. A truncated prior is not rescaled to integrate to 1.
    Lower: float
    Upper: float
    /// Of the whole distribution, before any truncation.
    Mean: float
    Deviation: float
}

type internal PriorFault =
    | NoMeanOrDeviation
    | DeviationNotPositive
    /// Only the inverse gamma distributions may have an infinite deviation.
    | DeviationInfinite
    | MeanOutsideSupport of lower: float * upper: float
    | DeviationTooLarge of limit: float
    | EmptySupport
    /// A uniform prior has its mean and deviation, or its ends, and not both.
    | StatedTwice
    /// This shape has no upper end to set.
    | NoFourthParameter

/// Priors stated as in Dynare: by mean and standard deviation, with a third and fourth parameter for the support.
module internal Priors =
    /// Where a rising function crosses zero, by bisection.
    let private bisect (low: float) (high: float) (rising: float -> float) =
        let rec halve (low: float) (high: float) (steps: int) =
            let middle = 0.5 * (low + high)

            if steps = 0 || middle = low || middle = high then middle
            elif rising middle < 0.0 then halve middle high (steps - 1)
            else halve low middle (steps - 1)

        halve low high 70

    let private logGamma (value: float) = SpecialFunctions.GammaLn value

    /// log(Γ(a - 1/2) / Γ(a)) + log(a - 1) / 2, by its series where the difference would cancel.
    let private logMeanOverRoot (half: float) =
        if half > 1000.0 then
            -1.0 / (8.0 * (half - 1.0))
        else
            logGamma (half - 0.5) - logGamma half + 0.5 * log (half - 1.0)

    /// The scale, the shape parameter and the log of the standard form's constant, for a positive variable.
    let private fitPositive (shape: PriorShape) (mean: float) (deviation: float) =
        let ratio = (deviation / mean) ** 2.0

        match shape with
        | InverseGamma ->
            // With a = ν / 2: E x = scale Γ(a - 1/2) / Γ(a), and E x² = scale² / (a - 1).
            let excess =
                bisect -36.0 36.0 (fun power -> 2.0 * logMeanOverRoot (1.0 + exp power) + log (1.0 + ratio))

            let half = 1.0 + exp excess
            mean * exp (logGamma half - logGamma (half - 0.5)), half, log 2.0 - logGamma half
        | InverseGamma2 ->
            let half = 2.0 + 1.0 / ratio
            mean * (half - 1.0), half, -(logGamma half)
        | Weibull ->
            let gap power =
                log (1.0 + ratio) + 2.0 * logGamma (1.0 + exp -power)
                - logGamma (1.0 + 2.0 * exp -power)

            let power = exp (bisect -5.0 15.0 gap)
            mean / exp (logGamma (1.0 + 1.0 / power)), power, log power
        | _ -> mean * ratio, 1.0 / ratio, -(logGamma (1.0 / ratio))

    /// A missing number is NaN. Two shifted forms follow Dynare 5.3 and not their stated mean: an inverse gamma has
    /// that mean before the shift, and a Weibull has the mean less the shift and is then truncated at the shift.
    let create
        (shape: PriorShape)
        (mean: float)
        (deviation: float)
        (third: float)
        (fourth: float)
        : Result<Prior, PriorFault> =
        let isStated value = not (Double.IsNaN value)

        let orElse fallback value =
            if isStated value then value else fallback

        let lower = third |> orElse (if shape.IsNormal then -infinity else 0.0)
        let upper = fourth |> orElse (if shape.IsBeta then 1.0 else infinity)

        let normal = {
            Shape = shape
            Origin = mean
            Scale = deviation
            First = 1.0
            Second = 1.0
            LogConstant = -0.5 * log (2.0 * Math.PI) - log deviation
            Lower = lower
            Upper = upper
            Mean = mean
            Deviation = deviation
        }

        let uniform (low: float) (high: float) =
            if low < high && Double.IsFinite(high - low) then
                Ok {
                    normal with
                        Origin = low
                        Scale = high - low
                        LogConstant = -log(high - low)
                        Lower = low
                        Upper = high
                        Mean = 0.5 * (low + high)
                        Deviation = (high - low) / sqrt 12.0
                }
            else
                Error EmptySupport

        let beta () =
            let limit = sqrt ((mean - lower) * (upper - mean))
            let total = (limit / deviation) ** 2.0 - 1.0
            let first = total * (mean - lower) / (upper - lower)

            if not (Double.IsFinite limit) then
                Error EmptySupport
            elif total <= 0.0 then
                Error(DeviationTooLarge limit)
            else
                Ok {
                    normal with
                        Origin = lower
                        Scale = upper - lower
                        First = first
                        Second = total - first
                        LogConstant = -SpecialFunctions.BetaLn(first, total - first) - log (upper - lower)
                }

        let positive (origin: float) (distance: float) =
            let scale, first, constant = fitPositive shape distance deviation

            Ok {
                normal with
                    Origin = origin
                    Scale = scale
                    First = first
                    LogConstant = constant - log scale
                    Mean = origin + distance
            }

        let isInverse = shape.IsInverseGamma || shape.IsInverseGamma2

        match shape with
        | Uniform when isStated third || isStated fourth ->
            if isStated mean || isStated deviation then
                Error StatedTwice
            else
                uniform lower (orElse 1.0 fourth)
        | _ when not (Double.IsFinite mean && isStated deviation) -> Error NoMeanOrDeviation
        | _ when deviation <= 0.0 -> Error DeviationNotPositive
        | _ when Double.IsInfinity deviation && not isInverse -> Error DeviationInfinite
        | Uniform -> uniform (mean - sqrt 3.0 * deviation) (mean + sqrt 3.0 * deviation)
        | _ when lower >= upper -> Error EmptySupport
        | Normal -> Ok normal
        | _ when mean <= lower || mean >= upper -> Error(MeanOutsideSupport(lower, upper))
        | Beta -> beta ()
        | _ when Double.IsFinite upper -> Error NoFourthParameter
        | _ when Double.IsInfinity lower -> Error EmptySupport
        | Gamma -> positive lower (mean - lower)
        | Weibull ->
            positive 0.0 (mean - lower)
            |> Result.map (fun prior -> { prior with Lower = max lower 0.0 })
        | _ when mean <= 0.0 -> Error(MeanOutsideSupport(0.0, upper))
        | InverseGamma
        | InverseGamma2 -> positive lower mean

    /// The log of value^power, which is 0 for 0^0.
    let inline private logPower (power: float) (value: float) =
        if abs power < 1e-12 then 0.0 else power * log value

    let logDensity (prior: Prior) (value: float) : float =
        let standard = (value - prior.Origin) / prior.Scale

        let kernel =
            match prior.Shape with
            | Beta ->
                logPower (prior.First - 1.0) standard
                + logPower (prior.Second - 1.0) (1.0 - standard)
            | Gamma -> logPower (prior.First - 1.0) standard - standard
            | Normal -> -0.5 * standard * standard
            | InverseGamma -> -(2.0 * prior.First + 1.0) * log standard - 1.0 / (standard * standard)
            | InverseGamma2 -> -(prior.First + 1.0) * log standard - 1.0 / standard
            | Uniform -> 0.0
            | Weibull -> logPower (prior.First - 1.0) standard - standard ** prior.First

        if value >= prior.Lower && value <= prior.Upper && Double.IsFinite kernel then
            prior.LogConstant + kernel
        else
            -infinity

    /// The probability of a value no larger, in the distribution before any truncation.
    let cumulative (prior: Prior) (value: float) : float =
        let standard = (value - prior.Origin) / prior.Scale

        match prior.Shape with
        | Normal -> 0.5 * SpecialFunctions.Erfc(-standard / sqrt 2.0)
        | _ when standard <= 0.0 -> 0.0
        | _ when standard > 1e150 -> 1.0
        | Beta -> SpecialFunctions.BetaRegularized(prior.First, prior.Second, min standard 1.0)
        | Gamma -> SpecialFunctions.GammaLowerRegularized(prior.First, standard)
        | InverseGamma -> SpecialFunctions.GammaUpperRegularized(prior.First, 1.0 / (standard * standard))
        | InverseGamma2 -> SpecialFunctions.GammaUpperRegularized(prior.First, 1.0 / standard)
        | Uniform -> min standard 1.0
        | Weibull -> 1.0 - exp -(standard ** prior.First)

    /// The inverse of `cumulative`.
    let quantile (prior: Prior) (probability: float) : float =
        let at standard = prior.Origin + prior.Scale * standard

        let search (high: float) =
            at (exp (bisect -60.0 high (fun power -> cumulative prior (at (exp power)) - probability)))

        match prior.Shape with
        | Normal -> at (-sqrt 2.0 * SpecialFunctions.ErfcInv(2.0 * probability))
        | Uniform -> at probability
        | Beta -> search 0.0
        | _ -> search 60.0
