/// The real Schur form Q'AQ = T, by Francis's double-shift QR iteration. T is triangular but for a 2 by 2 block on its
/// diagonal for each complex pair of roots.
module internal EstimationPipeline.Numerics.Schur

open System
open System.Numerics
open System.Runtime.CompilerServices

/// T and Q', by rows. `Basis` is empty when only the roots are wanted, and then only T's diagonal blocks are right.
type private Form = {
    Size: int
    T: float[]
    Basis: float[]
} with

    member this.Item
        with get (row: int, column: int): float = this.T[row * this.Size + column]
        and set (row: int, column: int) (value: float) = this.T[row * this.Size + column] <- value

/// Applies I - vv' to `count` vectors, which start `across` apart from `start` and have their entries `along` apart.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private mirror (normal: float[]) (matrix: float[]) (start: int) (along: int) (across: int) (count: int) =
    for vector in 0 .. count - 1 do
        let first = start + vector * across
        let mutable projection = 0.0

        for index in 0 .. normal.Length - 1 do
            projection <- projection + normal[index] * matrix[first + index * along]

        if projection <> 0.0 then
            for index in 0 .. normal.Length - 1 do
                matrix[first + index * along] <- matrix[first + index * along] - projection * normal[index]

/// Overwrites x with the v for which I - vv' sends x to the first axis; with zeros if x is already on it.
let private toNormal (vector: float[]) =
    let mutable size = 0.0

    for index in 1 .. vector.Length - 1 do
        size <- Math.Max(size, abs vector[index])

    if size < 1e-290 then
        Array.Clear vector
    else
        size <- Math.Max(size, abs vector[0])

        for index in 0 .. vector.Length - 1 do
            vector[index] <- vector[index] / size

        let length = Math.CopySign(Dense.norm vector, vector[0])
        vector[0] <- vector[0] + length
        let divisor = sqrt (length * vector[0])

        for index in 0 .. vector.Length - 1 do
            vector[index] <- vector[index] / divisor

    vector

/// The similarity by a reflection of the coordinates from `place` on, within the active block first .. last.
let private reflect (form: Form) (normal: float[]) (place: int) (first: int) (last: int) =
    let size, isWhole = form.Size, form.Basis.Length > 0
    let left, right = max first (place - 1), (if isWhole then size - 1 else last)
    let top, bottom = (if isWhole then 0 else first), min last (place + normal.Length)
    mirror normal form.T (place * size + left) size 1 (right - left + 1)
    mirror normal form.T (top * size + place) 1 size (bottom - top + 1)

    if isWhole then
        mirror normal form.Basis (place * size) size 1 size

/// Zeroes the entries of a column that lie more than one row below the diagonal, down to row `bottom`.
let private clearBelow (form: Form) (column: int) (bottom: int) (first: int) (last: int) =
    let entries = Array.zeroCreate (bottom - column)

    for index in 0 .. entries.Length - 1 do
        entries[index] <- form[column + 1 + index, column]

    reflect form (toNormal entries) (column + 1) first last

    for row in column + 2 .. bottom do
        form[row, column] <- 0.0

/// Half the trace of the 2 by 2 block at `place`, and the discriminant: its roots are the one ± √ the other.
let private pair (form: Form) (place: int) =
    let half = 0.5 * (form[place, place] - form[place + 1, place + 1])
    form[place + 1, place + 1] + half, half * half + form[place, place + 1] * form[place + 1, place]

/// Makes a 2 by 2 block triangular if its roots are real.
let private split (form: Form) (place: int) =
    let _, discriminant = pair form place

    if discriminant >= 0.0 then
        let half = 0.5 * (form[place, place] - form[place + 1, place + 1])
        let eigenvector = [| half + Math.CopySign(sqrt discriminant, half); form[place + 1, place] |]
        reflect form (toNormal eigenvector) place place (place + 1)
        form[place + 1, place] <- 0.0

/// One implicit step, shifted by the trailing block's roots. Every tenth try is pushed off, to break a cycle.
let private sweep (form: Form) (first: int) (last: int) (tries: int) =
    let centre, discriminant =
        if tries % 10 = 0 then
            let size = abs form[last, last - 1] + abs form[last - 1, last - 2]
            form[last, last] + 0.75 * size, -0.4375 * size * size
        else
            pair form (last - 1)

    let corner, below = form[first, first] - centre, form[first + 1, first]

    let bulge = [|
        corner * corner - discriminant + form[first, first + 1] * below
        below * (corner + (form[first + 1, first + 1] - centre))
        below * form[first + 2, first + 1]
    |]

    reflect form (toNormal bulge) first first last

    for column in first .. last - 2 do
        clearBelow form column (min last (column + 3)) first last

