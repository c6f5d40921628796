namespace EstimationPipeline.Estimation

open System
open MathNet.Numerics
open MathNet.Numerics.Distributions

/// A forecast error's distribution: `Scale` times Student's t, which is normal if `Degrees` is infinite.
type internal ForecastSpread = { Scale: float; Degrees: float }

module internal ForecastSpreads =
    /// The model's own variance counts as this many past errors.
    let private modelWeight = 8.0

    let private fewestDegrees = 3.0

    let private standardQuantile (degrees: float) (probability: float) =
        if degrees = infinity then
            Normal.InvCDF(0.0, 1.0, probability)
        else
            StudentT.InvCDF(0.0, 1.0, degrees, probability)

    /// The normal spread whose central band of this `level` has this width.
    let ofBand (level: float) (width: float) : ForecastSpread = {
        Scale = width / (2.0 * standardQuantile infinity (0.5 + level / 2.0))
        Degrees = infinity
    }

    /// s² = (8σ² + Σe²) / (8 + n), from the model's σ and n past errors. Errors that overlap say less, so the degrees of
    /// freedom are (8 + n) / horizon, and at least 3.
    let ofRecord (horizon: int) (model: ForecastSpread) (errors: float[]) : ForecastSpread =
        let count = modelWeight + float errors.Length

        {
            Scale =
                sqrt (
                    (modelWeight * model.Scale ** 2.0
                     + Array.sumBy (fun error -> error * error) errors)
                    / count
                )
            Degrees = max fewestDegrees (count / float horizon)
        }

    /// Half the width of the central band.
    let halfWidth (level: float) (spread: ForecastSpread) : float =
        spread.Scale * standardQuantile spread.Degrees (0.5 + level / 2.0)

    let probabilityBelow (spread: ForecastSpread) (error: float) : float =
        StudentT.CDF(0.0, 1.0, spread.Degrees, error / spread.Scale)

    /// The continuous ranked probability score, the integral of (F(x) - 1[x ≥ error])², in closed form.
    let crps (spread: ForecastSpread) (error: float) : float =
        let z, v = error / spread.Scale, spread.Degrees

        let rest () =
            if v = infinity then
                2.0 * Normal.PDF(0.0, 1.0, z) - 1.0 / sqrt Math.PI
            else
                let betas =
                    exp (
                        SpecialFunctions.BetaLn(0.5, v - 0.5)
                        - 2.0 * SpecialFunctions.BetaLn(0.5, v / 2.0)
                    )

                2.0 * (StudentT.PDF(0.0, 1.0, v, z) * (v + z * z) - sqrt v * betas) / (v - 1.0)

        if spread.Scale = 0.0 then
            abs error
        else
            spread.Scale * (z * (2.0 * probabilityBelow spread error - 1.0) + rest ())
