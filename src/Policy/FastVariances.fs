namespace EstimationPipeline.Policy

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

[<RequireQualifiedAccess>]
type internal QuickOutcome =
    /// The variance of each entry of y.
    | Unique of variances: float[]
    | Indeterminate
    | Explosive
    /// A case for Klein's method: roots at the boundary, a singular step, or a failed check.
    | Undecided

/// The sweep's fast twin of `Klein.solve` and `Moments.variances`, by Bini and Meini's cyclic reduction. After k steps
/// `backward` is the 2^k-th power of the solution X of Future X² + Present X + Past = 0, and `forward` that of its
/// mirror image in time. The solution is unique and stable when both vanish; one that blows up shows the failure.
module internal FastVariances =
    [<Literal>]
    let private Vast = 1e40

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let private padded (size: int) (factor: float) (matrix: float[,]) =
        let result = Square.create size

        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                result[row * Square.stride size + column] <- factor * matrix[row, column]

        result

    let inline private overwrite (source: float[]) (target: float[]) =
        Array.Copy(source, target, source.Length)

    /// -1 if the powers of `matrix` vanish, 1 if they blow up, and 0 if they do neither in time. It is destroyed.
    let rec private fate (size: int) (zero: float[]) (matrix: float[]) (spare: float[]) (squarings: int) =
        let magnitude = Square.absoluteSum matrix

        if magnitude < 1.0 then
            -1
        elif magnitude > Vast then
            1
        elif squarings = 0 || Double.IsNaN magnitude then
            0
        else
            Square.multiplyAdd size matrix matrix zero spare
            fate size zero spare matrix (squarings - 1)

    /// The stationary variances under y = X y(-1) + R e, where X has columns only for the lagged entries.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let private variances (size: int) (lagged: int[]) (transition: float[]) (impact: float[]) (shocks: int) =
        let states, width, narrow =
            lagged.Length, Square.stride size, Square.stride lagged.Length

        let zero, power, sum, flipped, product =
            Square.create states, Square.create states, Square.create states, Square.create states, Square.create states

        let inline innovation first second =
            let mutable total = 0.0

            for shock in 0 .. shocks - 1 do
                total <- total + impact[first * width + shock] * impact[second * width + shock]

            total

        for row in 0 .. states - 1 do
            for column in 0 .. states - 1 do
                power[row * narrow + column] <- transition[lagged[row] * width + lagged[column]]
                sum[row * narrow + column] <- innovation lagged[row] lagged[column]

        let mutable doublings = 0

        while doublings < 22 && Square.absoluteSum power > 1e-9 do
            Square.transpose states power flipped
            Square.multiplyAdd states power sum zero product
            Square.multiplyAdd states product flipped sum sum
            Square.multiplyAdd states power power zero product
            overwrite product power
            doublings <- doublings + 1

        let result = Array.zeroCreate size

        for entry in 0 .. size - 1 do
            let mutable total = innovation entry entry

            for row in 0 .. states - 1 do
                for column in 0 .. states - 1 do
                    total <-
                        total
                        + transition[entry * width + lagged[row]]
                          * sum[row * narrow + column]
                          * transition[entry * width + lagged[column]]

            result[entry] <- max 0.0 total

        if Square.absoluteSum power <= 1e-9 then
            QuickOutcome.Unique result
        else
            QuickOutcome.Undecided

    /// `reduced` is Present + Future X, from which X and R follow. X must then satisfy its equation.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let private finish (model: FirstOrderModel) (factor: float[,]) (reduced: float[]) =
        let size, shocks = model.Meanings.Length, Array2D.length1 factor

        let transition, impact, residual, system =
            padded size -1.0 model.Past, Square.create size, padded size 1.0 model.Past, padded size 1.0 model.Present

        Dense.multiply model.Impact factor
        |> Array2D.iteri (fun row shock entry -> impact[row * Square.stride size + shock] <- -entry)

        Square.solvePair size reduced transition impact
        Square.multiplyAdd size (padded size 1.0 model.Future) transition system system
        Square.multiplyAdd size system transition residual residual

        if
            Square.absoluteSum residual <= 1e-11 * Square.absoluteSum system
            && Square.absoluteSum transition < 1e6
        then
            variances size model.Lagged transition impact shocks
        else
            QuickOutcome.Undecided

    /// `factor` is the shocks' Cholesky factor. Time is rescaled so that `criterion` becomes the unit circle.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let solve (criterion: float) (factor: float[,]) (model: FirstOrderModel) : QuickOutcome =
        let size = model.Meanings.Length

        // All four are held negated, which turns every subtraction below into an addition.
        let past, future =
            padded size (-1.0 / criterion) model.Past, padded size -criterion model.Future

        let present, reduced =
            padded size -1.0 model.Present, padded size -1.0 model.Present

        let zero, backward, forward, spare =
            Square.create size, Square.create size, Square.create size, Square.create size

        let mutable steps = 0
        let mutable back = 1.0
        let mutable ahead = 1.0

        while steps < 16 && back * ahead > 1e-16 && max back ahead < Vast do
            for index in 0 .. spare.Length - 1 do
                spare[index] <- -present[index]

            overwrite past backward
            overwrite future forward
            Square.solvePair size spare backward forward
            Square.multiplyAdd size future backward reduced reduced
            Square.multiplyAdd size future backward present present
            Square.multiplyAdd size past forward present present
            Square.multiplyAdd size past backward zero spare
            overwrite spare past
            Square.multiplyAdd size future forward zero spare
            overwrite spare future
            back <- Square.absoluteSum backward
            ahead <- Square.absoluteSum forward
            steps <- steps + 1

        let isSeparated = back * ahead <= 1e-16

        if
            Array2D.length1 factor > size
            || not (isSeparated || (max back ahead >= Vast && min back ahead < 1e-20))
        then
            QuickOutcome.Undecided
        else
            match fate size zero backward spare 32, fate size zero forward spare 32 with
            | -1, -1 -> finish model factor (Array.map (~-) reduced)
            | 1, -1 -> QuickOutcome.Explosive
            | -1, 1 -> QuickOutcome.Indeterminate
            | _ -> QuickOutcome.Undecided
