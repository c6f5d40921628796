/// Products of blocks. The target may be the addend, but neither factor. Each entry is one chain of fused
/// multiply-adds in the order of the inner index, so the result does not depend on how the work is tiled.
module internal EstimationPipeline.Numerics.Product

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

/// target = Sign * (Sign * addend + L * right), where L(i,k) is the left factor's entry i * RowStep + k * InnerStep.
[<Struct>]
type private Form = {
    RowStep: int
    InnerStep: int
    HasAddend: bool
    Sign: float
}

let inline private start (form: Form) (addend: Block) (row: int) (column: int) =
    if form.HasAddend then
        Lanes.load &addend.Origin (row * addend.Stride + column) * form.Sign
    else
        Vector256<float>.Zero

let inline private finish (form: Form) (target: Block) (row: int) (column: int) (sum: Vector256<float>) =
    Lanes.store &target.Origin (row * target.Stride + column) (sum * form.Sign)

let inline private fused (left: Vector256<float>) (right: Vector256<float>) (sum: Vector256<float>) =
    Vector256.FusedMultiplyAdd(left, right, sum)

/// Eight columns from `low`, four rows at a time: eight running sums hide the latency of the fused multiply-add.
/// At the last rows a tile repeats one, which stores the same values twice.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private eightColumns (form: Form) (left: Block) (right: Block) (addend: Block) (target: Block) (low: int) =
    let last, high = target.Rows - 1, low + 4

    for tile in 0 .. last >>> 2 do
        let first = 4 * tile

        let second, third, fourth =
            Math.Min(first + 1, last), Math.Min(first + 2, last), Math.Min(first + 3, last)

        let mutable firstLow = start form addend first low
        let mutable firstHigh = start form addend first high
        let mutable secondLow = start form addend second low
        let mutable secondHigh = start form addend second high
        let mutable thirdLow = start form addend third low
        let mutable thirdHigh = start form addend third high
        let mutable fourthLow = start form addend fourth low
        let mutable fourthHigh = start form addend fourth high
        let ofFirst = &Unsafe.Add(&left.Origin, first * form.RowStep)
        let ofSecond = &Unsafe.Add(&left.Origin, second * form.RowStep)
        let ofThird = &Unsafe.Add(&left.Origin, third * form.RowStep)
        let ofFourth = &Unsafe.Add(&left.Origin, fourth * form.RowStep)
        let panel = &Unsafe.Add(&right.Origin, low)
        let down, along = nativeint right.Stride, nativeint form.InnerStep
        let stop = down * nativeint right.Rows
        let mutable inner = 0n
        let mutable place = 0n

        while place < stop do
            let lowPart = Vector256.LoadUnsafe(&panel, unativeint place)
            let highPart = Vector256.LoadUnsafe(&panel, unativeint (place + 4n))
            let factor = Vector256.Create(Unsafe.Add(&ofFirst, inner))
            firstLow <- fused factor lowPart firstLow
            firstHigh <- fused factor highPart firstHigh
            let factor = Vector256.Create(Unsafe.Add(&ofSecond, inner))
            secondLow <- fused factor lowPart secondLow
            secondHigh <- fused factor highPart secondHigh
            let factor = Vector256.Create(Unsafe.Add(&ofThird, inner))
            thirdLow <- fused factor lowPart thirdLow
            thirdHigh <- fused factor highPart thirdHigh
            let factor = Vector256.Create(Unsafe.Add(&ofFourth, inner))
            fourthLow <- fused factor lowPart fourthLow
            fourthHigh <- fused factor highPart fourthHigh
            inner <- inner + along
            place <- place + down

        finish form target first low firstLow
        finish form target first high firstHigh
        finish form target second low secondLow
        finish form target second high secondHigh
        finish form target third low thirdLow
        finish form target third high thirdHigh
        finish form target fourth low fourthLow
        finish form target fourth high fourthHigh

