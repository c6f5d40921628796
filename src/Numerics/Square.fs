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

    // Blocks of three rows by three vectors: nine running sums hide the latency of the fused multiply-add.
    // At the last rows and columns a block repeats one, which stores the same values twice.
    for rows in 0 .. (size - 1) / 3 do
        let top = 3 * rows * width
        let centre = Math.Min(3 * rows + 1, size - 1) * width
        let bottom = Math.Min(3 * rows + 2, size - 1) * width

        for columns in 0 .. (size - 1) / 12 do
            let low = 12 * columns
            let middle = Math.Min(low + 4, width - 4)
            let high = Math.Min(low + 8, width - 4)
            let mutable topLow = load addend (top + low)
            let mutable topMiddle = load addend (top + middle)
            let mutable topHigh = load addend (top + high)
            let mutable centreLow = load addend (centre + low)
            let mutable centreMiddle = load addend (centre + middle)
            let mutable centreHigh = load addend (centre + high)
            let mutable bottomLow = load addend (bottom + low)
            let mutable bottomMiddle = load addend (bottom + middle)
            let mutable bottomHigh = load addend (bottom + high)

            for inner in 0 .. size - 1 do
                let lowPart = load right (inner * width + low)
                let middlePart = load right (inner * width + middle)
                let highPart = load right (inner * width + high)
                let factor = broadcast left (top + inner)
                topLow <- Vector256.FusedMultiplyAdd(factor, lowPart, topLow)
                topMiddle <- Vector256.FusedMultiplyAdd(factor, middlePart, topMiddle)
                topHigh <- Vector256.FusedMultiplyAdd(factor, highPart, topHigh)
                let factor = broadcast left (centre + inner)
                centreLow <- Vector256.FusedMultiplyAdd(factor, lowPart, centreLow)
                centreMiddle <- Vector256.FusedMultiplyAdd(factor, middlePart, centreMiddle)
                centreHigh <- Vector256.FusedMultiplyAdd(factor, highPart, centreHigh)
                let factor = broadcast left (bottom + inner)
                bottomLow <- Vector256.FusedMultiplyAdd(factor, lowPart, bottomLow)
                bottomMiddle <- Vector256.FusedMultiplyAdd(factor, middlePart, bottomMiddle)
                bottomHigh <- Vector256.FusedMultiplyAdd(factor, highPart, bottomHigh)

            store target (top + low) topLow
            store target (top + middle) topMiddle
            store target (top + high) topHigh
            store target (centre + low) centreLow
            store target (centre + middle) centreMiddle
            store target (centre + high) centreHigh
            store target (bottom + low) bottomLow
            store target (bottom + middle) bottomMiddle
            store target (bottom + high) bottomHigh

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

let inline private addBlock
    (matrix: float[])
    (factor: Vector256<float>)
    (source: Vector256<float>)
    (target: int)
    : unit =
    store matrix target (Vector256.FusedMultiplyAdd(factor, source, load matrix target))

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

        // The pivot's own block of columns holds the factors, so it changes last.
        for block in width / 4 - 1 .. -1 .. 0 do
            let shifted = 4 * block + (step &&& ~~~3)
            let column = if shifted < width then shifted else shifted - width

            let ofSystem, ofFirst, ofSecond =
                load system (pivot + column), load first (pivot + column), load second (pivot + column)

            let mutable row = 0

            while row < system.Length do
                if row <> pivot then
                    let factor = -(broadcast system (row + step))
                    addBlock system factor ofSystem (row + column)
                    addBlock first factor ofFirst (row + column)
                    addBlock second factor ofSecond (row + column)

                row <- row + width
