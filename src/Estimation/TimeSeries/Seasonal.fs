/// The seasonal part of a series without gaps, with `seasons` periods a year.
module internal EstimationPipeline.Estimation.Seasonal

open MathNet.Numerics.Distributions
open MathNet.Numerics.Statistics

/// A local regression on `Width` neighbours: a local line, or else a local mean.
type private Loess = { Width: int; IsLinear: bool }

let private odd (count: int) = max 3 (count ||| 1)

/// The fit at `place`, which may lie outside the series, with tricube weights. NaN if no neighbour has weight.
let private fitAt (loess: Loess) (trust: float[]) (series: float[]) (place: int) =
    let used = min loess.Width series.Length
    let first = place - loess.Width / 2 |> min (series.Length - used) |> max 0
    let rows = [| first .. first + used - 1 |]

    let reach =
        float (max (place - first) (first + used - 1 - place) + (loess.Width - used) / 2)

    let tricube (row: int) =
        match float (abs (row - place)) with
        | distance when distance <= 0.001 * reach -> trust[row]
        | distance when distance <= 0.999 * reach -> trust[row] * pown (1.0 - pown (distance / reach) 3) 3
        | _ -> 0.0

    let weights = Array.map tricube rows

    let mean (value: int -> float) =
        Array.fold2 (fun sum row weight -> sum + weight * value row) 0.0 rows weights
        / Array.sum weights

    let centre = mean float
    let spread = mean (fun row -> pown (float row - centre) 2)

    if loess.IsLinear && sqrt spread > 0.001 * float (series.Length - 1) then
        mean (fun row -> series[row] * (1.0 + (float place - centre) * (float row - centre) / spread))
    else
        mean (fun row -> series[row])

let private orElse (fallback: float) (value: float) =
    if System.Double.IsNaN value then fallback else value

/// As in R, the fit is made every tenth of the width, and joined by straight lines.
let private smooth (loess: Loess) (trust: float[]) (series: float[]) =
    let jump, last = (loess.Width + 9) / 10, series.Length - 1

    let knots =
        Array.init (last / jump + 2) (fun knot ->
            let place = min (knot * jump) last
            fitAt loess trust series place |> orElse series[place])

    Array.init series.Length (fun row ->
        let knot = row / jump
        let length = max 1 (min jump (last - knot * jump))

        knots[knot]
        + (knots[knot + 1] - knots[knot]) * float (row % jump) / float length)

let private movingMean (width: int) (series: float[]) =
    Array.windowed width series |> Array.map Array.average

let private ofSeason (seasons: int) (season: int) (series: float[]) =
    Array.init ((series.Length - season + seasons - 1) / seasons) (fun year -> series[year * seasons + season])

/// Each season's values smoothed across the years, and carried one year beyond each end.
let private smoothSeasons (seasons: int) (loess: Loess) (trust: float[]) (series: float[]) =
    let cycles =
        Array.init seasons (fun season ->
            let own, weights = ofSeason seasons season series, ofSeason seasons season trust
            let inner = smooth loess weights own

            [|
                fitAt loess weights own -1 |> orElse inner[0]
                yield! inner
                fitAt loess weights own own.Length |> orElse (Array.last inner)
            |])

    Array.init (series.Length + 2 * seasons) (fun row -> cycles[row % seasons][row / seasons])

/// Bisquare weights, which vanish at six times the median residual.
let private robustness (residuals: float[]) =
    let limit = 6.0 * Statistics.Median(Array.map abs residuals)

    residuals
    |> Array.map (fun residual ->
        if abs residual <= 0.001 * limit then
            1.0
        elif abs residual <= 0.999 * limit then
            pown (1.0 - pown (residual / limit) 2) 2
        else
            0.0)

/// STL (Cleveland, Cleveland, McRae and Terpenning, 1990) with R's defaults. The pattern moves over `years`, an odd
/// number. The series needs more than two years.
let stl (seasons: int) (years: int) (isRobust: bool) (series: float[]) : float[] =
    let less (left: float[]) (right: float[]) = Array.map2 (-) left right
    let even = Array.create series.Length 1.0
    let line (width: int) = { Width = odd width; IsLinear = true }
    let trendWidth = int (ceil (1.5 * float seasons / (1.0 - 1.5 / float years)))

    let pass (trust: float[]) (trend: float[]) =
        let cycles =
            less series trend
            |> smoothSeasons seasons { Width = years; IsLinear = false } trust

        let seasonal =
            cycles
            |> movingMean seasons
            |> movingMean seasons
            |> movingMean 3
            |> smooth (line seasons) even
            |> less (Array.sub cycles seasons series.Length)

        seasonal, less series seasonal |> smooth (line trendWidth) trust

    let again (seasonal: float[], trend: float[]) (_: int) =
        pass
            (if isRobust then
                 robustness (less (less series seasonal) trend)
             else
                 even)
            trend

    [ 1 .. (if isRobust then 15 else 1) ]
    |> List.fold again (pass even (Array.zeroCreate series.Length))
    |> fst

/// By season, the series' distances from its centred one-year mean.
let private departures (seasons: int) (series: float[]) =
    let centred = series |> movingMean seasons |> movingMean 2

    Array.init seasons (fun season ->
        centred
        |> Array.indexed
        |> Array.filter (fun (row, _) -> (row + seasons / 2) % seasons = season)
        |> Array.map (fun (row, level) -> series[row + seasons / 2] - level))

/// The classical decomposition: one factor a season, the same each year, summing to zero.
let fixedFactors (seasons: int) (series: float[]) : float[] =
    let factors = departures seasons series |> Array.map Array.average
    let level = Array.average factors
    Array.init series.Length (fun row -> factors[row % seasons] - level)

/// The share of the movement about the one-year mean that the seasons explain, if that is plain: at least a third,
/// with p below 0.0001 in the F test of equal seasons, in five years or more.
let plainShare (seasons: int) (series: float[]) : float option =
    if seasons < 2 || series.Length < 5 * seasons then
        None
    else
        let groups = departures seasons series
        let all = Array.concat groups

        let squares (values: float[]) =
            Statistics.PopulationVariance values * float values.Length

        let share = 1.0 - Array.sumBy squares groups / squares all
        let between, within = float (seasons - 1), float (all.Length - seasons)

        // A straight line departs from its mean only by rounding.
        let moves = squares all > 1e-20 * Array.sumBy (fun value -> value * value) series

        if
            moves
            && share >= 1.0 / 3.0
            && Beta.CDF(within / 2.0, between / 2.0, 1.0 - share) < 1e-4
        then
            Some share
        else
            None
