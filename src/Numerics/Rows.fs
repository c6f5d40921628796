/// Operations on single rows of blocks, which allocate nothing.
module internal EstimationPipeline.Numerics.Rows

open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

/// Row `row` of the target gains `factor` times row `from` of the source, which is at least as wide.
[<MethodImpl(MethodImplOptions.AggressiveInlining)>]
let addScaled (factor: float) (source: Block) (from: int) (target: Block) (row: int) : unit =
    let given = &Unsafe.Add(&source.Origin, from * source.Stride)
    let entries = &Unsafe.Add(&target.Origin, row * target.Stride)
    Lanes.addScaled (Vector256.Create factor) &given &entries 0 target.Columns

/// Row `row` of the target becomes `factor` times row `from` of the source, which is at least as wide.
[<MethodImpl(MethodImplOptions.AggressiveInlining)>]
let setScaled (factor: float) (source: Block) (from: int) (target: Block) (row: int) : unit =
    let given = &Unsafe.Add(&source.Origin, from * source.Stride)
    let entries = &Unsafe.Add(&target.Origin, row * target.Stride)
    let factors = Vector256.Create factor

    for vector in 0 .. ((target.Columns + 3) >>> 2) - 1 do
        Lanes.store &entries (4 * vector) (factors * Lanes.load &given (4 * vector))

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let dot (left: Block) (leftRow: int) (right: Block) (rightRow: int) : float =
    let first = &Unsafe.Add(&left.Origin, leftRow * left.Stride)
    let second = &Unsafe.Add(&right.Origin, rightRow * right.Stride)
    let mutable sums = Vector256<float>.Zero

    for vector in 0 .. (left.Columns >>> 2) - 1 do
        sums <- Vector256.FusedMultiplyAdd(Lanes.load &first (4 * vector), Lanes.load &second (4 * vector), sums)

    let mutable sum = (sums[0] + sums[1]) + (sums[2] + sums[3])

    for column in left.Columns &&& ~~~3 .. left.Columns - 1 do
        sum <- sum + Unsafe.Add(&first, column) * Unsafe.Add(&second, column)

    sum

/// The sum of squares down a column.
[<MethodImpl(MethodImplOptions.AggressiveInlining)>]
let columnSquares (block: Block) (column: int) : float =
    let mutable sum = 0.0

    for row in 0 .. block.Rows - 1 do
        sum <- sum + block[row, column] * block[row, column]

    sum

/// Row `row` of the target gains the source's first `count` rows, each times its weight.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let addWeighted (weights: float[]) (count: int) (source: Block) (target: Block) (row: int) : unit =
    if
        count > source.Rows
        || source.Columns <> target.Columns
        || uint row >= uint target.Rows
    then
        Lanes.refuseShapes ()

    let origin = &source.Origin
    let entries = &Unsafe.Add(&target.Origin, row * target.Stride)
    let stride, last = source.Stride, Block.Padded source.Columns - 4
    let mutable first = 0

    // Four running sums hide the latency of the multiply-add. At the last columns, one is repeated.
    while first <= last do
        let second, third, fourth =
            min (first + 4) last, min (first + 8) last, min (first + 12) last

        let mutable firstSum = Lanes.load &entries first
        let mutable secondSum = Lanes.load &entries second
        let mutable thirdSum = Lanes.load &entries third
        let mutable fourthSum = Lanes.load &entries fourth

        for from in 0 .. count - 1 do
            let weight = Vector256.Create weights[from]
            let given = &Unsafe.Add(&origin, from * stride)
            firstSum <- Vector256.FusedMultiplyAdd(weight, Lanes.load &given first, firstSum)
            secondSum <- Vector256.FusedMultiplyAdd(weight, Lanes.load &given second, secondSum)
            thirdSum <- Vector256.FusedMultiplyAdd(weight, Lanes.load &given third, thirdSum)
            fourthSum <- Vector256.FusedMultiplyAdd(weight, Lanes.load &given fourth, fourthSum)

        Lanes.store &entries first firstSum
        Lanes.store &entries second secondSum
        Lanes.store &entries third thirdSum
        Lanes.store &entries fourth fourthSum
        first <- first + 16

/// The target's only row becomes the sum of the source's rows, each times its weight.
let combine (weights: float[]) (source: Block) (target: Block) : unit =
    Kernel.clear target
    addWeighted weights source.Rows source target 0

/// The target becomes the symmetric part of the source's rows and columns `kept`, as many as the target has.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let gatherSymmetric (kept: int[]) (source: Block) (target: Block) : unit =
    if source.Rows <> source.Columns || target.Rows <> target.Columns then
        Lanes.refuseShapes ()

    let given = &source.Origin
    let entries = &target.Origin
    let stride, targetStride = source.Stride, target.Stride

    for row in 0 .. target.Rows - 1 do
        if uint kept[row] >= uint source.Rows then
            Lanes.refuseShapes ()

        let along = &Unsafe.Add(&given, kept[row] * stride)
        let down = &Unsafe.Add(&given, kept[row])

        for column in 0..row do
            let other = kept[column]
            let entry = 0.5 * (Unsafe.Add(&along, other) + Unsafe.Add(&down, other * stride))
            Unsafe.Add(&entries, row * targetStride + column) <- entry
            Unsafe.Add(&entries, column * targetStride + row) <- entry

/// Gram-Schmidt, taking the longest remaining row first: adds to `basis` orthonormal rows that span what is left of
/// `rows`, until none is longer than `tolerance`. `rows` is destroyed.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let extendBasis (tolerance: float) (rows: Block) (basis: Block) : unit =
    let mutable searching = true

    while searching && basis.Rows < basis.Columns do
        let mutable best = 0
        let mutable longest = 0.0

        for row in 0 .. rows.Rows - 1 do
            let squares = dot rows row rows row

            if squares > longest then
                best <- row
                longest <- squares

        searching <- longest > tolerance * tolerance

        if searching then
            let place = basis.Rows

            // A second pass restores what rounding took from the first.
            for earlier in 0 .. place - 1 do
                addScaled -(dot rows best basis earlier) basis earlier rows best

            basis.Resize(place + 1, basis.Columns)
            setScaled (1.0 / sqrt (dot rows best rows best)) rows best basis place
            let length = rows.Rows - 1
            setScaled 1.0 rows length rows best
            rows.Resize(length, rows.Columns)

            for row in 0 .. length - 1 do
                let share = dot rows row basis place

                if share <> 0.0 then
                    addScaled -share basis place rows row
