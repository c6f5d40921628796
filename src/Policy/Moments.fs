namespace EstimationPipeline.Policy

open System
open EstimationPipeline.Numerics

/// Second moments of y. They are infinite for an entry with a unit or explosive root, and NaN if they cannot be
/// computed accurately.
type internal SecondMoments = {
    Covariance: float[,]
    /// Each entry's covariance with its own last value.
    Autocovariance: float[]
    /// The variance due to each column of the shocks' factor; by shock, then entry.
    Parts: float[][]
}

/// A rule with the states' lasting modes projected out, which leaves the entries that do not drift as they were.
type private Fading = {
    Transition: float[,]
    Impact: float[,]
    Drifts: bool[]
}

/// Exact and simulated second moments under a decision rule. `covariance` is that of the shocks, and `factor` is its
/// Cholesky factor.
module internal Moments =
    [<Literal>]
    let private UnitRoot = 0.999999

    let private product = Product.ofArrays

    let private sandwich (outer: float[,]) (inner: float[,]) =
        product (product outer inner) (Dense.transpose outer)

    let private fading (rule: DecisionRule) =
        let transition, states =
            Dense.selectRows rule.States rule.Transition, rule.States.Length

        if (Powers.radius UnitRoot 1.0 (Kernel.ofArray transition) (Block(states, states))).IsWithin then
            Some(Array2D.zeroCreate 0 states)
        else
            Schur.dominantSubspace UnitRoot transition
        |> Option.map (fun lasting ->
            let basis = Dense.transpose lasting
            let loadings = product rule.Transition basis

            let without (matrix: float[,]) =
                Dense.add matrix (Dense.scale -1.0 (product basis (product lasting matrix)))

            {
                Transition = without transition
                Impact = without (Dense.selectRows rule.States rule.Impact)
                Drifts =
                    Array.init rule.Meanings.Length (fun row ->
                        Dense.norm loadings[row, *] > 1e-8 * Dense.norm rule.Transition[row, *] + 1e-12)
            })

    let private covarianceOf (rule: DecisionRule) (covariance: float[,]) (part: Fading) =
        Lyapunov.solve part.Transition (sandwich part.Impact covariance)
        |> Option.map (fun states -> Dense.add (sandwich rule.Transition states) (sandwich rule.Impact covariance))

    let private marked (part: Fading) (current: float[,]) =
        current
        |> Array2D.mapi (fun row column entry ->
            if part.Drifts[row] || part.Drifts[column] then
                infinity
            else
                entry)

    let covariance (rule: DecisionRule) (covariance: float[,]) : float[,] =
        fading rule
        |> Option.bind (fun part -> covarianceOf rule covariance part |> Option.map (marked part))
        |> Option.defaultValue (Array2D.create rule.Meanings.Length rule.Meanings.Length nan)

    let variances (rule: DecisionRule) (shocks: float[,]) : float[] =
        let current = covariance rule shocks
        Array.init rule.Meanings.Length (fun index -> max 0.0 current[index, index])

    let private unknown (count: int) (factor: float[,]) = {
        Covariance = Array2D.create count count nan
        Autocovariance = Array.create count nan
        Parts = Array.init (Array2D.length2 factor) (fun _ -> Array.create count nan)
    }

    /// Sums over the responses to shocks that arrive with these weights, until they fall to `tolerance` times their
    /// peak. The states move as in `part`. None if that takes too long.
    let private summed (weights: float[]) (tolerance: float) (rule: DecisionRule) (part: Fading) (factor: float[,]) =
        let count, shocks, mostPeriods =
            rule.Meanings.Length, Array2D.length2 factor, 20_000

        let transition, impact =
            Kernel.ofArray rule.Transition, Kernel.ofArray (product rule.Impact factor)

        let own, ownImpact =
            Kernel.ofArray part.Transition, Kernel.ofArray (product part.Impact factor)

        let states, next =
            Block(rule.States.Length, shocks), Block(rule.States.Length, shocks)

        let response, flipped, sum =
            Block(count, shocks), Block(shocks, count), Block(count, count)

        let lagged, parts =
            Array.zeroCreate count, Array.init shocks (fun _ -> Array.zeroCreate count)

        let mutable period = 0
        let mutable peak = 0.0

        while period < mostPeriods
              && (period <= weights.Length
                  || Kernel.absoluteSum response + Kernel.absoluteSum states > tolerance * peak) do
            Product.multiply transition states response
            Product.multiply own states next
            Kernel.copy next states

            if period < weights.Length then
                Kernel.addScaled weights[period] impact response
                Kernel.addScaled weights[period] ownImpact states

            for shock in 0 .. shocks - 1 do
                for entry in 0 .. count - 1 do
                    lagged[entry] <- lagged[entry] + response[entry, shock] * flipped[shock, entry]
                    parts[shock][entry] <- parts[shock][entry] + response[entry, shock] * response[entry, shock]

            Kernel.transpose response flipped
            Product.add response flipped sum sum
            peak <- max peak (Kernel.absoluteSum response)
            period <- period + 1

        if period < mostPeriods && Double.IsFinite peak then
            Some {
                Covariance = Kernel.toArray sum
                Autocovariance = lagged
                Parts = parts
            }
        else
            None

    let private byDoubling (rule: DecisionRule) (part: Fading) (factor: float[,]) =
        covarianceOf rule (product factor (Dense.transpose factor)) part
        |> Option.map (fun current ->
            let impact, past = product rule.Impact factor, Dense.selectRows rule.States current

            {
                Covariance = current
                Autocovariance =
                    Array.init rule.Meanings.Length (fun entry -> Dense.dot rule.Transition[entry, *] past[*, entry])
                Parts =
                    Lyapunov.variancesBySource part.Transition (product part.Impact factor) rule.Transition
                    |> Array.mapi (fun shock ->
                        Array.mapi (fun entry carried ->
                            max 0.0 carried + impact[entry, shock] * impact[entry, shock]))
            })

    /// All of them, from one Schur form and one set of powers of the transition. Doubling loses twice as many digits
    /// to large coefficients that cancel as the responses do, so with those the responses are summed.
    let all (rule: DecisionRule) (factor: float[,]) : SecondMoments =
        let ofPart (part: Fading) =
            let bySum () = summed [| 1.0 |] 1e-13 rule part factor

            let unlessDrifting =
                Array.map2 (fun drifts value -> if drifts then infinity else value) part.Drifts

            (if Dense.largest rule.Transition > 1e3 then
                 bySum ()
             else
                 None)
            |> Option.orElseWith (fun () -> byDoubling rule part factor)
            |> Option.orElseWith bySum
            |> Option.map (fun moments -> {
                Covariance = marked part moments.Covariance
                Autocovariance = unlessDrifting moments.Autocovariance
                Parts = Array.map unlessDrifting moments.Parts
            })

        fading rule
        |> Option.bind ofPart
        |> Option.defaultValue (unknown rule.Meanings.Length factor)

    /// The weights of a one-sided filter with the gain of the Hodrick-Prescott cycle, λ|1-z|⁴ / (1 + λ|1-z|⁴). That
    /// denominator is |φ(z)|² up to scale, for a quadratic φ, so the filter is a multiple of ((1-L)² / φ(L))².
    let private cycleWeights (smoothing: float) (periods: int) =
        let half = Numerics.Complex(1.0, 0.5 / sqrt smoothing)
        let root = 1.0 / (half + Numerics.Complex.Sqrt(half * half - 1.0))
        let first, second = 2.0 * root.Real, -(root.Magnitude ** 2.0)

        let pass (series: float[]) =
            let result = Array.zeroCreate series.Length

            let at (values: float[]) period =
                if period < 0 then 0.0 else values[period]

            for period in 0 .. series.Length - 1 do
                result[period] <-
                    root.Magnitude
                    * (series[period] - 2.0 * at series (period - 1) + at series (period - 2))
                    + first * at result (period - 1)
                    + second * at result (period - 2)

            result

        Dense.unitVector periods 0 |> pass |> pass

    /// Those of the Hodrick-Prescott cycles, as sums over the filtered responses. The filter removes unit roots.
    let filtered (smoothing: float) (rule: DecisionRule) (factor: float[,]) : SecondMoments =
        let weights = cycleWeights smoothing 10_000

        let last =
            Array.findIndexBack (fun weight -> abs weight > 1e-17 * weights[0]) weights

        let whole = {
            Transition = Dense.selectRows rule.States rule.Transition
            Impact = Dense.selectRows rule.States rule.Impact
            Drifts = Array.create rule.Meanings.Length false
        }

        summed weights[..last] 1e-9 rule whole factor
        |> Option.defaultValue (unknown rule.Meanings.Length factor)

    /// Each entry's share of variance due to each shock; by shock, then entry.
    let shares (moments: SecondMoments) : float[][] =
        let share entry part =
            if Double.IsFinite part then
                part / Array.sumBy (fun (own: float[]) -> own[entry]) moments.Parts
            else
                nan

        Array.map (Array.mapi share) moments.Parts

    /// The mean over `runs` paths, each from the steady state, of the sample variance after the first `dropped` periods.
    let simulatedVariances
        (random: RandomStream)
        (rule: DecisionRule)
        (factor: float[,])
        (runs: int)
        (periods: int)
        (dropped: int)
        : float[] =
        let count, kept = rule.Meanings.Length, float (periods - dropped)
        let impact = Dense.multiply rule.Impact factor
        let total = Array.zeroCreate count

        for run in 0 .. runs - 1 do
            let stream = random.Child run
            let sums, squares = Array.zeroCreate count, Array.zeroCreate count
            let mutable state = Array.zeroCreate rule.States.Length

            for period in 0 .. periods - 1 do
                let shocks = Array.init (Array2D.length1 factor) (fun _ -> stream.Normal())

                let values =
                    Array.map2 (+) (Dense.apply rule.Transition state) (Dense.apply impact shocks)

                state <- Array.map (Array.get values) rule.States

                if period >= dropped then
                    for index in 0 .. count - 1 do
                        sums[index] <- sums[index] + values[index]
                        squares[index] <- squares[index] + values[index] * values[index]

            for index in 0 .. count - 1 do
                total[index] <-
                    total[index]
                    + (squares[index] - sums[index] * sums[index] / kept) / (kept - 1.0) / float runs

        total
