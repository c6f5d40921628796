/// Gradient methods for smooth problems. The objective returns its value at a point, and writes its gradient.
module internal EstimationPipeline.Numerics.Descent

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

type Method =
    /// Broyden, Fletcher, Goldfarb and Shanno's quasi-Newton method.
    | QuasiNewton
    /// Polak and Ribière's conjugate gradient.
    | ConjugateGradient

type Settings = {
    Method: Method
    MaxIterations: int
    /// It has converged when three steps in a row each gain less than this share of the value.
    Tolerance: float
    /// It also stops once the value is this low.
    Target: float
}

type Minimum = {
    Point: float[]
    Value: float
    HasConverged: bool
    /// The quasi-Newton inverse Hessian, by rows, which gives a nearby problem a head start. Empty if there is none.
    Curvature: float[]
}

/// target += factor * source.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private addScaled (factor: float) (source: ReadOnlySpan<float>) (target: Span<float>) =
    let mutable index = 0

    while index + 4 <= target.Length do
        Vector256
            .FusedMultiplyAdd(
                Vector256.Create factor,
                Vector256.Create<float>(source.Slice index),
                Vector256.Create<float>(Span.op_Implicit (target.Slice index))
            )
            .CopyTo(target.Slice index)

        index <- index + 4

    for rest in index .. target.Length - 1 do
        target[rest] <- Math.FusedMultiplyAdd(factor, source[rest], target[rest])

/// target = factor * matrix * vector, for a symmetric matrix.
let private applyInto (factor: float) (matrix: float[]) (vector: float[]) (target: float[]) =
    Array.Clear target

    for row in 0 .. vector.Length - 1 do
        addScaled (factor * vector[row]) (ReadOnlySpan(matrix, row * vector.Length, vector.Length)) (Span target)

/// H += (1 + y'Hy / s'y) ss' / s'y - (s y'H + Hy s') / s'y, for the step s and the gradient's change y.
let private update (inverse: float[]) (step: float[]) (change: float[]) (work: float[]) =
    let bend = Dense.dot step change
    applyInto (-1.0 / bend) inverse change work
    addScaled (0.5 * (1.0 - Dense.dot change work) / bend) (ReadOnlySpan step) (Span work)

    for row in 0 .. step.Length - 1 do
        addScaled step[row] (ReadOnlySpan work) (Span(inverse, row * step.Length, step.Length))
        addScaled work[row] (ReadOnlySpan step) (Span(inverse, row * step.Length, step.Length))

/// A step along `direction` that lowers the value enough and flattens the slope to the share `flatness`. It leaves the
/// point and its gradient in `trial` and `trialGradient`, and returns the step's length and value.
let private search
    (objective: Func<float[], float[], float>)
    (flatness: float)
    (point: float[])
    (value: float)
    (slope: float)
    (direction: float[])
    (first: float)
    (trial: float[])
    (trialGradient: float[])
    =
    let rec attempt (length: float) (low: float) (lowValue: float) (lowSlope: float) (high: float) (tries: int) =
        Array.Copy(point, trial, point.Length)
        addScaled length (ReadOnlySpan direction) (Span trial)
        let found = objective.Invoke(trial, trialGradient)
        let foundSlope = Dense.dot trialGradient direction
        let isLower = found <= value + 1e-4 * length * slope && found <= lowValue

        if (isLower && abs foundSlope <= -flatness * slope) || tries = 0 then
            struct (length, found)
        elif isLower && foundSlope < 0.0 then
            attempt
                (if Double.IsFinite high then
                     0.5 * (length + high)
                 else
                     3.0 * length)
                length
                found
                foundSlope
                high
                (tries - 1)
        else
            // The minimum of the parabola through what is known, kept well inside the bracket.
            let width = length - low
            let share = -0.5 * lowSlope * width / (found - lowValue - lowSlope * width)

            attempt
                (low + width * (if share > 0.1 then min share 0.9 else 0.1))
                low
                lowValue
                lowSlope
                length
                (tries - 1)

    attempt first 0.0 value slope infinity 25

/// `curvature` is an earlier minimum's, or empty.
let minimise
    (settings: Settings)
    (objective: Func<float[], float[], float>)
    (curvature: float[])
    (start: float[])
    : Minimum =
    let size, isQuasiNewton = start.Length, settings.Method.IsQuasiNewton
    let vector () = Array.zeroCreate<float> size

    let point, gradient, direction, trial, trialGradient, change, work =
        Array.copy start, vector (), vector (), vector (), vector (), vector (), vector ()

    let inverse =
        if curvature.Length > 0 then
            Array.copy curvature
        else
            Array.zeroCreate (if isQuasiNewton then size * size else 0)

    let mutable value = objective.Invoke(point, gradient)
    let mutable isFresh = curvature.Length = 0
    let mutable gain = 0.0
    let mutable smallGains = 0
    let mutable iterations = 0

    while smallGains < 3 && iterations < settings.MaxIterations && value > settings.Target do
        if isQuasiNewton && not isFresh then
            applyInto -1.0 inverse gradient direction

        if isFresh || not (Dense.dot direction gradient < 0.0) then
            isFresh <- true
            Array.Clear direction
            addScaled -1.0 (ReadOnlySpan gradient) (Span direction)

        let slope = Dense.dot direction gradient

        let first =
            if isFresh then 0.1 / (Dense.norm direction + 1e-300)
            elif isQuasiNewton then 1.0
            else -2.0 * gain / slope

        let struct (length, found) =
            search objective (if isQuasiNewton then 0.9 else 0.1) point value slope direction first trial trialGradient

        gain <- value - found

        smallGains <-
            if gain > settings.Tolerance * (abs value + settings.Tolerance) then
                0
            else
                smallGains + 1

        iterations <- iterations + 1

        if gain > 0.0 then
            for index in 0 .. size - 1 do
                change[index] <- trialGradient[index] - gradient[index]

            let momentum =
                if isQuasiNewton then
                    length
                else
                    max 0.0 (Dense.dot trialGradient change / Dense.dot gradient gradient)

            for index in 0 .. size - 1 do
                direction[index] <-
                    momentum * direction[index]
                    - (if isQuasiNewton then 0.0 else trialGradient[index])

            if not isQuasiNewton then
                isFresh <- false
            elif Dense.dot direction change > 0.0 then
                if isFresh then
                    Array.Clear inverse

                    for index in 0 .. size - 1 do
                        inverse[index * (size + 1)] <- Dense.dot direction direction / Dense.dot direction change

                update inverse direction change work
                isFresh <- false

            Array.Copy(trial, point, size)
            Array.Copy(trialGradient, gradient, size)
            value <- found
        else
            isFresh <- true

    {
        Point = point
        Value = value
        HasConverged = Double.IsFinite value && (smallGains >= 3 || value <= settings.Target)
        Curvature = if isFresh then [||] else inverse
    }
