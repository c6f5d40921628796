namespace EstimationPipeline.Numerics

open System
open System.Runtime.CompilerServices

[<Struct; RequireQualifiedAccess>]
type internal DoublingStatus =
    | Solved
    | Diverged
    /// The iteration ended, but its answer failed the residual or the stability check.
    | Inaccurate

/// The structure-preserving doubling algorithm for a `Regulator`: step k equals 2^k steps of value iteration.
/// It starts from a positive definite terminal loss sI. That leads to the stabilising solution, where a start from
/// zero can stop at another one, and it allows Q = 0. One instance serves one thread, and `Solve` allocates nothing.
[<Sealed>]
type internal Doubling(transition: float[,], control: float[]) =
    let size = control.Length
    let width = Square.stride size
    let zero = Square.create size
    let identity = Square.create size

    // A and B times √δ, which removes the discount factor from the problem.
    let scaled = Square.create size
    let scaledControl: float[] = Array.zeroCreate size

    // The iterates A(k), G(k) and H(k); H(k) tends to P - sI.
    let power = Square.create size
    let reach = Square.create size
    let value = Square.create size

    let system = Square.create size
    let solvedPower = Square.create size
    let solvedReach = Square.create size
    let flipped = Square.create size
    let product = Square.create size
    let valueControl: float[] = Array.zeroCreate size
    let feedback: float[] = Array.zeroCreate size
    let nextFeedback: float[] = Array.zeroCreate size

    do
        for index in 0 .. size - 1 do
            identity[index * width + index] <- 1.0

    /// Writes the best reply F to the continuation value P, and returns the curvature Q + δB'PB.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let reply (continuation: float[]) (crossWeight: float[]) (controlWeight: float) (target: float[]) =
        let mutable curvature = controlWeight

        for row in 0 .. size - 1 do
            let mutable sum = 0.0

            for column in 0 .. size - 1 do
                sum <- sum + continuation[row * width + column] * scaledControl[column]

            valueControl[row] <- sum
            curvature <- curvature + scaledControl[row] * sum

        for column in 0 .. size - 1 do
            let mutable sum = crossWeight[column]

            for row in 0 .. size - 1 do
                sum <- sum + valueControl[row] * scaled[row * width + column]

            target[column] <- sum / curvature

        curvature

    /// target = R + δA'PA - curvature F'F, one step of the Riccati recursion from `value` and `feedback`.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let step (stateWeight: float[,]) (curvature: float) (target: float[]) =
        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                target[row * width + column] <- stateWeight[row, column] - curvature * feedback[row] * feedback[column]

        Square.transpose size scaled flipped
        Square.multiplyAdd size value scaled zero product
        Square.multiplyAdd size flipped product target target

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let closeLoop () =
        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                power[row * width + column] <- scaled[row * width + column] - scaledControl[row] * feedback[column]

    let addToDiagonal (amount: float) (matrix: float[]) =
        for index in 0 .. size - 1 do
            matrix[index * width + index] <- matrix[index * width + index] + amount

    /// With V = (I + GH)⁻¹: G += A V G A', H += A' H V A, A = A V A.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let double () =
        Square.multiplyAdd size reach value identity system
        Array.Copy(power, solvedPower, power.Length)
        Array.Copy(reach, solvedReach, reach.Length)
        Square.solvePair size system solvedPower solvedReach
        Square.transpose size power flipped
        Square.multiplyAdd size power solvedReach zero product
        Square.multiplyAdd size product flipped reach reach
        Square.multiplyAdd size value solvedPower zero product
        Square.multiplyAdd size flipped product value value
        Square.multiplyAdd size power solvedPower zero product
        Array.Copy(product, power, power.Length)

    /// A power of √δ(A - BF) with a norm below 1 proves that all its roots are inside the unit circle.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let isStabilising () =
        closeLoop ()
        let mutable squarings = 0

        while squarings < 32 && Square.absoluteSum power >= 1.0 do
            Square.multiplyAdd size power power zero product
            Array.Copy(product, power, power.Length)
            squarings <- squarings + 1

        Square.absoluteSum power < 1.0

    /// One more Riccati step must leave both P and F where they are.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let isFixedPoint (stateWeight: float[,]) (crossWeight: float[]) (controlWeight: float) =
        let curvature = reply value crossWeight controlWeight feedback
        step stateWeight curvature system
        reply system crossWeight controlWeight nextFeedback |> ignore
        let mutable ruleChange = 0.0
        let mutable ruleSize = 1.0

        for index in 0 .. size - 1 do
            ruleChange <- ruleChange + abs (nextFeedback[index] - feedback[index])
            ruleSize <- ruleSize + abs feedback[index]

        for index in 0 .. system.Length - 1 do
            system[index] <- system[index] - value[index]

        curvature > 0.0
        && ruleChange <= 1e-9 * ruleSize
        && Square.absoluteSum system <= 1e-9 * (Square.absoluteSum value + controlWeight)

    /// F of the last solution. The next `Solve` overwrites it.
    member _.Feedback: float[] = feedback

    /// A copy of the last solution.
    member _.Rule() : RegulatorRule = {
        Feedback = Array.copy feedback
        Value =
            Array2D.init size size (fun row column -> 0.5 * (value[row * width + column] + value[column * width + row]))
    }

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Solve
        (stateWeight: float[,], crossWeight: float[], controlWeight: float, discount: float)
        : DoublingStatus =
        let root = sqrt discount
        let mutable terminal = controlWeight

        for row in 0 .. size - 1 do
            terminal <- terminal + stateWeight[row, row]
            scaledControl[row] <- root * control[row]

            for column in 0 .. size - 1 do
                scaled[row * width + column] <- root * transition[row, column]

        // A failed solve may have left NaN in the padding.
        Array.Clear value
        Array.Clear power
        Array.Clear reach
        Array.Clear system
        addToDiagonal terminal value
        let curvature = reply value crossWeight controlWeight feedback
        step stateWeight curvature system
        Array.Copy(system, value, value.Length)
        addToDiagonal -terminal value
        closeLoop ()

        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                reach[row * width + column] <- scaledControl[row] * scaledControl[column] / curvature

        // The next change in H is of the order of A(k) squared.
        let mutable doublings = 0
        let mutable remaining = Square.absoluteSum power

        while doublings < 40 && remaining > 1e-7 && remaining < 1e100 do
            double ()
            remaining <- Square.absoluteSum power
            doublings <- doublings + 1

        addToDiagonal terminal value

        if not (remaining <= 1e-7) then
            DoublingStatus.Diverged
        elif isFixedPoint stateWeight crossWeight controlWeight && isStabilising () then
            DoublingStatus.Solved
        else
            DoublingStatus.Inaccurate
