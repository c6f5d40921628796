/// Maximises a log density f within bounds, by BFGS with numerical derivatives. Each step maximises the quadratic model
/// g'd - d'Bd / 2 within the bounds, so a maximum on a bound is reached exactly. Here g is the gradient, and B, called
/// `hessian`, approximates the Hessian of -f. Where f is undefined, it is minus infinity.
module internal EstimationPipeline.Estimation.QuasiNewton

open System
open EstimationPipeline.Numerics

type Problem = {
    LogDensity: float[] -> float
    Lower: float[]
    Upper: float[]
    /// Each coordinate's typical scale, which limits the steps of finite differences.
    Scales: float[]
}

let ofTarget (target: Target) : Problem = {
    LogDensity = LogPosterior(target).At
    Lower = target.Unknowns |> Array.map _.Lower
    Upper = target.Unknowns |> Array.map _.Upper
    Scales = target.Unknowns |> Array.map Unknowns.spread
}

let evaluate (problem: Problem) (point: float[]) : EvaluatedPoint = {
    Point = point
    LogDensity = problem.LogDensity point
}

let shifted (point: float[]) (axis: int) (distance: float) : float[] =
    Array.updateAt axis (point[axis] + distance) point

/// For each coordinate, 1 / sqrt |f''|: its standard deviation given the others, but at most its scale.
let conditionalDeviations (problem: Problem) (current: EvaluatedPoint) : float[] =
    let rec measure (axis: int) (step: float) (tries: int) =
        let at steps =
            problem.LogDensity(shifted current.Point axis (steps * step))

        let above, below = at 1.0, at -1.0

        let secondDifference =
            if Double.IsFinite(above + below) then
                above - 2.0 * current.LogDensity + below
            elif Double.IsFinite above then
                at 2.0 - 2.0 * above + current.LogDensity
            else
                at -2.0 - 2.0 * below + current.LogDensity

        if abs secondDifference < 1.0 then
            min (step / sqrt (abs secondDifference)) problem.Scales[axis]
        elif tries > 0 then
            measure axis (0.03 * step) (tries - 1)
        else
            step

    Array.init current.Point.Length (fun axis -> measure axis (1e-3 * problem.Scales[axis]) 3)

/// The gradient by one-sided differences, corrected for the curvature in B. It also marks the coordinates that are
/// blocked, because f is undefined just beyond them in the direction in which it rises.
let private numericalGradient (problem: Problem) (hessian: float[,]) (current: EvaluatedPoint) (previous: float[]) =
    Array.init current.Point.Length (fun axis ->
        let size = 2e-4 * min (1.0 / sqrt hessian[axis, axis]) problem.Scales[axis]
        let first = if previous[axis] < 0.0 then -size else size

        let along step =
            (problem.LogDensity(shifted current.Point axis step) - current.LogDensity)
            / step
            + 0.5 * step * hessian[axis, axis]

        let forward = along first

        if Double.IsFinite forward then
            forward, false
        else
            let backward = along -first
            let beyond = current.Point[axis] + first
            let isInBox = beyond >= problem.Lower[axis] && beyond <= problem.Upper[axis]

            if Double.IsFinite backward then
                backward, isInBox && backward * first > 0.0
            else
                0.0, true)
    |> Array.unzip

/// Newton's step d = B⁻¹g, by an active-set method: a coordinate that meets its bound stays there, and the rest go on.
let private newtonStep (problem: Problem) (hessian: float[,]) (point: float[]) (gradient: float[]) (isBlocked: bool[]) =
    let step = Array.zeroCreate point.Length

    let room axis (direction: float) =
        (if direction > 0.0 then problem.Upper else problem.Lower)[axis]
        - point[axis]
        - step[axis]

    let rec extend (free: int[]) =
        let modelGradient = Array.map2 (-) gradient (Dense.apply hessian step)
        let scales = free |> Array.map (fun axis -> 1.0 / sqrt hessian[axis, axis])

        let system =
            Array2D.init free.Length free.Length (fun row column ->
                hessian[free[row], free[column]] * scales[row] * scales[column])

        match Dense.solve system (Array2D.init free.Length 1 (fun row _ -> modelGradient[free[row]] * scales[row])) with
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

    let isFree axis =
        not isBlocked[axis] && room axis gradient[axis] <> 0.0

    extend (Array.filter isFree [| 0 .. point.Length - 1 |])
    step

