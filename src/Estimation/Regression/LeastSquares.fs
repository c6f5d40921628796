namespace EstimationPipeline.Estimation

open System
open MathNet.Numerics.LinearAlgebra.Factorization
open EstimationPipeline.Numerics

/// The least-squares fit of y = Xb + u, with n rows and k columns.
type internal Regression = {
    Coefficients: float[]
    Fitted: float[]
    Residuals: float[]
    /// u'u.
    ResidualSquares: float
    /// A triangular T with TT' = (X'X)⁻¹.
    InverseFactor: float[,]
} with

    member this.Rows: int = this.Residuals.Length
    member this.DegreesOfFreedom: int = this.Rows - this.Coefficients.Length

    /// s = √(u'u / (n - k)).
    member this.Sigma: float = sqrt (this.ResidualSquares / float this.DegreesOfFreedom)

    member this.StandardError(column: int) : float =
        this.Sigma * Dense.norm this.InverseFactor[column, *]

    member this.IsExact(response: float[]) : bool =
        this.Sigma <= 1e-12 * Array.max (Array.map abs response)

type internal RegressionOutcome =
    | Fitted of fit: Regression
    /// There must be more rows than columns.
    | TooFewRows
    /// These columns are linearly dependent, or too nearly so for an accurate answer.
    | Collinear of columns: int[]

module internal LeastSquares =
    /// A column is dependent when the earlier ones leave less than this share of its length.
    [<Literal>]
    let RankTolerance = 1e-10

    /// start + Σ left(i) right(i), and what rounding it left out (Ogita, Rump and Oishi's Dot2).
    let inline private accurateSum
        (start: float)
        (count: int)
        ([<InlineIfLambda>] left: int -> float)
        ([<InlineIfLambda>] right: int -> float)
        =
        let mutable sum = start
        let mutable error = 0.0

        for index in 0 .. count - 1 do
            let product = left index * right index
            let next = sum + product
            let part = next - sum

            error <-
                error
                + Math.FusedMultiplyAdd(left index, right index, -product)
                + (sum - (next - part))
                + (product - part)

            sum <- next

        let rounded = sum + error
        rounded, error - (rounded - sum)

    /// The x with Rx = b, on the first b.Length rows and columns of an upper triangular R.
    let private backSubstitute (triangle: float[,]) (right: float[]) =
        let solution = Array.copy right

        for row in right.Length - 1 .. -1 .. 0 do
            for column in row + 1 .. right.Length - 1 do
                solution[row] <- solution[row] - triangle[row, column] * solution[column]

            solution[row] <- solution[row] / triangle[row, row]

        solution

    /// The dependent column, after the earlier ones that it is made of.
    let private involvedWith (triangle: float[,]) (dependent: int) =
        let shares = backSubstitute triangle triangle[.. dependent - 1, dependent]
        Array.append (Array.filter (fun column -> abs shares[column] > 1e-6) [| 0 .. dependent - 1 |]) [| dependent |]

    let private unitLength (column: float[]) =
        let length = Dense.norm column

        if length > 0.0 then
            Array.map (fun value -> value / length) column
        else
            column

    let private refine (columns: float[][]) (response: float[]) (inverseFactor: float[,]) (start: float[]) =
        let residualsAt (coefficients: float[]) =
            response
            |> Array.mapi (fun row value ->
                accurateSum value columns.Length (fun column -> -coefficients[column]) (fun column ->
                    columns[column][row]))
            |> Array.unzip

        // b += (X'X)⁻¹ X'u, with X'u in twice the precision, recovers the digits that QR loses to large residuals.
        let residuals, remainders = residualsAt start

        let score =
            columns
            |> Array.map (fun column ->
                fst (
                    accurateSum (Dense.dot column remainders) column.Length (fun row -> column[row]) (fun row ->
                        residuals[row])
                ))

        let coefficients =
            Dense.apply (Dense.transpose inverseFactor) score
            |> Dense.apply inverseFactor
            |> Array.map2 (+) start

        let refined, _ = residualsAt coefficients

        {
            Coefficients = coefficients
            Fitted = Array.map2 (-) response refined
            Residuals = refined
            ResidualSquares = Dense.dot refined refined
            InverseFactor = inverseFactor
        }

    /// Fits by Householder QR of the columns scaled to unit length. There is no intercept unless a column is one.
    let fit (columns: float[][]) (response: float[]) : RegressionOutcome =
        let count = columns.Length

        if response.Length <= count then
            TooFewRows
        else
            let lengths = Array.map Dense.norm columns
            let factors = (Dense.ofColumns (Array.map unitLength columns)).QR QRMethod.Thin
            let triangle = factors.R.ToArray()

            let isDependent column =
                not (abs triangle[column, column] > RankTolerance)

            match Seq.tryFind isDependent (seq { 0 .. count - 1 }) with
            | Some dependent -> Collinear(involvedWith triangle dependent)
            | None ->
                let inverse = Array.init count (Dense.unitVector count >> backSubstitute triangle)

                if Array.exists (fun column -> Dense.norm column > 1e13) inverse then
                    Collinear [| 0 .. count - 1 |]
                else
                    let inverseFactor =
                        Array2D.init count count (fun row column -> inverse[column][row] / lengths[row])

                    let rotated = factors.Q.TransposeThisAndMultiply(Dense.toVector response).ToArray()
                    Fitted(refine columns response inverseFactor (Dense.apply inverseFactor rotated))

    /// Fits on the columns that remain after dropping each one that depends on earlier ones. Only for auxiliary
    /// regressions, whose coefficients nobody reads. None when there are too few rows.
    let rec fitIndependent (columns: float[][]) (response: float[]) : Regression option =
        match fit columns response with
        | Fitted regression -> Some regression
        | Collinear dependent when columns.Length > 1 ->
            fitIndependent (Array.removeAt (Array.last dependent) columns) response
        | _ -> None

    /// The ratio of the extreme singular values of the columns scaled to unit length.
    let conditionNumber (columns: float[][]) : float =
        (Dense.ofColumns (Array.map unitLength columns)).Svd(false).ConditionNumber
