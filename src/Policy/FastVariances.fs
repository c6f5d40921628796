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
        let result = Block(size, size)

        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                result[row, column] <- factor * matrix[row, column]

        result

    let private solvePair (system: Block) (first: Block) (second: Block) =
        Elimination.solve (Kernel.ofArray (Kernel.toArray system)) first |> ignore
        Elimination.solve system second |> ignore

    /// -1 if the powers of `matrix` vanish, 1 if they blow up, and 0 if they do neither in time. It is destroyed.
    let rec private fate (zero: Block) (matrix: Block) (spare: Block) (squarings: int) =
        let magnitude = Kernel.absoluteSum matrix

        if magnitude < 1.0 then
            -1
        elif magnitude > Vast then
            1
        elif squarings = 0 || Double.IsNaN magnitude then
            0
        else
            Product.add matrix matrix zero spare
            fate zero spare matrix (squarings - 1)

    /// The stationary variances under y = X y(-1) + R e, where X has columns only for the lagged entries.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let private variances (size: int) (lagged: int[]) (transition: Block) (impact: Block) (shocks: int) =
        let states = lagged.Length

        let zero, power, sum, flipped, product =
            Block(states, states),
            Block(states, states),
            Block(states, states),
            Block(states, states),
            Block(states, states)

        let inline innovation first second =
            let mutable total = 0.0

            for shock in 0 .. shocks - 1 do
                total <- total + impact[first, shock] * impact[second, shock]

            total

        for row in 0 .. states - 1 do
            for column in 0 .. states - 1 do
                power[row, column] <- transition[lagged[row], lagged[column]]
                sum[row, column] <- innovation lagged[row] lagged[column]

        let mutable doublings = 0

        while doublings < 22 && Kernel.absoluteSum power > 1e-9 do
            Kernel.transpose power flipped
            Product.add power sum zero product
            Product.add product flipped sum sum
            Product.add power power zero product
            Kernel.copy product power
            doublings <- doublings + 1

        let result = Array.zeroCreate size

        for entry in 0 .. size - 1 do
            let mutable total = innovation entry entry

            for row in 0 .. states - 1 do
                for column in 0 .. states - 1 do
                    total <-
                        total
                        + transition[entry, lagged[row]]
                          * sum[row, column]
                          * transition[entry, lagged[column]]

            result[entry] <- max 0.0 total

        if Kernel.absoluteSum power <= 1e-9 then
            QuickOutcome.Unique result
        else
            QuickOutcome.Undecided

    /// `reduced` is Present + Future X, from which X and R follow. X must then satisfy its equation.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let private finish (model: FirstOrderModel) (factor: float[,]) (reduced: Block) =
        let size, shocks = model.Meanings.Length, Array2D.length1 factor

        let transition, impact, residual, system =
            padded size -1.0 model.Past, Block(size, size), padded size 1.0 model.Past, padded size 1.0 model.Present

        Dense.multiply model.Impact factor
        |> Array2D.iteri (fun row shock entry -> impact[row, shock] <- -entry)

        solvePair reduced transition impact
        Product.add (padded size 1.0 model.Future) transition system system
        Product.add system transition residual residual

        if
            Kernel.absoluteSum residual <= 1e-11 * Kernel.absoluteSum system
            && Kernel.absoluteSum transition < 1e6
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
            Block(size, size), Block(size, size), Block(size, size), Block(size, size)

        let mutable steps = 0
        let mutable back = 1.0
        let mutable ahead = 1.0

        while steps < 16 && back * ahead > 1e-16 && max back ahead < Vast do
            Kernel.copy present spare
            Kernel.scale -1.0 spare
            Kernel.copy past backward
            Kernel.copy future forward
            solvePair spare backward forward
            Product.add future backward reduced reduced
            Product.add future backward present present
            Product.add past forward present present
            Product.add past backward zero spare
            Kernel.copy spare past
            Product.add future forward zero spare
            Kernel.copy spare future
            back <- Kernel.absoluteSum backward
            ahead <- Kernel.absoluteSum forward
            steps <- steps + 1

        let isSeparated = back * ahead <= 1e-16

        if
            Array2D.length1 factor > size
            || not (isSeparated || (max back ahead >= Vast && min back ahead < 1e-20))
        then
            QuickOutcome.Undecided
        else
            match fate zero backward spare 32, fate zero forward spare 32 with
            | -1, -1 -> finish model factor (padded size -1.0 (Kernel.toArray reduced))
            | 1, -1 -> QuickOutcome.Explosive
            | -1, 1 -> QuickOutcome.Indeterminate
            | _ -> QuickOutcome.Undecided
