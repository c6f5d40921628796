/// Climbs a function without derivatives to a local maximum in a box. Each quasi-Newton step maximises the quadratic
/// model within the box, so a maximum on a bound is reached exactly. Minus infinity marks a point with no value.
module internal EstimationPipeline.Estimation.QuasiNewton

open System
open EstimationPipeline.Numerics
open MathNet.Numerics.LinearAlgebra

type Problem = {
    LogDensity: float[] -> float
    Lower: float[]
    Upper: float[]
    /// The distance over which each coordinate might matter, at the least.
    Scales: float[]
}

let ofTarget (target: Target) : Problem = {
    LogDensity = LogPosterior(target).At
    Lower = target.Unknowns |> Array.map _.Lower
    Upper = target.Unknowns |> Array.map _.Upper
    Scales = target.Unknowns |> Array.map Unknowns.spread
}

let moved (point: float[]) (axis: int) (distance: float) : float[] =
    Array.updateAt axis (point[axis] + distance) point

/// For each coordinate, 1 / sqrt |f''|: how far it can move alone before the height changes by a half.
let widths (surface: Problem) (peak: EvaluatedPoint) : float[] =
    let rec measure (axis: int) (step: float) (tries: int) =
        let at steps =
            surface.LogDensity(moved peak.Point axis (steps * step))

        let above, below = at 1.0, at -1.0

        let bend =
            if Double.IsFinite(above + below) then
                above - 2.0 * peak.LogDensity + below
            elif Double.IsFinite above then
                at 2.0 - 2.0 * above + peak.LogDensity
            else
                at -2.0 - 2.0 * below + peak.LogDensity

        if abs bend < 1.0 then
            min (step / sqrt (abs bend)) surface.Scales[axis]
        elif tries > 0 then
            measure axis (0.03 * step) (tries - 1)
        else
            step

    Array.init peak.Point.Length (fun axis -> measure axis (1e-3 * surface.Scales[axis]) 3)

/// The gradient by one-sided differences, less the bias that the known curvature implies, and the coordinates that
/// cannot rise because the function has no value just uphill.
let private slopes (surface: Problem) (bend: float[,]) (peak: EvaluatedPoint) (previous: float[]) =
    Array.init peak.Point.Length (fun axis ->
        let size = 2e-4 * min (1.0 / sqrt bend[axis, axis]) surface.Scales[axis]
        let first = if previous[axis] < 0.0 then -size else size

        let along step =
            (surface.LogDensity(moved peak.Point axis step) - peak.LogDensity) / step
            + 0.5 * step * bend[axis, axis]

        let forward = along first

        if Double.IsFinite forward then
            forward, false
        else
            let backward = along -first
            let beyond = peak.Point[axis] + first
            let isInBox = beyond >= surface.Lower[axis] && beyond <= surface.Upper[axis]

            if Double.IsFinite backward then
                backward, isInBox && backward * first > 0.0
            else
                0.0, true)
    |> Array.unzip

/// The step that raises g'd - d'Bd / 2 within the box: Newton's, bent at each bound that it meets.
let private propose (surface: Problem) (bend: float[,]) (point: float[]) (gradient: float[]) (isStuck: bool[]) =
    let step = Array.zeroCreate point.Length

    let room axis (direction: float) =
        (if direction > 0.0 then surface.Upper else surface.Lower)[axis]
        - point[axis]
        - step[axis]

    let rec extend (free: int[]) =
        let pull = Array.map2 (-) gradient (Dense.apply bend step)
        let scales = free |> Array.map (fun axis -> 1.0 / sqrt bend[axis, axis])

        let system =
            Array2D.init free.Length free.Length (fun row column ->
                bend[free[row], free[column]] * scales[row] * scales[column])

        match Dense.solve system (Array2D.init free.Length 1 (fun row _ -> pull[free[row]] * scales[row])) with
        | Some solution when free.Length > 0 ->
            let newton = Array.mapi (fun row scale -> solution[row, 0] * scale) scales

            let shares =
                (free, newton)
                ||> Array.map2 (fun axis move -> if move = 0.0 then infinity else room axis move / move)

            let share = max 0.0 (min 1.0 (Array.min shares))
            Array.iter2 (fun axis move -> step[axis] <- step[axis] + share * move) free newton

            if share < 1.0 then
                extend (Array.removeAt (Array.IndexOf(shares, Array.min shares)) free)
        | _ -> ()

    extend [|
        for axis in 0 .. point.Length - 1 do
            if not isStuck[axis] && room axis gradient[axis] <> 0.0 then
                axis
    |]

    step

