/// Linear restrictions Rb = r on an equation's coefficients, imposed by substitution.
module internal EstimationPipeline.Estimation.Restrictions

open System
open EstimationPipeline.Numerics

type Restriction = { Weights: float[]; Value: float }

/// The coefficients that obey the restrictions: b = Offset + Σ free(j) Directions[j].
type Space = {
    /// The coefficients that are still estimated.
    Free: int[]
    Offset: float[]
    Directions: float[][]
}

/// Zero where the terms cancel but for rounding, or for the error of a numerical derivative.
let private cleanSum (terms: float[]) =
    let sum = Array.sum terms
    if abs sum <= 1e-9 * Array.sumBy abs terms then 0.0 else sum

let private along (space: Space) (weights: float[]) =
    space.Directions |> Array.map (Array.map2 (*) weights >> cleanSum)

/// Weights missing at the end of a restriction are zero. The error is the first restriction that repeats or
/// contradicts those before it.
let solve (count: int) (restrictions: Restriction[]) : Result<Space, int> =
    let impose (space: Space) (index: int, restriction: Restriction) =
        let weights =
            Array.append restriction.Weights (Array.zeroCreate (count - restriction.Weights.Length))

        let slopes = along space weights

        if Array.forall ((=) 0.0) slopes then
            Error index
        else
            let pivot =
                Array.maxBy (fun place -> abs slopes[place]) [| slopes.Length - 1 .. -1 .. 0 |]

            let shift (amount: float) =
                Array.map2
                    (fun step value -> cleanSum [| value; step * amount / slopes[pivot] |])
                    space.Directions[pivot]

            Ok {
                Free = Array.removeAt pivot space.Free
                Offset = shift (restriction.Value - Dense.dot weights space.Offset) space.Offset
                Directions = Array.map2 ((~-) >> shift) slopes space.Directions |> Array.removeAt pivot
            }

    let whole = {
        Free = Array.init count id
        Offset = Array.zeroCreate count
        Directions = Array.init count (Dense.unitVector count)
    }

    Array.indexed restrictions
    |> Array.fold (fun space next -> Result.bind (fun own -> impose own next) space) (Ok whole)

/// The equation in its free coefficients.
let impose (space: Space) (equation: LinearEquation.Specification) : LinearEquation.Specification =
    if space.Free.Length = space.Offset.Length then
        equation
    else
        {
            equation with
                Known = GaussNewton.combine equation.Columns space.Offset
                Columns = Array.map (GaussNewton.combine equation.Columns) space.Directions
        }

let coefficients (space: Space) (fit: LinearEquation.Fit) : float[] =
    GaussNewton.combine
        (Array.insertAt 0 space.Offset space.Directions)
        (Array.insertAt 0 1.0 fit.Regression.Coefficients)

/// Each coefficient's standard error, and whether it is robust. It is NaN for one that the restrictions fix.
let standardErrors (space: Space) (fit: LinearEquation.Fit) : (float * bool)[] =
    Array.transpose space.Directions
    |> Array.mapi (fun place weights ->
        let covariance, isRobust = Inference.covarianceOf fit.Precision [| weights |]

        match Array.tryFindIndex ((=) place) space.Free with
        | Some free -> fit.Precision.StandardErrors[free], isRobust
        | None when Dense.norm weights = 0.0 -> nan, isRobust
        | None -> sqrt covariance[0, 0], isRobust)

/// The Wald test that some functions of all the coefficients are zero, given the restrictions.
let test (space: Space) (fit: LinearEquation.Fit) (claims: Func<float[], float>[]) : Inference.Wald option =
    let point, errors = coefficients space fit, Array.map fst (standardErrors space fit)

    let gradients =
        claims
        |> Array.map (fun claim -> along space (Inference.gradient claim point errors))

    Inference.wald fit.Precision fit.Degrees gradients (claims |> Array.map (fun claim -> claim.Invoke point))
