namespace EstimationPipeline.Numerics

open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics

/// The working storage of code that must not allocate: a matrix stored by rows, each padded to a whole number of
/// vectors. Kernels may write anything to the padding, and no result depends on what it holds.
[<Sealed>]
type internal Block private (values: float[], offset: int, stride: int, mostRows: int, mostColumns: int) =
    let mutable rows = mostRows
    let mutable columns = mostColumns

    new(rows: int, columns: int) =
        Block(Array.zeroCreate (rows * Block.Padded columns), 0, Block.Padded columns, rows, columns)

    /// The storage that a row of this many columns takes.
    static member Padded(columns: int) : int = (columns + 3) &&& ~~~3

    member _.Rows: int = rows
    member _.Columns: int = columns

    /// The distance between rows.
    member _.Stride: int = stride

    /// The first entry. Kernels count from it without checking bounds.
    member _.Origin: byref<float> =
        &Unsafe.Add(&MemoryMarshal.GetArrayDataReference<float> values, offset)

    member _.Item
        with [<MethodImpl(MethodImplOptions.AggressiveInlining)>] get (row: int, column: int): float =
            values[offset + row * stride + column]
        and [<MethodImpl(MethodImplOptions.AggressiveInlining)>] set (row: int, column: int) (value: float) =
            values[offset + row * stride + column] <- value

    [<MethodImpl(MethodImplOptions.NoInlining)>]
    static member private RefuseGrowth() : unit =
        invalidOp "A block cannot outgrow its storage."

    /// Changes the shape, within the one that it was made with. Entries that both shapes have are kept.
    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member _.Resize(newRows: int, newColumns: int) : unit =
        if uint newRows > uint mostRows || uint newColumns > uint mostColumns then
            Block.RefuseGrowth()

        rows <- newRows
        columns <- newColumns

    /// A view of some entries. It starts at a multiple of four columns, and its padding is also the whole's storage.
    member _.Part(row: int, column: int, partRows: int, partColumns: int) : Block =
        if
            (row ||| column ||| partRows ||| partColumns) < 0
            || column % 4 <> 0
            || row + partRows > mostRows
            || column + partColumns > stride
        then
            invalidArg (nameof column) "A part must lie within its block, and start on a whole vector."

        Block(values, offset + row * stride + column, stride, partRows, partColumns)

/// Four entries at a time. Each lane is rounded as scalar code would round it, so every processor gives the same bytes.
module internal Lanes =
    let inline load (origin: byref<float>) (offset: int) : Vector256<float> =
        Vector256.LoadUnsafe(&origin, unativeint offset)

    let inline store (origin: byref<float>) (offset: int) (value: Vector256<float>) : unit =
        Vector256.StoreUnsafe(value, &origin, unativeint offset)

    let inline broadcast (origin: byref<float>) (offset: int) : Vector256<float> =
        Vector256.Create(Unsafe.Add(&origin, offset))

    /// target += factor * source, over the whole vectors from `first` to before `last`.
    let inline addScaled
        (factor: Vector256<float>)
        (source: byref<float>)
        (target: byref<float>)
        (first: int)
        (last: int)
        : unit =
        let mutable place = first

        while place < last do
            store &target place (Vector256.FusedMultiplyAdd(factor, load &source place, load &target place))
            place <- place + 4

    let inline scale (factor: Vector256<float>) (target: byref<float>) (first: int) (last: int) : unit =
        let mutable place = first

        while place < last do
            store &target place (factor * load &target place)
            place <- place + 4

    [<MethodImpl(MethodImplOptions.NoInlining)>]
    let refuseShapes () : unit =
        invalidOp "The shapes of the blocks do not conform."
