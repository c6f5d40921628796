namespace EstimationPipeline.Policy

open System
open EstimationPipeline.Numerics

/// Preferences with their rule, in which any implicit target is part of the constant.
type internal CalibratedRule = {
    Economy: Economy
    Fit: Candidate
    /// The discount factor, the weights, and the implicit target if there is one.
    Parameters: float[]
    Coefficients: float[]
} with

    /// None if the preferences have no stabilising rule.
    static member Of(evidence: Evidence, fit: Candidate) : CalibratedRule option =
        match OptimalRule.coefficients evidence.Economy fit.Preferences with
        | Some rule when Double.IsFinite fit.Msd ->
            let target, coefficients = RuleFit(evidence).WithTarget rule

            let targets =
                if evidence.TargetRange.Length > 0 then
                    [| target |]
                else
                    [||]

            Some {
                Economy = evidence.Economy
                Fit = fit
                Parameters = Array.concat [ [| fit.Preferences.Discount |]; fit.Preferences.Weights; targets ]
                Coefficients = coefficients
            }
        | _ -> None

/// `Resample` draws new evidence about a rule, given the number of rows on which that rule was calibrated.
type internal Replication = {
    Workers: Workers
    Draws: int
    Range: DiscountRange
    Resample: Func<RandomStream, CalibratedRule, int, Evidence>
}

module internal PreferenceInference =
    /// Recalibrations about an estimate that was made on `rows`. A draw without a stabilising rule is left out.
    let draws
        (plan: Replication)
        (random: RandomStream)
        (rows: int[])
        (estimate: CalibratedRule)
        (starts: Preferences[])
        : CalibratedRule[] =
        let near = Array.append [| estimate.Fit.Preferences |] starts

        let draw (index: int) =
            let evidence =
                plan.Resample.Invoke(random.Child index, estimate, rows.Length).Subset rows

            CalibratedRule.Of(evidence, Calibration.recalibrate evidence plan.Range near)

        plan.Workers.Map("bootstrap", plan.Draws, draw) |> Array.choose id

    /// The statistic n log(pooled / separate sum of squares) for equal preferences across groups of rows, and its
    /// draws. Those are made under the pooled estimate, and use the same search as the statistic itself.
    let equality
        (plan: Replication)
        (random: RandomStream)
        (observed: Evidence)
        (groups: int[][])
        (starts: Preferences[])
        : float * float[] =
        let all = Array.concat groups

        let compare (evidence: Evidence) =
            let pooled = Calibration.recalibrate (evidence.Subset all) plan.Range starts
            let near = Array.append [| pooled.Preferences |] starts

            let squares (rows: int[]) =
                float rows.Length
                * (Calibration.recalibrate (evidence.Subset rows) plan.Range near).Msd

            pooled,
            float all.Length
            * log (float all.Length * pooled.Msd / Array.sumBy squares groups)

        let pooled, statistic = compare observed

        match CalibratedRule.Of(observed.Subset all, pooled) with
        | None -> nan, [||]
        | Some rule ->
            let draw (index: int) =
                snd (compare (plan.Resample.Invoke(random.Child index, rule, all.Length)))

            statistic, plan.Workers.Map("test of equal preferences", plan.Draws, draw)
