namespace EstimationPipeline.Estimation

/// A conditional forecast's path for one variable. Steps count the periods ahead from 0, and NaN leaves one free.
type internal ConditioningPath = {
    Variable: int
    Values: float[]
    /// The shocks that impose the path. Several take the least sum of squares, in standard deviations.
    Shocks: int[]
    /// Everyone learns of the shocks to come when the scenario is announced. Otherwise each is a surprise.
    IsAnticipated: bool
}

/// A shock of a stated size.
type internal Impulse = {
    Shock: int
    Step: int
    Size: float
    IsAnticipated: bool
}

/// A change to the mean forecast, made once the paths hold. It leaves the forecast as uncertain as it was.
type internal Adjustment = {
    Goal: ConditioningPath
    /// The steps in which its shocks may act. If there is none, they act in those of its values.
    Acting: int[]
    /// The values are added to the forecast. Otherwise they are a target for it.
    IsAdded: bool
}

/// A value of an observed variable at a step. Any shock may explain it, as in the filter, unless a path holds it.
type internal KnownValue = {
    Observed: int
    At: int
    Value: float
    /// It is data, which not even an added amount may move.
    IsData: bool
    /// For a value that is itself an estimate: its errors on past occasions, which are the same for all that have any.
    PastErrors: float[]
}

type internal ModelScenario = {
    Paths: ConditioningPath[]
    Impulses: Impulse[]
    Adjustments: Adjustment[]
    Known: KnownValue[]
    /// The step at which anticipated shocks become known.
    Announced: int
}

type internal ScenarioFailure =
    /// The shocks cannot move this path's variable at this step, or cannot without breaking an earlier condition.
    /// Adjustments are counted after the paths.
    | Unreachable of path: int * step: int
    /// The model cannot take this known value: the others and the paths fix it elsewhere, or nothing fixes its level.
    | Inconsistent of known: int
    /// A shock is anticipated, and the forecaster has no impacts of news for it.
    | NoNewsImpact

module internal Scenarios =
    /// Paths and shocks that are announced at once, with nothing else known.
    let holding (paths: ConditioningPath[]) (impulses: Impulse[]) : ModelScenario = {
        Paths = paths
        Impulses = impulses
        Adjustments = [||]
        Known = [||]
        Announced = 0
    }

    let isAnticipated (scenario: ModelScenario) : bool =
        Array.append scenario.Paths (Array.map _.Goal scenario.Adjustments)
        |> Array.exists _.IsAnticipated
        || scenario.Impulses |> Array.exists _.IsAnticipated

    /// Without its judgment and targets.
    let unadjusted (scenario: ModelScenario) : ModelScenario = { scenario with Adjustments = [||] }

    /// The forecast with nothing held.
    let baseline: ModelScenario = holding [||] [||]