/// Twelve columns from `low`, three rows at a time.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private twelveColumns (form: Form) (left: Block) (right: Block) (addend: Block) (target: Block) (low: int) =
    let last, middle, high = target.Rows - 1, low + 4, low + 8

    for tile in 0 .. last / 3 do
        let first = 3 * tile
        let second, third = Math.Min(first + 1, last), Math.Min(first + 2, last)
        let mutable firstLow = start form addend first low
        let mutable firstMiddle = start form addend first middle
        let mutable firstHigh = start form addend first high
        let mutable secondLow = start form addend second low
        let mutable secondMiddle = start form addend second middle
        let mutable secondHigh = start form addend second high
        let mutable thirdLow = start form addend third low
        let mutable thirdMiddle = start form addend third middle
        let mutable thirdHigh = start form addend third high
        let ofFirst = &Unsafe.Add(&left.Origin, first * form.RowStep)
        let ofSecond = &Unsafe.Add(&left.Origin, second * form.RowStep)
        let ofThird = &Unsafe.Add(&left.Origin, third * form.RowStep)
        let panel = &Unsafe.Add(&right.Origin, low)
        let down, along = nativeint right.Stride, nativeint form.InnerStep
        let stop = down * nativeint right.Rows
        let mutable inner = 0n
        let mutable place = 0n

        while place < stop do
            let lowPart = Vector256.LoadUnsafe(&panel, unativeint place)
            let middlePart = Vector256.LoadUnsafe(&panel, unativeint (place + 4n))
            let highPart = Vector256.LoadUnsafe(&panel, unativeint (place + 8n))
            let factor = Vector256.Create(Unsafe.Add(&ofFirst, inner))
            firstLow <- fused factor lowPart firstLow
            firstMiddle <- fused factor middlePart firstMiddle
            firstHigh <- fused factor highPart firstHigh
            let factor = Vector256.Create(Unsafe.Add(&ofSecond, inner))
            secondLow <- fused factor lowPart secondLow
            secondMiddle <- fused factor middlePart secondMiddle
            secondHigh <- fused factor highPart secondHigh
            let factor = Vector256.Create(Unsafe.Add(&ofThird, inner))
            thirdLow <- fused factor lowPart thirdLow
            thirdMiddle <- fused factor middlePart thirdMiddle
            thirdHigh <- fused factor highPart thirdHigh
            inner <- inner + along
            place <- place + down

        finish form target first low firstLow
        finish form target first middle firstMiddle
        finish form target first high firstHigh
        finish form target second low secondLow
        finish form target second middle secondMiddle
        finish form target second high secondHigh
        finish form target third low thirdLow
        finish form target third middle thirdMiddle
        finish form target third high thirdHigh

/// A target of at most four columns, four rows at a time.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private fourColumns (form: Form) (left: Block) (right: Block) (addend: Block) (target: Block) =
    let last = target.Rows - 1
    let factors = &left.Origin

    for tile in 0 .. last >>> 2 do
        let first = 4 * tile

        let second, third, fourth =
            Math.Min(first + 1, last), Math.Min(first + 2, last), Math.Min(first + 3, last)

        let mutable firstSum = start form addend first 0
        let mutable secondSum = start form addend second 0
        let mutable thirdSum = start form addend third 0
        let mutable fourthSum = start form addend fourth 0

        for inner in 0 .. right.Rows - 1 do
            let part = Lanes.load &right.Origin (inner * right.Stride)
            let column = &Unsafe.Add(&factors, inner * form.InnerStep)
            firstSum <- fused (Lanes.broadcast &column (first * form.RowStep)) part firstSum
            secondSum <- fused (Lanes.broadcast &column (second * form.RowStep)) part secondSum
            thirdSum <- fused (Lanes.broadcast &column (third * form.RowStep)) part thirdSum
            fourthSum <- fused (Lanes.broadcast &column (fourth * form.RowStep)) part fourthSum

        finish form target first 0 firstSum
        finish form target second 0 secondSum
        finish form target third 0 thirdSum
        finish form target fourth 0 fourthSum

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private run (isTransposed: bool) (sign: float) (left: Block) (right: Block) (addend: Block) (target: Block) =
    if
        (if isTransposed then left.Columns else left.Rows) <> target.Rows
        || (if isTransposed then left.Rows else left.Columns) <> right.Rows
        || right.Columns <> target.Columns
        || addend.Rows <> target.Rows
        || addend.Columns <> target.Columns
    then
        Lanes.refuseShapes ()

    let form = {
        RowStep = if isTransposed then 1 else left.Stride
        InnerStep = if isTransposed then left.Stride else 1
        HasAddend = sign <> 0.0
        Sign = if sign < 0.0 then -1.0 else 1.0
    }

    let width = if target.Rows = 0 then 0 else Block.Padded target.Columns
    let mutable column = 0

    while column < width do
        match width - column with
        | 4 ->
            fourColumns form left right addend target
            column <- width
        | 8
        | 16 ->
            eightColumns form left right addend target column
            column <- column + 8
        | _ ->
            twelveColumns form left right addend target column
            column <- column + 12

/// target = left * right.
let multiply (left: Block) (right: Block) (target: Block) : unit = run false 0.0 left right target target

/// target = addend + left * right.
let add (left: Block) (right: Block) (addend: Block) (target: Block) : unit = run false 1.0 left right addend target

/// target = addend - left * right.
let subtract (left: Block) (right: Block) (addend: Block) (target: Block) : unit =
    run false -1.0 left right addend target

/// target = left' * right.
let transposed (left: Block) (right: Block) (target: Block) : unit = run true 0.0 left right target target

/// target = addend + left' * right.
let addTransposed (left: Block) (right: Block) (addend: Block) (target: Block) : unit =
    run true 1.0 left right addend target

/// target = addend - left' * right.
let subtractTransposed (left: Block) (right: Block) (addend: Block) (target: Block) : unit =
    run true -1.0 left right addend target

/// The product of two plain matrices, for large ones. It allocates.
let ofArrays (left: float[,]) (right: float[,]) : float[,] =
    let target = Block(left.GetLength 0, right.GetLength 1)
    multiply (Kernel.ofArray left) (Kernel.ofArray right) target
    Kernel.toArray target
