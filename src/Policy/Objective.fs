namespace EstimationPipeline.Policy

open EstimationPipeline.Numerics

/// Minimise E Σ Discount^t y'Wy, in a model that lacks the equations of its instruments.
type internal Objective = {
    /// W, symmetric, on the first entries of y. Like `Discount`, it may be overwritten between solutions.
    Weights: float[,]
    mutable Discount: float
    /// Entries of y.
    Instruments: int[]
    /// The shocks that the instruments do not respond to within the period, such as a policy shock.
    Unseen: int[]
}

/// Takes the instruments' response out of the impact of the shocks that the policymaker does not see.
[<Sealed>]
type internal UnseenShocks(objective: Objective) =
    let instruments, unseen = objective.Instruments, objective.Unseen
    let system = Block(instruments.Length, instruments.Length)
    let amounts = Block(instruments.Length, unseen.Length)

    /// Column k of `surprises` is the impact on y of a departure from the optimal condition for instrument k.
    /// False if such departures cannot move the instruments.
    member _.Withhold(surprises: Block, impact: float[,]) : bool =
        Kernel.copyRows instruments surprises system
        Kernel.gather instruments unseen impact amounts
        let pivot = Elimination.solve system amounts

        for row in 0 .. surprises.Rows - 1 do
            for shock in 0 .. unseen.Length - 1 do
                for instrument in 0 .. instruments.Length - 1 do
                    impact[row, unseen[shock]] <-
                        impact[row, unseen[shock]]
                        - surprises[row, instrument] * amounts[instrument, shock]

        unseen.Length = 0 || pivot > 1e-12 * Kernel.largest surprises
