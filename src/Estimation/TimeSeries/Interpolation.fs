/// Splits each of at least two values into `parts` finer ones, for a stock or an average such as population.
module internal EstimationPipeline.Estimation.Interpolation

open MathNet.Numerics.Interpolation
open EstimationPipeline.Numerics

/// Each value stands at the middle of its period.
let private through (spline: float[] * float[] -> IInterpolation) (parts: int) (values: float[]) =
    let curve =
        spline (Array.init values.Length (fun period -> float period + 0.5), values)

    Array.init (parts * values.Length) (fun part -> curve.Interpolate((float part + 0.5) / float parts))

let linear (parts: int) (values: float[]) : float[] =
    through (fun (times, known) -> LinearSpline.InterpolateSorted(times, known) :> IInterpolation) parts values

/// A natural cubic spline.
let cubic (parts: int) (values: float[]) : float[] =
    through (fun (times, known) -> CubicSpline.InterpolateNaturalSorted(times, known) :> IInterpolation) parts values

/// Denton's method without an indicator: the least sum of squared changes, such that each period's parts average to its value.
let denton (parts: int) (values: float[]) : float[] =
    let count = parts * values.Length

    let entry row column =
        if max row column >= count then
            (if min row column / parts = max row column - count && min row column < count then
                 1.0 / float parts
             else
                 0.0)
        elif row = column then
            (if row = 0 || row = count - 1 then 1.0 else 2.0)
        elif abs (row - column) = 1 then
            -1.0
        else
            0.0

    let size = count + values.Length

    let solution =
        Dense.solve
            (Array2D.init size size entry)
            (Array2D.init size 1 (fun row _ -> if row < count then 0.0 else values[row - count]))

    solution.Value[.. count - 1, 0]
