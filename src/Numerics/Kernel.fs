/// Entry-by-entry operations on blocks. The target comes last, and only `ofArray` and `toArray` allocate.
module internal EstimationPipeline.Numerics.Kernel

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

let inline private requireShape (rows: int) (columns: int) (block: Block) =
    if block.Rows <> rows || block.Columns <> columns then
        Lanes.refuseShapes ()

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let load (source: float[,]) (target: Block) : unit =
    requireShape (source.GetLength 0) (source.GetLength 1) target

    for row in 0 .. target.Rows - 1 do
        for column in 0 .. target.Columns - 1 do
            target[row, column] <- source[row, column]

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let save (source: Block) (target: float[,]) : unit =
    requireShape (target.GetLength 0) (target.GetLength 1) source

    for row in 0 .. source.Rows - 1 do
        for column in 0 .. source.Columns - 1 do
            target[row, column] <- source[row, column]

let ofArray (source: float[,]) : Block =
    let block = Block(source.GetLength 0, source.GetLength 1)
    load source block
    block

let toArray (source: Block) : float[,] =
    let matrix = Array2D.zeroCreate source.Rows source.Columns
    save source matrix
    matrix

/// Loads the entries in the given rows and columns.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let gather (rows: int[]) (columns: int[]) (source: float[,]) (target: Block) : unit =
    requireShape rows.Length columns.Length target

    for row in 0 .. rows.Length - 1 do
        for column in 0 .. columns.Length - 1 do
            target[row, column] <- source[rows[row], columns[column]]

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let clear (target: Block) : unit =
    for row in 0 .. target.Rows - 1 do
        let entries = &Unsafe.Add(&target.Origin, row * target.Stride)

        for vector in 0 .. ((target.Columns + 3) >>> 2) - 1 do
            Lanes.store &entries (4 * vector) Vector256<float>.Zero

let addToDiagonal (amount: float) (target: Block) : unit =
    for index in 0 .. Math.Min(target.Rows, target.Columns) - 1 do
        target[index, index] <- target[index, index] + amount

let setIdentity (target: Block) : unit =
    clear target
    addToDiagonal 1.0 target

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let copy (source: Block) (target: Block) : unit =
    requireShape source.Rows source.Columns target
    let vectors = (target.Columns + 3) >>> 2

    for row in 0 .. target.Rows - 1 do
        let given = &Unsafe.Add(&source.Origin, row * source.Stride)
        let entries = &Unsafe.Add(&target.Origin, row * target.Stride)

        for vector in 0 .. vectors - 1 do
            Lanes.store &entries (4 * vector) (Lanes.load &given (4 * vector))

/// Fills the target from the source's entries that start at (top, left).
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let copyPart (top: int) (left: int) (source: Block) (target: Block) : unit =
    for row in 0 .. target.Rows - 1 do
        for column in 0 .. target.Columns - 1 do
            target[row, column] <- source[top + row, left + column]

/// Row k of the target becomes row `rows[k]` of the source.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let copyRows (rows: int[]) (source: Block) (target: Block) : unit =
    requireShape rows.Length source.Columns target
    let vectors = (target.Columns + 3) >>> 2

    for row in 0 .. rows.Length - 1 do
        if uint rows[row] >= uint source.Rows then
            Lanes.refuseShapes ()

        let given = &Unsafe.Add(&source.Origin, rows[row] * source.Stride)
        let entries = &Unsafe.Add(&target.Origin, row * target.Stride)

        for vector in 0 .. vectors - 1 do
            Lanes.store &entries (4 * vector) (Lanes.load &given (4 * vector))

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let scale (factor: float) (target: Block) : unit =
    for row in 0 .. target.Rows - 1 do
        Lanes.scale (Vector256.Create factor) &(Unsafe.Add(&target.Origin, row * target.Stride)) 0 target.Columns

/// target += factor * source.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let addScaled (factor: float) (source: Block) (target: Block) : unit =
    requireShape source.Rows source.Columns target

    for row in 0 .. target.Rows - 1 do
        let given = &Unsafe.Add(&source.Origin, row * source.Stride)
        let entries = &Unsafe.Add(&target.Origin, row * target.Stride)
        Lanes.addScaled (Vector256.Create factor) &given &entries 0 target.Columns

/// Adds each row of the source, times its weight, to a target of one row. Each product is rounded, as in `Dense.dot`.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let addRows (weights: float[]) (source: Block) (target: Block) : unit =
    requireShape 1 source.Columns target
    let sums = &target.Origin

    for row in 0 .. source.Rows - 1 do
        let entries = &Unsafe.Add(&source.Origin, row * source.Stride)
        let weight = Vector256.Create weights[row]

        for vector in 0 .. ((target.Columns + 3) >>> 2) - 1 do
            let place = 4 * vector
            Lanes.store &sums place (Lanes.load &sums place + weight * Lanes.load &entries place)

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let transpose (source: Block) (target: Block) : unit =
    requireShape source.Columns source.Rows target
    let entries = &target.Origin
    let stride, columns = target.Stride, source.Columns

    for row in 0 .. source.Rows - 1 do
        let given = &Unsafe.Add(&source.Origin, row * source.Stride)

        for column in 0 .. columns - 1 do
            Unsafe.Add(&entries, column * stride + row) <- Unsafe.Add(&given, column)

/// Replaces a square block by the mean of it and its transpose.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let symmetrise (target: Block) : unit =
    requireShape target.Columns target.Rows target

    for row in 1 .. target.Rows - 1 do
        for column in 0 .. row - 1 do
            let mean = 0.5 * (target[row, column] + target[column, row])
            target[row, column] <- mean
            target[column, row] <- mean

/// The sum of the absolute entries, which bounds the spectral radius; NaN if any entry is.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let absoluteSum (source: Block) : float =
    let whole = source.Columns >>> 2

    let inLastVector =
        Vector256.LessThan(Vector256.Create(0.0, 1.0, 2.0, 3.0), Vector256.Create(float (source.Columns &&& 3)))

    let mutable sum = Vector256<float>.Zero

    for row in 0 .. source.Rows - 1 do
        let entries = &Unsafe.Add(&source.Origin, row * source.Stride)

        for vector in 0 .. whole - 1 do
            sum <- sum + Vector256.Abs(Lanes.load &entries (4 * vector))

        if source.Columns &&& 3 <> 0 then
            sum <-
                sum
                + Vector256.BitwiseAnd(inLastVector, Vector256.Abs(Lanes.load &entries (4 * whole)))

    (sum[0] + sum[1]) + (sum[2] + sum[3])

/// The largest absolute entry; NaN if any entry is.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let largest (source: Block) : float =
    let mutable size = 0.0

    for row in 0 .. source.Rows - 1 do
        for column in 0 .. source.Columns - 1 do
            size <- Math.Max(size, Math.Abs source[row, column])

    size
