/// The complex generalised Schur form of a real pencil, by Moler and Stewart's QZ iteration, with reordering.
module internal EstimationPipeline.Numerics.Qz

open System.Numerics
open System.Runtime.CompilerServices

/// Left * A * Right = S and Left * B * Right = T, with Left and Right unitary, and S and T upper triangular. The roots
/// of det(A - λB) are S(k,k) / T(k,k). Matrices are stored by rows.
type Schur = {
    Size: int
    S: Complex[]
    T: Complex[]
    Left: Complex[]
    Right: Complex[]
}

/// The unitary map (x, y) -> (cx + sy, cy - conj(s) x).
[<Struct>]
type private Rotation = { Cosine: float; Sine: Complex }

let inline private squared (value: Complex) =
    value.Real * value.Real + value.Imaginary * value.Imaginary

/// The rotation that sends `removed` to zero.
let private zeroing (kept: Complex) (removed: Complex) =
    let size = max (Complex.Abs kept) (Complex.Abs removed)

    if size < 1e-290 then
        { Cosine = 1.0; Sine = Complex.Zero }
    else
        let first, second = kept / size, removed / size
        let own, length = sqrt (squared first), sqrt (squared first + squared second)
        let phase = if own > 1e-140 then first / own else Complex.One

        {
            Cosine = own / length
            Sine = phase * Complex.Conjugate second / length
        }

