/// Nelder and Mead's simplex search, without constraints. An infinite value marks a point as infeasible.
module internal EstimationPipeline.Numerics.NelderMead

open System

type Minimum = { Point: float[]; Value: float }

type Settings = {
    /// The first simplex's edge.
    Step: float
    /// The search ends when the simplex's values agree to this relative tolerance.
    Tolerance: float
    MaxEvaluations: int
}

let minimise (settings: Settings) (objective: float[] -> float) (start: float[]) : Minimum =
    let size = start.Length
    let mutable evaluations = size + 1

    let evaluate point =
        let value = objective point

        {
            Point = point
            Value = if Double.IsNaN value then infinity else value
        }

    let corner index =
        start
        |> Array.mapi (fun axis value -> if axis = index - 1 then value + settings.Step else value)

    let along (origin: float[]) (towards: float[]) (distance: float) =
        evaluate (Array.map2 (fun from target -> from + distance * (target - from)) origin towards)

    let simplex = Array.init (size + 1) (corner >> evaluate)

    // Insertion sort: stable, and at most a few corners are out of place.
    let sort () =
        for next in 1..size do
            let moving = simplex[next]
            let mutable place = next

            while place > 0 && simplex[place - 1].Value > moving.Value do
                simplex[place] <- simplex[place - 1]
                place <- place - 1

            simplex[place] <- moving

    let isOpen () =
        simplex[size].Value - simplex[0].Value > settings.Tolerance * (abs simplex[0].Value + settings.Tolerance)

    sort ()

    while evaluations < settings.MaxEvaluations && isOpen () do
        let centre = Array.zeroCreate size

        for index in 0 .. size - 1 do
            for axis in 0 .. size - 1 do
                centre[axis] <- centre[axis] + simplex[index].Point[axis] / float size

        let worst = simplex[size]
        let reflected = along centre worst.Point -1.0
        evaluations <- evaluations + 1

        if reflected.Value < simplex[0].Value then
            let expanded = along centre worst.Point -2.0
            evaluations <- evaluations + 1

            simplex[size] <-
                if expanded.Value < reflected.Value then
                    expanded
                else
                    reflected
        elif reflected.Value < simplex[size - 1].Value then
            simplex[size] <- reflected
        else
            let contracted =
                along centre worst.Point (if reflected.Value < worst.Value then -0.5 else 0.5)

            evaluations <- evaluations + 1

            if contracted.Value < min worst.Value reflected.Value then
                simplex[size] <- contracted
            else
                evaluations <- evaluations + size

                for index in 1..size do
                    simplex[index] <- along simplex[0].Point simplex[index].Point 0.5

        sort ()

    simplex[0]
