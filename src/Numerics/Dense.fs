/// Plain dense algebra, for code where clarity matters more than speed.
module internal EstimationPipeline.Numerics.Dense

open System
open MathNet.Numerics.LinearAlgebra

/// Math.NET would otherwise start threads of its own for tiny matrices. Call once, before any factorisation.
let useOneThread () : unit =
    MathNet.Numerics.Control.UseManaged()
    MathNet.Numerics.Control.UseSingleThread()

let toMatrix (values: float[,]) : Matrix<float> = Matrix<float>.Build.DenseOfArray values

let ofColumns (columns: float[][]) : Matrix<float> =
    Matrix<float>.Build.DenseOfColumnArrays columns

let toVector (values: float[]) : Vector<float> = Vector<float>.Build.DenseOfArray values

let identity (size: int) : float[,] =
    Array2D.init size size (fun row column -> if row = column then 1.0 else 0.0)

/// Row `index` of the identity.
let unitVector (size: int) (index: int) : float[] =
    Array.init size (fun place -> if place = index then 1.0 else 0.0)

let dot (left: float[]) (right: float[]) : float =
    let mutable sum = 0.0

    for index in 0 .. left.Length - 1 do
        sum <- sum + left[index] * right[index]

    sum

let norm (values: float[]) : float = sqrt (dot values values)

let demean (values: float[]) : float[] =
    let mean = Array.average values
    values |> Array.map (fun value -> value - mean)

/// With the sample's standard deviation, on n - 1.
let zScores (values: float[]) : float[] =
    let centred = demean values
    let deviation = norm centred / sqrt (float (values.Length - 1))
    centred |> Array.map (fun value -> value / deviation)

/// target += factor * source.
let addScaled (factor: float) (source: float[]) (target: float[]) : unit =
    if factor <> 0.0 then
        for place in 0 .. target.Length - 1 do
            target[place] <- target[place] + factor * source[place]

let transpose (matrix: float[,]) : float[,] =
    Array2D.init (Array2D.length2 matrix) (Array2D.length1 matrix) (fun row column -> matrix[column, row])

let multiply (left: float[,]) (right: float[,]) : float[,] =
    let product = Array2D.zeroCreate (Array2D.length1 left) (Array2D.length2 right)

    for row in 0 .. Array2D.length1 left - 1 do
        for inner in 0 .. Array2D.length2 left - 1 do
            let factor = left[row, inner]

            for column in 0 .. Array2D.length2 right - 1 do
                product[row, column] <- product[row, column] + factor * right[inner, column]

    product

/// The product of a matrix and a column.
let apply (matrix: float[,]) (column: float[]) : float[] =
    let product = Array.zeroCreate (Array2D.length1 matrix)

    for row in 0 .. product.Length - 1 do
        let mutable sum = 0.0

        for inner in 0 .. column.Length - 1 do
            sum <- sum + matrix[row, inner] * column[inner]

        product[row] <- sum

    product

/// The largest absolute entry; NaN if any entry is.
let largest (matrix: float[,]) : float =
    let mutable size = 0.0

    for row in 0 .. Array2D.length1 matrix - 1 do
        for column in 0 .. Array2D.length2 matrix - 1 do
            size <- Math.Max(size, abs matrix[row, column])

    size

/// The largest modulus of the eigenvalues, as the limit of |M^k|^(1/k) along k = 2, 4, 8, ...
/// Unlike an eigenvalue routine, this takes a fixed number of steps on any matrix.
let spectralRadius (matrix: float[,]) : float =
    let rec square (power: float[,]) (exponent: float) (logRadius: float) =
        let size = largest power

        if size = 0.0 then
            0.0
        elif exponent > 1e15 || not (Double.IsFinite size) then
            exp (logRadius + log size / exponent)
        else
            let scaled = Array2D.map (fun entry -> entry / size) power
            square (Product.ofArrays scaled scaled) (2.0 * exponent) (logRadius + log size / exponent)

    square matrix 1.0 0.0

let add (left: float[,]) (right: float[,]) : float[,] =
    left |> Array2D.mapi (fun row column entry -> entry + right[row, column])

let scale (factor: float) (matrix: float[,]) : float[,] = Array2D.map ((*) factor) matrix

/// The entries in the given rows and columns.
let select (rows: int[]) (columns: int[]) (matrix: float[,]) : float[,] =
    Array2D.init rows.Length columns.Length (fun row column -> matrix[rows[row], columns[column]])

let selectRows (rows: int[]) (matrix: float[,]) : float[,] =
    select rows [| 0 .. Array2D.length2 matrix - 1 |] matrix

/// M X M'.
let sandwich (outer: float[,]) (inner: float[,]) : float[,] =
    multiply (multiply outer inner) (transpose outer)