/// The best of a few points along a step. Heights are cheap beside a gradient, so the search is a close one.
let private search (surface: Problem) (peak: EvaluatedPoint) (step: float[]) (slope: float) =
    let at (length: float) =
        let point =
            peak.Point
            |> Array.mapi (fun axis start ->
                let value = start + length * step[axis]
                let margin = 1e-12 * surface.Scales[axis]

                if value < surface.Lower[axis] + margin then
                    surface.Lower[axis]
                elif value > surface.Upper[axis] - margin then
                    surface.Upper[axis]
                else
                    value)

        {
            Point = point
            LogDensity = surface.LogDensity point
        }

    let rec attempt (length: float) (best: EvaluatedPoint) (tries: int) =
        let found = at length
        // The top of the parabola through the start's height and slope, and this height.
        let shortfall = peak.LogDensity + length * slope - found.LogDensity

        let share =
            if Double.IsInfinity shortfall then
                0.4
            elif shortfall > 0.0 then
                max 0.1 (min 4.0 (0.5 * length * slope / shortfall))
            else
                4.0

        let isBetter = found.LogDensity > best.LogDensity

        if
            tries = 0
            || (if isBetter then
                    abs (share - 1.0) < 0.3
                else
                    best.LogDensity > peak.LogDensity)
        then
            (if isBetter then found else best)
        else
            attempt (length * share) (if isBetter then found else best) (tries - 1)

    attempt 1.0 peak 16

/// Broyden, Fletcher, Goldfarb and Shanno's update of B = -f'', with Powell's damping to keep it positive definite.
let private update (bend: float[,]) (step: float[]) (fall: float[]) =
    let expected = Dense.apply bend step
    let known, seen = Dense.dot step expected, Dense.dot step fall

    let trust =
        if seen >= 0.2 * known then
            1.0
        else
            0.8 * known / (known - seen)

    let change =
        Array.map2 (fun actual guess -> trust * actual + (1.0 - trust) * guess) fall expected

    let size = Dense.dot step change

    if known > 0.0 && size > 0.0 then
        for row in 0 .. step.Length - 1 do
            for column in 0 .. step.Length - 1 do
                bend[row, column] <-
                    bend[row, column] + change[row] * change[column] / size
                    - expected[row] * expected[column] / known

/// Where the function ends at a cliff, a simplex in the coordinates that touch it can still slide along its edge.
let private slide (surface: Problem) (peak: EvaluatedPoint) (isStuck: bool[]) =
    let axes = Array.filter (Array.get isStuck) [| 0 .. isStuck.Length - 1 |]

    if axes.Length < 2 then
        peak
    else
        let scales = widths surface peak

        let place (offsets: float[]) =
            let point = Array.copy peak.Point
            Array.iter2 (fun axis offset -> point[axis] <- point[axis] + offset * scales[axis]) axes offsets
            point

        let settings: NelderMead.Settings = {
            Step = -0.5
            Tolerance = 1e-10
            MaxEvaluations = 100 * axes.Length
        }

        let best =
            NelderMead.minimise settings (place >> surface.LogDensity >> (~-)) (Array.zeroCreate axes.Length)

        {
            Point = place best.Point
            LogDensity = -best.Value
        }

/// Up to `steps` quasi-Newton steps from the curvature `bend`, which is overwritten. True if they ran out of gains.
let steps
    (surface: Problem)
    (tolerance: float)
    (steps: int)
    (bend: float[,])
    (start: EvaluatedPoint)
    : EvaluatedPoint * bool =
    let rec advance (peak: EvaluatedPoint) (gradient: float[], isStuck: bool[]) (calm: int) (left: int) =
        let step = propose surface bend peak.Point gradient isStuck
        let slope = Dense.dot step gradient
        let next = if slope > 0.0 then search surface peak step slope else peak

        let calm =
            if next.LogDensity - peak.LogDensity < tolerance then
                calm + 1
            else
                0

        if next.LogDensity <= peak.LogDensity || calm = 3 then
            slide surface next isStuck, true
        elif left = 1 then
            next, false
        else
            let nextGradient, nextStuck = slopes surface bend next gradient
            update bend (Array.map2 (-) next.Point peak.Point) (Array.map2 (-) gradient nextGradient)
            advance next (nextGradient, nextStuck) calm (left - 1)

    advance start (slopes surface bend start (Array.zeroCreate start.Point.Length)) 0 steps

/// The local maximum above `start`, and whether a fresh start from there gained less than ten times `tolerance`.
/// Far from the top the curvature soon goes stale, so it is measured again after short runs at first.
let maximise (surface: Problem) (tolerance: float) (start: float[]) : EvaluatedPoint * bool =
    let size = start.Length

    let rec restart (peak: EvaluatedPoint) (round: int) =
        let bend =
            widths surface peak
            |> Array.map (fun width -> 1.0 / (width * width))
            |> Matrix<float>.Build.DenseOfDiagonalArray

        let next, hasSettled =
            steps surface tolerance (if round < 2 then 6 + 6 * round else 30 + 4 * size) (bend.ToArray()) peak

        let isDone = hasSettled && next.LogDensity - peak.LogDensity < 10.0 * tolerance

        if isDone || round = 12 then
            next, isDone
        else
            restart next (round + 1)

    let first = {
        Point = start
        LogDensity = surface.LogDensity start
    }

    if size > 0 && Double.IsFinite first.LogDensity then
        restart first 0
    else
        first, size = 0
