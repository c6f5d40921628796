namespace EstimationPipeline.Numerics

open System

/// A variable `Lag` periods ago. A negative lag is a lead.
[<Struct>]
type internal Lagged = {
    Variable: string
    Lag: int
} with

    override this.ToString() : string =
        if this.Lag = 0 then
            this.Variable
        else
            String.Format(Globalization.CultureInfo.InvariantCulture, "{0}({1:+0;-0})", this.Variable, -this.Lag)

/// The term of every linear equation, whether it comes from a study or from a model file.
[<Struct>]
type internal Term = {
    Lagged: Lagged
    Weight: float
} with

    member this.Deconstruct(lagged: outref<Lagged>, weight: outref<float>) : unit =
        lagged <- this.Lagged
        weight <- this.Weight
