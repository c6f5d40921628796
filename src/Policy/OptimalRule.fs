namespace EstimationPipeline.Policy

open System
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The bank minimises Σ Discount^t Σ Weights(j) * (loss term j)².
type internal Preferences = { Discount: float; Weights: float[] }

/// The rule i = Coefficients · X, so that the coefficients are -F.
type internal Rule = {
    Coefficients: float[]
    /// The largest modulus among the roots of A - BF, the constant's aside. Above 1 the economy explodes, slowly
    /// enough for the discounted loss to stay finite.
    LargestRoot: float
    /// The largest difference from value iteration's coefficients; NaN if that did not converge.
    CheckDifference: float
}

/// An economy under the rule i = Rule · X.
type internal ClosedLoop = { Economy: Economy; Rule: float[] }

module internal OptimalRule =
    /// Overwrites R and W with those of the weighted loss, and returns Q.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let weigh (loss: LossTerm[]) (weights: float[]) (stateWeight: float[,]) (crossWeight: float[]) : float =
        Array.Clear stateWeight
        Array.Clear crossWeight
        let mutable controlWeight = 0.0

        for index in 0 .. loss.Length - 1 do
            let term = loss[index]
            controlWeight <- controlWeight + weights[index] * term.Instrument * term.Instrument

            for row in 0 .. crossWeight.Length - 1 do
                let weighted = weights[index] * term.States[row]

                if weighted <> 0.0 then
                    crossWeight[row] <- crossWeight[row] + weighted * term.Instrument

                    for column in 0 .. crossWeight.Length - 1 do
                        stateWeight[row, column] <- stateWeight[row, column] + weighted * term.States[column]

        controlWeight

    let regulator (economy: Economy) (preferences: Preferences) : Regulator =
        let size = economy.States.Length
        let stateWeight = Array2D.zeroCreate size size
        let crossWeight = Array.zeroCreate size

        {
            Transition = economy.Transition
            Control = economy.Control
            ControlWeight = weigh economy.Loss preferences.Weights stateWeight crossWeight
            StateWeight = stateWeight
            CrossWeight = crossWeight
            Discount = preferences.Discount
        }

    /// The spectral radius of the economy under the rule i = coefficients · X, without the constant's root of 1.
    let largestRoot (economy: Economy) (coefficients: float[]) : float =
        Riccati.closedLoop economy.Transition economy.Control (Array.map (~-) coefficients)
        |> Array2D.mapi (fun _ column entry ->
            if StateSpace.isConstant economy.States[column] then
                0.0
            else
                entry)
        |> Dense.spectralRadius

    let private ofFeedback (economy: Economy) (feedback: float[]) (difference: float) =
        let coefficients = Array.map (fun entry -> 0.0 - entry) feedback

        {
            Coefficients = coefficients
            LargestRoot = largestRoot economy coefficients
            CheckDifference = difference
        }

    /// Stands in for a discount factor of 1 where that has no stabilising rule. A constant or a random walk keeps a root of
    /// 1 under every rule, and the loss is then unbounded, but the rule has a limit as the discount factor rises to 1.
    [<Literal>]
    let NearlyOne = 0.99999999

    /// The infinite-horizon solution, with the problem that it solves. None when no rule is stabilising.
    let rec stabilising (economy: Economy) (preferences: Preferences) : (Regulator * RegulatorRule) option =
        let problem = regulator economy preferences

        match Riccati.solve problem with
        | Stabilising rule -> Some(problem, rule)
        | _ when preferences.Discount = 1.0 ->
            stabilising economy {
                preferences with
                    Discount = NearlyOne
            }
        | _ -> None

    let coefficients (economy: Economy) (preferences: Preferences) : float[] option =
        stabilising economy preferences
        |> Option.map (fun (_, rule) -> Array.map (~-) rule.Feedback)

    /// The infinite-horizon rule, checked against value iteration.
    let solve (economy: Economy) (preferences: Preferences) : Rule option =
        stabilising economy preferences
        |> Option.map (fun (problem, rule) ->
            match Riccati.valueIteration problem 20_000 with
            | Stabilising check ->
                Array.map2 (fun own other -> abs (own - other)) rule.Feedback check.Feedback
                |> Array.max
            | _ -> nan
            |> ofFeedback economy rule.Feedback)

    /// The first rule of a plan that counts the losses of `periods` periods and nothing after them.
    let solveFinite (economy: Economy) (preferences: Preferences) (periods: int) : Rule =
        let nothing = Array2D.zeroCreate economy.States.Length economy.States.Length
        let rules = Riccati.finiteHorizon (regulator economy preferences) nothing periods
        ofFeedback economy rules[0].Feedback nan
