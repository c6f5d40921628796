/// Kernels that allocate nothing, for small square matrices of order `size`. A matrix is stored by rows, each padded
/// with zeros to a whole number of vectors. Bounds are not checked: pass only arrays made by `create size`.
module internal EstimationPipeline.Numerics.Square

open System
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics

/// The distance between rows.
let stride (size: int) : int = (size + 3) &&& ~~~3

let create (size: int) : float[] = Array.zeroCreate (size * stride size)

let inline private load (matrix: float[]) (offset: int) : Vector256<float> =
    Vector256.LoadUnsafe(&MemoryMarshal.GetArrayDataReference<float> matrix, unativeint offset)

let inline private store (matrix: float[]) (offset: int) (value: Vector256<float>) : unit =
    Vector256.StoreUnsafe(value, &MemoryMarshal.GetArrayDataReference<float> matrix, unativeint offset)

let inline private broadcast (matrix: float[]) (offset: int) : Vector256<float> =
    Vector256.Create(Unsafe.Add(&MemoryMarshal.GetArrayDataReference<float> matrix, offset))

/// target = addend + left * right. The target may be the addend, but neither factor.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let multiplyAdd (size: int) (left: float[]) (right: float[]) (addend: float[]) (target: float[]) : unit =
    let width = stride size

    for row in 0 .. size - 1 do
        let start = row * width
        let mutable column = 0

        // Three running sums hide the latency of the fused multiply-add.
        while column + 12 <= width do
            let mutable low = load addend (start + column)
            let mutable middle = load addend (start + column + 4)
            let mutable high = load addend (start + column + 8)
            let mutable offset = column

            for inner in start .. start + size - 1 do
                let factor = broadcast left inner
                low <- Vector256.FusedMultiplyAdd(factor, load right offset, low)
                middle <- Vector256.FusedMultiplyAdd(factor, load right (offset + 4), middle)
                high <- Vector256.FusedMultiplyAdd(factor, load right (offset + 8), high)
                offset <- offset + width

            store target (start + column) low
            store target (start + column + 4) middle
            store target (start + column + 8) high
            column <- column + 12

        while column < width do
            let mutable sum = load addend (start + column)

            for inner in 0 .. size - 1 do
                sum <-
                    Vector256.FusedMultiplyAdd(broadcast left (start + inner), load right (inner * width + column), sum)

            store target (start + column) sum
            column <- column + 4

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let transpose (size: int) (source: float[]) (target: float[]) : unit =
    let width = stride size

    for row in 0 .. size - 1 do
        for column in 0 .. size - 1 do
            target[column * width + row] <- source[row * width + column]

/// The sum of the absolute entries, which bounds the spectral radius; NaN if any entry is.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let absoluteSum (matrix: float[]) : float =
    let mutable sum = Vector256<float>.Zero

    for block in 0 .. matrix.Length / 4 - 1 do
        sum <- sum + Vector256.Abs(load matrix (4 * block))

    (sum[0] + sum[1]) + (sum[2] + sum[3])

let inline private swapBlocks (matrix: float[]) (first: int) (second: int) : unit =
    let held = load matrix first
    store matrix first (load matrix second)
    store matrix second held

let inline private addBlock (matrix: float[]) (factor: Vector256<float>) (source: int) (target: int) : unit =
    store matrix target (Vector256.FusedMultiplyAdd(factor, load matrix source, load matrix target))

/// Overwrites `first` and `second` with system⁻¹ times each, by Gauss-Jordan elimination with row pivoting.
/// `system` is destroyed. A singular system leaves entries that are not finite.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let solvePair (size: int) (system: float[]) (first: float[]) (second: float[]) : unit =
    let width = stride size

    for step in 0 .. size - 1 do
        let pivot = step * width
        let mutable best = pivot

        for row in step + 1 .. size - 1 do
            if Math.Abs system[row * width + step] > Math.Abs system[best + step] then
                best <- row * width

        let scale = Vector256.Create(1.0 / system[best + step])

        for block in 0 .. width / 4 - 1 do
            let offset = pivot + 4 * block
            swapBlocks system offset (best + 4 * block)
            swapBlocks first offset (best + 4 * block)
            swapBlocks second offset (best + 4 * block)
            store system offset (scale * load system offset)
            store first offset (scale * load first offset)
            store second offset (scale * load second offset)

        for row in 0 .. size - 1 do
            if row <> step then
                let factor = Vector256.Create(-system[row * width + step])
                let mutable column = 0

                while column < width do
                    addBlock system factor (pivot + column) (row * width + column)
                    addBlock first factor (pivot + column) (row * width + column)
                    addBlock second factor (pivot + column) (row * width + column)
                    column <- column + 4
