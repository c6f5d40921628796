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

let dot (left: float[]) (right: float[]) : float =
    let mutable sum = 0.0

    for index in 0 .. left.Length - 1 do
        sum <- sum + left[index] * right[index]

    sum

let norm (values: float[]) : float = sqrt (dot values values)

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
        for inner in 0 .. column.Length - 1 do
            product[row] <- product[row] + matrix[row, inner] * column[inner]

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
            square (multiply scaled scaled) (2.0 * exponent) (logRadius + log size / exponent)

    square matrix 1.0 0.0
