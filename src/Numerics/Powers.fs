namespace EstimationPipeline.Numerics

open System.Runtime.CompilerServices

/// Where a matrix's largest root lies, against a limit.
[<Struct; RequireQualifiedAccess>]
type internal Radius =
    | Within
    | Beyond
    /// Too near the limit to tell.
    | Unknown

module internal Powers =
    /// Rounding moves a repeated unit root by about 1e-8, so growth that takes more periods than this proves nothing.
    [<Literal>]
    let TrustedExponent = 1.1e6

    /// Places the roots of a matrix by squaring `power`, which is that matrix to `exponent`. Both blocks are destroyed.
    /// A root m of the power M has |m| ≤ |M|, and |m| ≤ 1 + |M² - M|, which settles unit roots as soon as the others
    /// have died out. Some root has |m| ≥ |trace M| / size.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let radius (limit: float) (exponent: float) (power: Block) (spare: Block) : Radius =
        let mutable current = power
        let mutable next = spare
        let mutable periods = exponent
        let mutable bound = limit ** exponent
        let mutable verdict = Radius.Unknown

        while verdict.IsUnknown && periods < 1e10 do
            let norm = Kernel.absoluteSum current
            let mutable trace = 0.0

            for index in 0 .. current.Rows - 1 do
                trace <- trace + current[index, index]

            if norm < bound then
                verdict <- Radius.Within
            elif
                periods < TrustedExponent
                && abs trace > 2.0 * float current.Rows * bound + 1e-6 * norm
            then
                verdict <- Radius.Beyond
            elif norm < 1e150 then
                Product.multiply current current next
                Kernel.addScaled -1.0 next current

                if 1.0 + Kernel.absoluteSum current < bound then
                    verdict <- Radius.Within

                let squared = next
                next <- current
                current <- squared
                periods <- 2.0 * periods
                bound <- bound * bound
            else
                periods <- infinity

        verdict
