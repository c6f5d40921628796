/// Tests that an equation's coefficients are the same before and after a date. Those of its dummies stay common.
module internal EstimationPipeline.Estimation.Breaks

open MathNet.Numerics
open EstimationPipeline.Numerics
open EstimationPipeline.Estimation.LinearEquation

type Scan = {
    /// Chow's test at each candidate for the first row of the new regime.
    Tests: (int * Inference.Wald)[]
    Row: int
    /// The largest of them, with the p-value of a maximum.
    Largest: Inference.Wald
}

/// The share of the rows at each end in which no break is sought.
[<Literal>]
let Trimming = 0.15

/// The columns, then the copies that are zero before `row`, less those that add nothing; with the fit on them.
let private split (equation: Specification) (row: int) (columns: float[][]) =
    let rec independent (kept: float[][]) =
        match LeastSquares.fit kept equation.Unknown with
        | Fitted ols when kept.Length > columns.Length -> Some(kept, ols)
        | Collinear dependent when Array.last dependent >= columns.Length ->
            independent (Array.removeAt (Array.last dependent) kept)
        | _ -> None

    columns[.. columns.Length - equation.Dummies - 1]
    |> Array.map (Array.mapi (fun time value -> if time >= row then value else 0.0))
    |> Array.append columns
    |> independent

/// Chow's test, as the Wald test that no coefficient shifts from `row` on. With fewer rows on one side than
/// coefficients it becomes his predictive test. None if the shifts cannot be estimated.
let chow (equation: Specification) (row: int) : Inference.Wald option =
    let instruments =
        if equation.Instruments.Length = 0 then
            Some [||]
        else
            split equation row equation.Instruments |> Option.map fst

    let noShift (fitted: Fit) =
        let all, first = fitted.Regression.Coefficients, equation.Columns.Length
        let shifts = Array.map (Dense.unitVector all.Length) [| first .. all.Length - 1 |]
        Inference.wald fitted.Precision fitted.Degrees shifts all[first..]

    match split equation row equation.Columns, instruments with
    | Some(columns, ols), Some tools ->
        fit
            {
                equation with
                    Columns = columns
                    Instruments = tools
            }
            ols
        |> Result.toOption
        |> Option.bind noShift
    | _ -> None

/// Andrews' limit: the chance that |B(τ)|² / (τ(1 - τ)) passes `level` for some τ from `first` to `last`, where B is
/// a Brownian bridge in `degrees` dimensions. In the time log(τ / (1 - τ)) its root r is a stationary diffusion with
/// the chi density m, so the chance v of having reached the level solves v' = (m vᵣ)ᵣ / 2m. That is integrated by
/// finite volumes and implicit steps, to about three digits.
let supremumPValue (degrees: int) (first: float) (last: float) (level: float) : float =
    let cells, steps = 600, 2000

    let width, span =
        sqrt level / float cells, log (last * (1.0 - first) / (first * (1.0 - last)))

    let half = 0.5 * float degrees

    let density (place: float) =
        let radius = place * width

        exp (
            (float degrees - 1.0) * log radius
            - 0.5 * radius * radius
            - (half - 1.0) * log 2.0
            - SpecialFunctions.GammaLn half
        )

    let mass =
        Array.init cells (fun cell -> max 1e-300 (density (float cell + 0.5) * width))

    // Across each cell's outer face. The last face is half a cell from the level, where v = 1.
    let flow =
        Array.init cells (fun cell -> density (float cell + 1.0) / width * (if cell = cells - 1 then 1.0 else 0.5))

    let reached, carried = Array.zeroCreate<float> cells, Array.zeroCreate<float> cells

    for step in 1..steps do
        let interval = span * float (2 * step - 1) / float (steps * steps)

        for cell in 0 .. cells - 1 do
            let inner, share, before =
                if cell = 0 then
                    0.0, 0.0, 0.0
                else
                    interval * flow[cell - 1], carried[cell - 1], reached[cell - 1]

            let pivot = mass[cell] + interval * flow[cell] + inner * (1.0 - share)
            carried[cell] <- interval * flow[cell] / pivot
            reached[cell] <- (mass[cell] * reached[cell] + inner * before) / pivot

        for cell in cells - 1 .. -1 .. 0 do
            reached[cell] <-
                reached[cell]
                + carried[cell] * (if cell = cells - 1 then 1.0 else reached[cell + 1])

    if level > 0.0 then
        min
            1.0
            ((Diagnostics.chiSquared degrees level).PValue
             + Array.sum (Array.map2 (*) mass reached))
    else
        1.0

/// Quandt's sup-F over the middle of the sample. It uses classical errors and no GMM weights, since Newey-West's
/// need more rows than the shorter regime has. None if no date leaves each regime more rows than coefficients.
let scan (equation: Specification) : Scan option =
    let rows, shifting =
        equation.Response.Length, equation.Columns.Length - equation.Dummies

    let margin = max (int (Trimming * float rows)) (shifting + 1)

    let classical = {
        equation with
            IsGmm = false
            Lags = None
    }

    let tests =
        [| margin .. rows - margin |]
        |> Array.choose (fun row -> chow classical row |> Option.map (fun test -> row, test))

    // Where a term is zero on one side, fewer shifts are tested, and the statistic is not comparable.
    let most = tests |> Array.fold (fun most (_, test) -> max most test.Restrictions) 0

    match tests |> Array.filter (fun (_, test) -> test.Restrictions = most) with
    | [||] -> None
    | full ->
        // The two dates about a one-period dummy tie, and rounding must not choose between them.
        let largest = full |> Array.map (fun (_, test) -> test.Test.Statistic) |> Array.max

        let row, best =
            full
            |> Array.find (fun (_, test) -> test.Test.Statistic >= largest - 1e-8 * abs largest)

        let level = best.Test.Statistic * (if best.Degrees.IsSome then float most else 1.0)
        let share (place: int, _) = float place / float rows
        let pValue = supremumPValue most (share full[0]) (share (Array.last full)) level

        Some {
            Tests = full
            Row = row
            Largest = {
                best with
                    Test = { best.Test with PValue = pValue }
            }
        }
