namespace EstimationPipeline.Policy

open System
open EstimationPipeline.Numerics

/// The discount factors to search. Equal bounds fix it.
type internal DiscountRange = {
    Lower: float
    Upper: float
} with

    member this.Holds(discount: float) : bool =
        discount >= this.Lower && discount <= this.Upper

    /// Whether a search of the range ended, in effect, at one of its ends.
    member this.IsOnBound(discount: float) : bool =
        this.Lower < this.Upper
        && (discount - this.Lower < 1e-4 * (1.0 - this.Lower)
            || 1.0 - discount < 1.001 * max 1e-6 (1.0 - this.Upper))

/// Coordinates in which preferences are easy to search. Weights that sum to 1 are the squared coordinates of a point
/// on a sphere, which resolves tiny weights and has no edge. The discount factor moves on a log(1 - δ) scale.
module internal PreferenceSpace =
    let private logDistance (discount: float) = log (max 1e-6 (1.0 - discount))

    /// The discount factor at a position from 0 to 1 along the range.
    let discountAt (range: DiscountRange) (position: float) : float =
        let distance =
            (1.0 - position) * logDistance range.Lower + position * logDistance range.Upper

        Math.Clamp(1.0 - exp distance, range.Lower, range.Upper)

    let private positionOf (range: DiscountRange) (discount: float) =
        let span = logDistance range.Upper - logDistance range.Lower

        if span = 0.0 then
            0.0
        else
            Math.Clamp((logDistance discount - logDistance range.Lower) / span, 0.0, 1.0)

    /// `count` weights from the first count - 1 angles: each takes the share cos² of what the earlier ones left.
    let weightsAt (count: int) (angles: float[]) : float[] =
        let weights = Array.create count 1.0

        for index in 0 .. count - 2 do
            weights[index + 1] <- weights[index] * pown (sin angles[index]) 2
            weights[index] <- weights[index] * pown (cos angles[index]) 2

        weights

    let private anglesOf (weights: float[]) =
        Array.init (weights.Length - 1) (fun index ->
            atan2 (sqrt (Array.sum weights[index + 1 ..])) (sqrt weights[index]))

    /// The same preferences, with weights that sum to 1.
    let normalise (preferences: Preferences) : Preferences =
        let total = Array.sum preferences.Weights

        {
            preferences with
                Weights = preferences.Weights |> Array.map (fun weight -> weight / total)
        }

    /// A search only creeps up to a bound, so put an estimate on its bound when the fit is as good there.
    let private snap (fit: RuleFit) (range: DiscountRange) (found: Candidate) =
        let attempt (current: Candidate) (change: Preferences -> Preferences) =
            let moved = fit.Score(normalise (change current.Preferences))

            if moved.Msd <= found.Msd * (1.0 + 1e-9) then
                moved
            else
                current

        let position = positionOf range found.Preferences.Discount

        [
            for index in 0 .. fit.Terms - 1 do
                if found.Preferences.Weights[index] < 1e-5 then
                    fun (old: Preferences) -> {
                        old with
                            Weights = Array.updateAt index 0.0 old.Weights
                    }
            if position < 1e-3 then
                fun old -> { old with Discount = range.Lower }
            elif position > 1.0 - 1e-3 then
                fun old -> { old with Discount = range.Upper }
        ]
        |> List.fold attempt found

    /// The local minimum near `start`, by Nelder-Mead to a relative tolerance on the msd.
    let polish (fit: RuleFit) (range: DiscountRange) (tolerance: float) (start: Preferences) : Candidate =
        let isFree = range.Lower < range.Upper

        let decode (point: float[]) = {
            Discount =
                if isFree then
                    discountAt range (pown (sin (Array.last point)) 2)
                else
                    range.Lower
            Weights = weightsAt fit.Terms point
        }

        let origin = [|
            yield! anglesOf start.Weights
            if isFree then
                asin (sqrt (positionOf range start.Discount))
        |]

        let settings: NelderMead.Settings = {
            Step = 0.05
            Tolerance = tolerance
            MaxEvaluations = 300 * origin.Length
        }

        let minimum =
            NelderMead.minimise settings (fun point -> (fit.Score(decode point)).Msd) origin

        snap fit range {
            Preferences = decode minimum.Point
            Msd = minimum.Value
        }

    /// Polishes again until that gains nothing, since a simplex can collapse short of the minimum.
    let polishFully (fit: RuleFit) (range: DiscountRange) (start: Preferences) : Candidate =
        let rec repeat (best: Candidate) (rounds: int) =
            let next = polish fit range 1e-13 best.Preferences

            if rounds > 1 && next.Msd < best.Msd * (1.0 - 1e-10) then
                repeat next (rounds - 1)
            else
                next

        repeat (fit.Score start) 6