/// Gaussian elimination with row pivoting, in place, on the given columns in turn. Row k ends as the pivot row of
/// the k-th of them. False if a pivot is no larger than `tolerance`.
let eliminate (tolerance: float) (columns: int[]) (rows: float[][]) : bool =
    let rec reduce step =
        if step = columns.Length then
            true
        else
            let column = columns[step]
            let mutable best = step

            for row in step + 1 .. rows.Length - 1 do
                if abs (rows[row][column]) > abs (rows[best][column]) then
                    best <- row

            let pivot = rows[best]
            rows[best] <- rows[step]
            rows[step] <- pivot

            for row in step + 1 .. rows.Length - 1 do
                let target = rows[row]
                let factor = target[column] / pivot[column]

                if factor <> 0.0 then
                    for index in 0 .. target.Length - 1 do
                        target[index] <- target[index] - factor * pivot[index]

            abs pivot[column] > tolerance && reduce (step + 1)

    columns.Length <= rows.Length && reduce 0

/// The X with system * X = right. None if the system, with its rows scaled to a largest entry of 1, is singular.
let solve (system: float[,]) (right: float[,]) : float[,] option =
    let size, count = Array2D.length1 system, Array2D.length2 right

    let augmented row =
        let entries = Array.append system[row, *] right[row, *]

        let largest =
            Seq.fold (fun most column -> max most (abs entries[column])) 0.0 (seq { 0 .. size - 1 })

        Array.map (fun entry -> entry / largest) entries

    let rows = Array.init size augmented

    if eliminate 1e-13 [| 0 .. size - 1 |] rows then
        let solution = Array2D.zeroCreate size count

        for row in size - 1 .. -1 .. 0 do
            for column in 0 .. count - 1 do
                let mutable sum = rows[row][size + column]

                for later in row + 1 .. size - 1 do
                    sum <- sum - rows[row][later] * solution[later, column]

                solution[row, column] <- sum / rows[row][row]

        Some solution
    else
        None

/// `cholesky` in place, with no allocation. False unless the matrix is positive semidefinite.
let choleskyInto (covariance: float[,]) (factor: float[,]) : bool =
    let mutable error = 0.0
    let mutable size = 0.0

    for column in 0 .. Array2D.length1 covariance - 1 do
        for row in column .. Array2D.length1 covariance - 1 do
            let mutable known = 0.0

            for earlier in 0 .. column - 1 do
                known <- known + factor[row, earlier] * factor[column, earlier]

            let rest = covariance[row, column] - known

            factor[row, column] <-
                if row = column && rest > 1e-13 * covariance[row, row] then
                    sqrt rest
                elif row > column && factor[column, column] > 0.0 then
                    rest / factor[column, column]
                else
                    0.0

            error <- max error (abs (rest - factor[row, column] * factor[column, column]))
            size <- max size (abs covariance[row, column])

    error <= 1e-6 * size

/// A lower triangular L with LL' = covariance, which may be singular. None if it is not positive semidefinite.
let cholesky (covariance: float[,]) : float[,] option =
    let factor =
        Array2D.zeroCreate (Array2D.length1 covariance) (Array2D.length1 covariance)

    if choleskyInto covariance factor then Some factor else None

/// The solution of a system that may be singular, with NaN for each unknown that it leaves open. None if it has none.
let solveDetermined (system: float[,]) (right: float[]) : float[] option =
    let size = Array2D.length2 system

    let rows =
        Array.init right.Length (fun row ->
            let largest =
                system[row, *] |> Array.fold (fun most entry -> max most (abs entry)) 0.0

            Array.append system[row, *] [| right[row] |]
            |> Array.map (fun entry -> if largest > 0.0 then entry / largest else entry))

    let scale = rows |> Array.fold (fun most row -> max most (abs row[size])) 0.0
    let pivots = ResizeArray<int>()

    for column in 0 .. size - 1 do
        let rank = pivots.Count

        if rank < rows.Length then
            let best =
                [| rank .. rows.Length - 1 |]
                |> Array.maxBy (fun row -> abs (rows[row][column]))

            let pivot = rows[best][column]

            if abs pivot > 1e-11 then
                let scaled = rows[best] |> Array.map (fun entry -> entry / pivot)
                rows[best] <- rows[rank]

                for row in 0 .. rows.Length - 1 do
                    let factor = rows[row][column]

                    if factor <> 0.0 then
                        rows[row] <- Array.map2 (fun own other -> own - factor * other) rows[row] scaled

                rows[rank] <- scaled
                pivots.Add column

    if rows[pivots.Count ..] |> Array.forall (fun row -> abs row[size] <= 1e-9 * scale) then
        let solution, free = Array.create size nan, Array.except pivots [| 0 .. size - 1 |]

        for rank in 0 .. pivots.Count - 1 do
            if free |> Array.forall (fun column -> abs (rows[rank][column]) <= 1e-9) then
                solution[pivots[rank]] <- rows[rank][size]

        Some solution
    else
        None