/// A line search by quadratic interpolation. Values cost little beside a gradient, so it is fairly exact.
let private lineSearch (problem: Problem) (current: EvaluatedPoint) (step: float[]) (slope: float) =
    let at (length: float) =
        current.Point
        |> Array.mapi (fun axis start ->
            let value = start + length * step[axis]
            let margin = 1e-12 * problem.Scales[axis]

            if value < problem.Lower[axis] + margin then
                problem.Lower[axis]
            elif value > problem.Upper[axis] - margin then
                problem.Upper[axis]
            else
                value)
        |> evaluate problem

    let rec attempt (length: float) (best: EvaluatedPoint) (tries: int) =
        let found = at length
        // The next length maximises the parabola through the start's value and slope, and this value.
        let shortfall = current.LogDensity + length * slope - found.LogDensity

        let share =
            if Double.IsInfinity shortfall then
                0.4
            elif shortfall > 0.0 then
                max 0.1 (min 4.0 (0.5 * length * slope / shortfall))
            else
                4.0

        let best, isDone =
            if found.LogDensity > best.LogDensity then
                found, abs (share - 1.0) < 0.3
            else
                best, best.LogDensity > current.LogDensity

        if isDone || tries = 0 then
            best
        else
            attempt (length * share) best (tries - 1)

    if slope > 0.0 then attempt 1.0 current 16 else current

/// The BFGS update of B, with Powell's damping to keep it positive definite.
let private bfgsUpdate (hessian: float[,]) (step: float[]) (gradientFall: float[]) =
    let expected = Dense.apply hessian step
    let modelCurvature = Dense.dot step expected
    let observedCurvature = Dense.dot step gradientFall

    let damping =
        if observedCurvature >= 0.2 * modelCurvature then
            1.0
        else
            0.8 * modelCurvature / (modelCurvature - observedCurvature)

    let change =
        Array.map2 (fun actual guess -> damping * actual + (1.0 - damping) * guess) gradientFall expected

    let size = Dense.dot step change

    if modelCurvature > 0.0 && size > 0.0 then
        for row in 0 .. step.Length - 1 do
            for column in 0 .. step.Length - 1 do
                hessian[row, column] <-
                    hessian[row, column] + change[row] * change[column] / size
                    - expected[row] * expected[column] / modelCurvature

/// Nelder-Mead in the blocked coordinates, which can follow the edge of the region where f is defined.
let private searchAlongEdge (problem: Problem) (current: EvaluatedPoint) (isBlocked: bool[]) =
    let axes = Array.filter (Array.get isBlocked) [| 0 .. isBlocked.Length - 1 |]

    if axes.Length < 2 then
        current
    else
        let scales = conditionalDeviations problem current

        let place (offsets: float[]) =
            let point = Array.copy current.Point
            Array.iter2 (fun axis offset -> point[axis] <- point[axis] + offset * scales[axis]) axes offsets
            point

        let settings: NelderMead.Settings = {
            Step = -0.5
            Tolerance = 1e-10
            MaxEvaluations = 100 * axes.Length
        }

        let best =
            NelderMead.minimise settings (place >> problem.LogDensity >> (~-)) (Array.zeroCreate axes.Length)

        evaluate problem (place best.Point)

/// Up to `maxSteps` steps from the given B, which is overwritten. True if they stopped for lack of gains.
let iterate
    (problem: Problem)
    (tolerance: float)
    (maxSteps: int)
    (hessian: float[,])
    (start: EvaluatedPoint)
    : EvaluatedPoint * bool =
    let rec advance (current: EvaluatedPoint) (gradient, isBlocked) (smallGains: int) (remaining: int) =
        let step = newtonStep problem hessian current.Point gradient isBlocked
        let next = lineSearch problem current step (Dense.dot step gradient)
        let gain = next.LogDensity - current.LogDensity
        let smallGains = if gain < tolerance then smallGains + 1 else 0

        if next.LogDensity <= current.LogDensity || smallGains = 3 then
            searchAlongEdge problem next isBlocked, true
        elif remaining = 1 then
            next, false
        else
            let nextGradient, nextBlocked = numericalGradient problem hessian next gradient
            bfgsUpdate hessian (Array.map2 (-) next.Point current.Point) (Array.map2 (-) gradient nextGradient)
            advance next (nextGradient, nextBlocked) smallGains (remaining - 1)

    advance start (numericalGradient problem hessian start (Array.zeroCreate start.Point.Length)) 0 maxSteps

/// The local maximum reached from `start`, and whether a restart from there gained less than ten times `tolerance`.
/// Far from the maximum B soon goes out of date, so the first runs are short, and each starts from a new diagonal B.
let maximise (problem: Problem) (tolerance: float) (start: float[]) : EvaluatedPoint * bool =
    let size = start.Length

    let rec restart (current: EvaluatedPoint) (round: int) =
        let hessian = Array2D.zeroCreate size size

        for axis, deviation in Array.indexed (conditionalDeviations problem current) do
            hessian[axis, axis] <- 1.0 / (deviation * deviation)

        let next, hasConverged =
            iterate problem tolerance (if round < 2 then 6 + 6 * round else 30 + 4 * size) hessian current

        let isDone = hasConverged && next.LogDensity - current.LogDensity < 10.0 * tolerance

        if isDone || round = 12 then
            next, isDone
        else
            restart next (round + 1)

    let first = evaluate problem start

    if size > 0 && Double.IsFinite first.LogDensity then
        restart first 0
    else
        first, size = 0
