namespace EstimationPipeline.Numerics

open System
open System.Runtime.CompilerServices

/// Gauss-Jordan elimination for a sparse square system that may be singular. Entry k adds slopes[k] to the cell
/// (rows[k], columns[k]), and a cell whose entries cancel counts as zero.
[<Sealed>]
type internal SingularSystem(size: int, rows: int[], columns: int[]) =
    let tolerance = 1e-11
    let matrix = Array.init size (fun _ -> Array.zeroCreate<float> (size + 1))
    let rowScale = Array.zeroCreate<float> size
    let columnScale = Array.zeroCreate<float> size
    let pivotRow = Array.zeroCreate<int> size
    let filled = Array.zeroCreate<int> (size + 1)

    let load (slopes: float[]) (residuals: float[]) =
        Array.Fill(rowScale, 1e-300)
        Array.Fill(columnScale, 1e-300)

        for entry in 0 .. slopes.Length - 1 do
            rowScale[rows[entry]] <- max rowScale[rows[entry]] (abs slopes[entry])

        for entry in 0 .. slopes.Length - 1 do
            columnScale[columns[entry]] <- max columnScale[columns[entry]] (abs slopes[entry] / rowScale[rows[entry]])

        for row in 0 .. size - 1 do
            Array.Clear matrix[row]
            matrix[row][size] <- -residuals[row] / rowScale[row]

        for entry in 0 .. slopes.Length - 1 do
            let row, column = rows[entry], columns[entry]
            matrix[row][column] <- matrix[row][column] + slopes[entry] / rowScale[row] / columnScale[column]

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let eliminate (place: int) (column: int) =
        let source = matrix[place]
        let pivot = source[column]
        let mutable count = 0

        for other in column..size do
            if source[other] <> 0.0 then
                source[other] <- source[other] / pivot
                filled[count] <- other
                count <- count + 1

        for row in 0 .. size - 1 do
            let target = matrix[row]
            let factor = target[column]

            if row <> place && factor <> 0.0 then
                for index in 0 .. count - 1 do
                    target[filled[index]] <- target[filled[index]] - factor * source[filled[index]]

    /// The step that takes the residuals to zero. An unknown that the equations leave free stays where it is.
    member _.Solve(slopes: float[], residuals: float[], step: float[]) : unit =
        load slopes residuals
        let mutable rank = 0

        for column in 0 .. size - 1 do
            let mutable best = rank

            for row in rank .. size - 1 do
                if abs (matrix[row][column]) > abs (matrix[best][column]) then
                    best <- row

            pivotRow[column] <- if abs (matrix[best][column]) > tolerance then rank else -1

            if pivotRow[column] >= 0 then
                let chosen = matrix[best]
                matrix[best] <- matrix[rank]
                matrix[rank] <- chosen
                eliminate rank column
                rank <- rank + 1

        for column in 0 .. size - 1 do
            step[column] <-
                if pivotRow[column] < 0 then
                    0.0
                else
                    matrix[pivotRow[column]][size] / columnScale[column]

    /// Whether the unknown is the same in all solutions of the last system.
    member _.IsDetermined(unknown: int) : bool =
        let mutable isAlone = pivotRow[unknown] >= 0

        for column in unknown + 1 .. size - 1 do
            isAlone <-
                isAlone
                && (pivotRow[column] >= 0 || abs (matrix[pivotRow[unknown]][column]) <= 1e-9)

        isAlone