/// None if the iteration does not converge within its bound, or an entry is not finite.
let private decompose (matrix: float[,]) (wantsBasis: bool) =
    let size, largest = Array2D.length1 matrix, Dense.largest matrix

    let flatten (source: float[,]) =
        Array.init (size * size) (fun place -> source[place / size, place % size])

    let form = {
        Size = size
        T = flatten matrix
        Basis = if wantsBasis then flatten (Dense.identity size) else [||]
    }

    for column in 0 .. size - 3 do
        clearBelow form column (size - 1) 0 (size - 1)

    let isNegligible row =
        abs form[row, row - 1]
        <= 2.3e-16 * (largest + abs form[row, row] + abs form[row - 1, row - 1])

    let mutable last = size - 1
    let mutable tries = 0

    while last > 0 && tries <= 300 && largest < 1e150 do
        let mutable first = last

        while first > 0 && not (isNegligible first) do
            first <- first - 1

        if first > 0 then
            form[first, first - 1] <- 0.0

        if first < last - 1 then
            tries <- tries + 1
            sweep form first last tries
        else
            if first < last then
                split form first

            last <- first - 1
            tries <- 0

    if last <= 0 && largest < 1e150 then Some form else None

/// The roots of each diagonal block, in order.
let private blocks (form: Form) =
    0
    |> Array.unfold (fun place ->
        if place = form.Size then
            None
        elif place + 1 < form.Size && form[place + 1, place] <> 0.0 then
            let centre, discriminant = pair form place

            Some(
                [|
                    Complex(centre, sqrt -discriminant)
                    Complex(centre, -(sqrt -discriminant))
                |],
                place + 2
            )
        else
            Some([| Complex(form[place, place], 0.0) |], place + 1))

/// Exchanges the block at `place`, of order `upper`, with the next. The columns of [X; -I] span the lower one's
/// invariant subspace when T11 X - X T22 = T12. False if the two share a root.
let private exchange (form: Form) (place: int) (upper: int) (lower: int) =
    let order, next = upper + lower, place + upper

    let coefficient equation unknown =
        let row, column, inner, other =
            equation / lower, equation % lower, unknown / lower, unknown % lower

        (if column = other then
             form[place + row, place + inner]
         else
             0.0)
        - (if row = inner then
               form[next + other, next + column]
           else
               0.0)

    let coupling =
        Array2D.init (upper * lower) 1 (fun equation _ -> form[place + equation / lower, next + equation % lower])

    match Dense.solve (Array2D.init (upper * lower) (upper * lower) coefficient) coupling with
    | None -> false
    | Some solution ->
        let span =
            Array.init (order * lower) (fun entry ->
                if entry < upper * lower then solution[entry, 0]
                elif entry / lower - upper = entry % lower then -1.0
                else 0.0)

        for column in 0 .. lower - 1 do
            let normal =
                Array.init order (fun row -> span[row * lower + column])
                |> Array.skip column
                |> toNormal

            mirror normal span (column * lower) lower 1 lower
            reflect form (Array.append (Array.zeroCreate column) normal) place place (place + order - 1)

        for row in place + lower .. place + order - 1 do
            for column in place .. place + lower - 1 do
                form[row, column] <- 0.0

        true

let roots (matrix: float[,]) : Complex[] option =
    decompose matrix false |> Option.map (blocks >> Array.concat)

/// Orthonormal rows that span the invariant subspace of the roots whose modulus is at least `least`.
let dominantSubspace (least: float) (matrix: float[,]) : float[,] option =
    decompose matrix true
    |> Option.bind (fun form ->
        let passed = ResizeArray<int>()
        let mutable count = 0
        let mutable isOrdered = true

        for block in blocks form do
            if block[0].Magnitude < least then
                passed.Add block.Length
            else
                let mutable place = count + Seq.sum passed

                for earlier in passed.Count - 1 .. -1 .. 0 do
                    place <- place - passed[earlier]
                    isOrdered <- isOrdered && exchange form place passed[earlier] block.Length

                count <- count + block.Length

        if isOrdered then
            Some(Array2D.init count form.Size (fun row column -> form.Basis[row * form.Size + column]))
        else
            None)