[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private rotate (rotation: Rotation) (matrix: Complex[]) (kept: int) (removed: int) (step: int) (count: int) =
    let conjugate = Complex.Conjugate rotation.Sine

    for index in 0 .. count - 1 do
        let first = matrix[kept + index * step]
        let second = matrix[removed + index * step]
        matrix[kept + index * step] <- rotation.Cosine * first + rotation.Sine * second
        matrix[removed + index * step] <- rotation.Cosine * second - conjugate * first

let private mixRows (form: Schur) (row: int) (firstColumn: int) (rotation: Rotation) =
    let size = form.Size
    let start = row * size + firstColumn
    rotate rotation form.S start (start + size) 1 (size - firstColumn)
    rotate rotation form.T start (start + size) 1 (size - firstColumn)
    rotate rotation form.Left (row * size) (row * size + size) 1 size

let private mixColumns (form: Schur) (column: int) (rows: int) (rotation: Rotation) =
    rotate rotation form.S (column + 1) column form.Size rows
    rotate rotation form.T (column + 1) column form.Size rows
    rotate rotation form.Right (column + 1) column form.Size form.Size

/// Zeroes entry (row, column) of S or T against the one above it.
let private clearByRows (form: Schur) (matrix: Complex[]) (row: int) (column: int) (firstColumn: int) =
    let place = row * form.Size + column

    if matrix[place] <> Complex.Zero then
        mixRows form (row - 1) firstColumn (zeroing matrix[place - form.Size] matrix[place])
        matrix[place] <- Complex.Zero

/// Zeroes entry (row, column) of S or T against the one to its right.
let private clearByColumns (form: Schur) (matrix: Complex[]) (row: int) (column: int) (rows: int) =
    let place = row * form.Size + column

    if matrix[place] <> Complex.Zero then
        mixColumns form column rows (zeroing matrix[place + 1] matrix[place])
        matrix[place] <- Complex.Zero

let private toHessenbergTriangular (form: Schur) =
    let size = form.Size

    for column in 0 .. size - 2 do
        for row in size - 1 .. -1 .. column + 1 do
            clearByRows form form.T row column 0

    for column in 0 .. size - 3 do
        for row in size - 1 .. -1 .. column + 2 do
            clearByRows form form.S row column column
            clearByColumns form form.T row (row - 1) size

/// Moves a zero on T's diagonal, an infinite root, out of the block first .. last.
let private deflateInfinite (form: Schur) (first: int) (zero: int) (last: int) =
    form.T[zero * form.Size + zero] <- Complex.Zero

    if zero = first then
        clearByRows form form.S (first + 1) first first
    else
        for row in zero .. last - 1 do
            clearByRows form form.T (row + 1) (row + 1) (row - 1)
            clearByColumns form form.S (row + 1) (row - 1) (row + 2)

        clearByColumns form form.S last (last - 1) (last + 1)

/// The root of the trailing 2 by 2 pencil nearer its last entry. Every tenth try is pushed off, to break a cycle.
let private shift (form: Schur) (last: int) (tries: int) =
    let corner = (last - 1) * (form.Size + 1)
    let below = corner + form.Size
    let coupling = form.T[corner + 1] / form.T[below + 1]

    let topLeft, bottomLeft =
        form.S[corner] / form.T[corner], form.S[below] / form.T[corner]

    let topRight = form.S[corner + 1] / form.T[below + 1] - coupling * topLeft
    let bottomRight = form.S[below + 1] / form.T[below + 1] - coupling * bottomLeft
    let half = 0.5 * (topLeft - bottomRight)
    let root = Complex.Sqrt(half * half + topRight * bottomLeft)

    let divisor =
        if squared (half + root) >= squared (half - root) then
            half + root
        else
            half - root

    if tries % 10 = 0 then
        bottomRight + Complex.FromPolarCoordinates(Complex.Abs bottomLeft, float tries)
    elif divisor = Complex.Zero then
        bottomRight
    else
        bottomRight - topRight * bottomLeft / divisor

let private sweep (form: Schur) (first: int) (last: int) (shifted: Complex) =
    let corner = first * (form.Size + 1)
    mixRows form first first (zeroing (form.S[corner] - shifted * form.T[corner]) form.S[corner + form.Size])

    for column in first .. last - 1 do
        clearByColumns form form.T (column + 1) column (min (column + 3) (last + 1))

        if column + 2 <= last then
            clearByRows form form.S (column + 2) column column

let private triangularise (form: Schur) =
    let size = form.Size
    let negligible (matrix: Complex[]) = 5e-32 * Array.sumBy squared matrix
    let smallInS, smallInT = negligible form.S, negligible form.T
    let mutable last = size - 1
    let mutable tries = 0

    while last > 0 && tries <= 60 + 10 * size do
        let mutable first = last

        while first > 0 && not (squared form.S[first * size + first - 1] <= smallInS) do
            first <- first - 1

        if first > 0 then
            form.S[first * size + first - 1] <- Complex.Zero

        let mutable zero = last

        while zero >= first && not (squared form.T[zero * size + zero] <= smallInT) do
            zero <- zero - 1

        tries <- tries + 1

        if first = last then
            last <- last - 1
            tries <- 0
        elif zero >= first then
            deflateInfinite form first zero last
        else
            sweep form first last (shift form last tries)

    last <= 0

/// Exchanges roots k and k + 1.
let private exchange (form: Schur) (index: int) =
    let corner = index * (form.Size + 1)
    let next = corner + form.Size + 1
    let s, t = form.S, form.T

    let leading =
        if
            squared (s[next] * t[corner]) >= squared (s[corner] * t[next])
            && s[next] <> Complex.Zero
        then
            s
        else
            t

    mixColumns
        form
        index
        (index + 2)
        (zeroing (s[next] * t[corner + 1] - t[next] * s[corner + 1]) (s[next] * t[corner] - t[next] * s[corner]))

    clearByRows form leading (index + 1) index index
    s[next - 1] <- Complex.Zero
    t[next - 1] <- Complex.Zero

/// Root k; infinite if T(k,k) is zero.
let root (form: Schur) (index: int) : Complex =
    let place = index * (form.Size + 1)

    if form.T[place] = Complex.Zero then
        Complex(infinity, 0.0)
    else
        form.S[place] / form.T[place]

/// The form whose roots that satisfy `comesFirst` lead, and how many those are. None if the iteration does not
/// converge within its bound, which includes any entry that is not finite.
let ordered (comesFirst: Complex -> bool) (left: float[,]) (right: float[,]) : (Schur * int) option =
    let size = Array2D.length1 left

    let flatten (matrix: float[,]) =
        Array.init (size * size) (fun place -> Complex(matrix[place / size, place % size], 0.0))

    let form = {
        Size = size
        S = flatten left
        T = flatten right
        Left = flatten (Dense.identity size)
        Right = flatten (Dense.identity size)
    }

    toHessenbergTriangular form

    if Dense.largest left + Dense.largest right < 1e150 && triangularise form then
        let chosen = [| 0 .. size - 1 |] |> Array.filter (root form >> comesFirst)

        for place in 0 .. chosen.Length - 1 do
            for index in chosen[place] - 1 .. -1 .. place do
                exchange form index

        Some(form, chosen.Length)
    else
        None