/// Solves f(x) = 0 without allocating. `evaluate` takes x, and writes f and the entries of its Jacobian, which are
/// those of `SingularSystem`. Newton's steps are first halved until the squared residuals fall; if that stalls they are
/// bent towards steepest descent, as in Powell's dogleg; and last they are taken whole.
[<Sealed>]
type internal RootFinder(size: int, rows: int[], columns: int[], evaluate: Action<float[], float[], float[]>) =
    let vector () = Array.zeroCreate<float> size
    let system = SingularSystem(size, rows, columns)
    let slopes = Array.zeroCreate<float> rows.Length
    let residuals, start, best, trial = vector (), vector (), vector (), vector ()
    let newton, descent, image = vector (), vector (), vector ()

    /// Infinite where a residual or a slope is not a finite number.
    let misfit (point: float[]) =
        evaluate.Invoke(point, residuals, slopes)
        let total = Dense.norm residuals

        if Double.IsFinite(total + Dense.norm slopes) then
            total
        else
            infinity

    /// The best step along -J'f, by the linear approximation.
    let findDescent () =
        Array.Clear descent
        Array.Clear image

        for entry in 0 .. slopes.Length - 1 do
            descent[columns[entry]] <- descent[columns[entry]] - slopes[entry] * residuals[rows[entry]]

        for entry in 0 .. slopes.Length - 1 do
            image[rows[entry]] <- image[rows[entry]] + slopes[entry] * descent[columns[entry]]

        let factor = Dense.dot descent descent / max 1e-300 (Dense.dot image image)

        for index in 0 .. size - 1 do
            descent[index] <- factor * descent[index]

    /// A step of about that length, on the path from the point through `descent` to `newton`.
    let propose (point: float[]) (radius: float) =
        let near, far = Dense.norm descent, Dense.norm newton

        let toNewton =
            if radius >= far then 1.0
            elif radius <= near then 0.0
            else (radius - near) / (far - near)

        let toDescent =
            if radius >= near then
                1.0 - toNewton
            else
                (1.0 - toNewton) * radius / near

        for index in 0 .. size - 1 do
            trial[index] <- point[index] + toDescent * descent[index] + toNewton * newton[index]

    let search (point: float[]) (isBent: bool) (mustFall: bool) (iterations: int) =
        let mutable current = misfit point
        let mutable radius = if isBent then 1.0 else infinity
        let mutable left = if Double.IsFinite current then iterations else 0
        Array.Clear descent

        while left > 0 do
            system.Solve(slopes, residuals, newton)

            if isBent then
                findDescent ()

            let smallest = 1e-14 * (1.0 + Dense.norm point)
            let mutable found = infinity
            let mutable tries = if current < 1e-10 then 1 else 50

            radius <-
                if isBent then
                    min (2.0 * radius) (Dense.norm newton)
                else
                    Dense.norm newton

            while tries > 0 && radius > smallest do
                propose point radius
                found <- misfit trial

                tries <-
                    if found < (if mustFall then current else infinity) then
                        -1
                    else
                        tries - 1

                radius <- if tries < 0 then radius else radius / 2.0

            if tries < 0 then
                Array.Copy(trial, point, size)
                current <- found

            left <- if tries < 0 then left - 1 else 0

        current

    /// Moves the point to the best that it finds, which the caller must judge.
    member _.Solve(point: float[]) : unit =
        Array.Copy(point, start, size)
        let mutable least = search point false true 100
        let mutable attempt = 1

        while attempt < 3 && least > 1e-9 do
            Array.Copy(start, best, size)

            let found =
                search best (attempt = 1) (attempt = 1) (if attempt = 1 then 500 else 50)

            attempt <- attempt + 1

            if found < least then
                least <- found
                Array.Copy(best, point, size)

    /// An unknown that the next step would still move far, or -1. Small residuals can hide one that runs to infinity.
    member _.Unsettled(point: float[]) : int =
        misfit point |> ignore
        system.Solve(slopes, residuals, newton)
        let mutable found = -1

        for index in size - 1 .. -1 .. 0 do
            if abs newton[index] > 1e-3 * (1.0 + abs point[index]) then
                found <- index

        found

    /// One whole step, which solves linear equations.
    member _.Step(point: float[]) : unit =
        misfit point |> ignore
        system.Solve(slopes, residuals, newton)

        for index in 0 .. size - 1 do
            point[index] <- point[index] + newton[index]

    /// Whether nearby solutions share the unknown's value, by the last Jacobian.
    member _.IsDetermined(unknown: int) : bool = system.IsDetermined unknown
