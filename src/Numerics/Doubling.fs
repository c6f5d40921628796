namespace EstimationPipeline.Numerics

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
    let identity = Block(size, size)

    // A and B times √δ, which removes the discount factor from the problem.
    let scaled = Block(size, size)
    let scaledControl: float[] = Array.zeroCreate size

    // The iterates A(k), G(k) and H(k); H(k) tends to P - sI.
    let power = Block(size, size)
    let reach = Block(size, size)
    let value = Block(size, size)

    let system = Block(size, size)
    let solved = Block(size, 2 * Block.Padded size)
    let solvedPower = solved.Part(0, 0, size, size)
    let solvedReach = solved.Part(0, Block.Padded size, size, size)
    let flipped = Block(size, size)
    let product = Block(size, size)
    let valueControl: float[] = Array.zeroCreate size
    let feedback: float[] = Array.zeroCreate size
    let nextFeedback: float[] = Array.zeroCreate size

    do Kernel.setIdentity identity

    /// Writes the best reply F to the continuation value P, and returns the curvature Q + δB'PB.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let reply (continuation: Block) (crossWeight: float[]) (controlWeight: float) (target: float[]) =
        let mutable curvature = controlWeight

        for row in 0 .. size - 1 do
            let mutable sum = 0.0

            for column in 0 .. size - 1 do
                sum <- sum + continuation[row, column] * scaledControl[column]

            valueControl[row] <- sum
            curvature <- curvature + scaledControl[row] * sum

        for column in 0 .. size - 1 do
            let mutable sum = crossWeight[column]

            for row in 0 .. size - 1 do
                sum <- sum + valueControl[row] * scaled[row, column]

            target[column] <- sum / curvature

        curvature

    /// target = R + δA'PA - curvature F'F, one step of the Riccati recursion from `value` and `feedback`.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let step (stateWeight: float[,]) (curvature: float) (target: Block) =
        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                target[row, column] <- stateWeight[row, column] - curvature * feedback[row] * feedback[column]

        Product.multiply value scaled product
        Product.addTransposed scaled product target target

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let closeLoop () =
        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                power[row, column] <- scaled[row, column] - scaledControl[row] * feedback[column]

    /// With V = (I + GH)⁻¹: G += A V G A', H += A' H V A, A = A V A.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let double () =
        Product.add reach value identity system
        Kernel.copy power solvedPower
        Kernel.copy reach solvedReach
        Elimination.solve system solved |> ignore
        Kernel.transpose power flipped
        Product.multiply power solvedReach product
        Product.add product flipped reach reach
        Product.multiply value solvedPower product
        Product.addTransposed power product value value
        Product.multiply power solvedPower product
        Kernel.copy product power

    /// A power of √δ(A - BF) with a norm below 1 proves that all its roots are inside the unit circle.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let isStabilising () =
        closeLoop ()
        let mutable squarings = 0

        while squarings < 32 && Kernel.absoluteSum power >= 1.0 do
            Product.multiply power power product
            Kernel.copy product power
            squarings <- squarings + 1

        Kernel.absoluteSum power < 1.0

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

        Kernel.addScaled -1.0 value system

        curvature > 0.0
        && ruleChange <= 1e-9 * ruleSize
        && Kernel.absoluteSum system <= 1e-9 * (Kernel.absoluteSum value + controlWeight)

    /// F of the last solution. The next `Solve` overwrites it.
    member _.Feedback: float[] = feedback

    /// A copy of the last solution.
    member _.Rule() : RegulatorRule = {
        Feedback = Array.copy feedback
        Value = Array2D.init size size (fun row column -> 0.5 * (value[row, column] + value[column, row]))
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
                scaled[row, column] <- root * transition[row, column]

        Kernel.clear value
        Kernel.addToDiagonal terminal value
        let curvature = reply value crossWeight controlWeight feedback
        step stateWeight curvature system
        Kernel.copy system value
        Kernel.addToDiagonal -terminal value
        closeLoop ()

        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                reach[row, column] <- scaledControl[row] * scaledControl[column] / curvature

        // The next change in H is of the order of A(k) squared.
        let mutable doublings = 0
        let mutable remaining = Kernel.absoluteSum power

        while doublings < 40 && remaining > 1e-7 && remaining < 1e100 do
            double ()
            remaining <- Kernel.absoluteSum power
            doublings <- doublings + 1

        Kernel.addToDiagonal terminal value

        if not (remaining <= 1e-7) then
            DoublingStatus.Diverged
        elif isFixedPoint stateWeight crossWeight controlWeight && isStabilising () then
            DoublingStatus.Solved
        else
            DoublingStatus.Inaccurate
