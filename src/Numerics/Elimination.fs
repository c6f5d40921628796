/// Linear systems in blocks, solved in place.
module internal EstimationPipeline.Numerics.Elimination

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

let inline private swapRows (block: Block) (upper: int) (lower: int) (firstColumn: int) =
    let first = &Unsafe.Add(&block.Origin, upper * block.Stride)
    let second = &Unsafe.Add(&block.Origin, lower * block.Stride)

    for vector in firstColumn >>> 2 .. ((block.Columns + 3) >>> 2) - 1 do
        let held = Lanes.load &first (4 * vector)
        Lanes.store &first (4 * vector) (Lanes.load &second (4 * vector))
        Lanes.store &second (4 * vector) held

/// Gauss-Jordan elimination with row pivoting on the first `count` columns of `system`, with the same row operations
/// on `right`. Row k ends as the equation for unknown k, and the rows from `count` on are free of those unknowns.
/// Returns the smallest pivot's size, which is 0 for dependent columns or entries that are not finite.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let reduce (count: int) (system: Block) (right: Block) : float =
    if count > system.Rows || count > system.Columns || right.Rows <> system.Rows then
        Lanes.refuseShapes ()

    let entries = &system.Origin
    let sides = &right.Origin
    let rows, stride, sideStride = system.Rows, system.Stride, right.Stride
    let columns, sideColumns = system.Columns, right.Columns
    let mutable smallest = infinity

    for step in 0 .. count - 1 do
        let first = step &&& ~~~3
        let mutable best = step
        let mutable size = Math.Abs(Unsafe.Add(&entries, step * stride + step))

        for row in step + 1 .. rows - 1 do
            let candidate = Math.Abs(Unsafe.Add(&entries, row * stride + step))

            if candidate > size then
                best <- row
                size <- candidate

        if not (size >= smallest) then
            smallest <- if size > 0.0 then size else 0.0

        if best <> step then
            swapRows system step best first
            swapRows right step best 0

        let pivot = &Unsafe.Add(&entries, step * stride)
        let pivotSide = &Unsafe.Add(&sides, step * sideStride)
        let inverse = Vector256.Create(1.0 / Unsafe.Add(&pivot, step))
        Lanes.scale inverse &pivot first columns
        Lanes.scale inverse &pivotSide 0 sideColumns

        for row in 0 .. rows - 1 do
            let target = &Unsafe.Add(&entries, row * stride)
            let entry = Unsafe.Add(&target, step)

            // Models are sparse, and most rows have nothing to remove.
            if entry <> 0.0 && row <> step then
                let factor = Vector256.Create(-entry)
                let side = &Unsafe.Add(&sides, row * sideStride)
                Lanes.addScaled factor &pivot &target first columns
                Lanes.addScaled factor &pivotSide &side 0 sideColumns

    smallest

/// Overwrites `right` with system⁻¹ right, and destroys `system`. Returns the smallest pivot's size, as `reduce` does.
let solve (system: Block) (right: Block) : float =
    if system.Rows <> system.Columns then
        Lanes.refuseShapes ()

    reduce system.Rows system right

/// Overwrites a symmetric block, of which only the lower triangle is read, with the lower triangular L of LL'.
/// False if it is not positive definite.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let cholesky (target: Block) : bool =
    if target.Rows <> target.Columns then
        Lanes.refuseShapes ()

    let mutable isDefinite = true

    for row in 0 .. target.Rows - 1 do
        for column in 0..row do
            let mutable rest = target[row, column]

            for inner in 0 .. column - 1 do
                rest <- rest - target[row, inner] * target[column, inner]

            if column < row then
                target[row, column] <- rest / target[column, column]
                target[column, row] <- 0.0
            else
                isDefinite <- isDefinite && rest > 0.0 && rest < infinity
                target[row, row] <- sqrt rest

    isDefinite

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private substitute (isTransposed: bool) (lower: Block) (right: Block) =
    if lower.Rows <> lower.Columns || lower.Rows <> right.Rows then
        Lanes.refuseShapes ()

    let last = lower.Rows - 1

    for step in 0..last do
        let row = if isTransposed then last - step else step
        let target = &Unsafe.Add(&right.Origin, row * right.Stride)

        for earlier in 0 .. step - 1 do
            let known = if isTransposed then last - earlier else earlier

            let entry =
                if isTransposed then
                    lower[known, row]
                else
                    lower[row, known]

            let source = &Unsafe.Add(&right.Origin, known * right.Stride)
            Lanes.addScaled (Vector256.Create(-entry)) &source &target 0 right.Columns

        Lanes.scale (Vector256.Create(1.0 / lower[row, row])) &target 0 right.Columns

/// Overwrites `right` with L⁻¹ right, for a lower triangular L.
let solveLower (lower: Block) (right: Block) : unit = substitute false lower right

/// Overwrites `right` with L'⁻¹ right.
let solveLowerTransposed (lower: Block) (right: Block) : unit = substitute true lower right
