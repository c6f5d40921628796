namespace EstimationPipeline.Numerics

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

/// Rows of a transition that each copy one state: `Count` of them, from `Row` and `Column` on.
[<Struct>]
type internal LagRun = { Row: int; Column: int; Count: int }

/// Value iteration for a `Regulator` whose transition is mostly lag rows and whose loss has few terms, by
/// Chandrasekhar's recursions. From P = 0 each change in P is Y'MY, where Y has a row for each term, so a step costs a
/// multiple of n and not n³. With A and B times √δ, b = YB and S = Q + B'PB, it sets Y = YA - bF, S += b'Mb,
/// F += (Mb)'Y / S and M -= Mb (Mb)' / S. One instance serves one thread, and `Solve` allocates nothing.
[<Sealed>]
type internal SparseRiccati(transition: float[,], control: float[]) =
    [<Literal>]
    let MostTerms = 8

    let size = control.Length

    let copied =
        Array.init size (fun row ->
            match
                Array.indexed transition[row, *]
                |> Array.filter (fun (_, entry) -> entry <> 0.0)
            with
            | [| (column, 1.0) |] when control[row] = 0.0 -> column
            | _ -> -1)

    let runs =
        let continues row =
            row > 0
            && row < size
            && copied[row - 1] >= 0
            && copied[row] = copied[row - 1] + 1

        [|
            for row in 0 .. size - 1 do
                if copied[row] >= 0 && not (continues row) then
                    let count =
                        Seq.initInfinite ((+) 1)
                        |> Seq.find (fun ahead -> not (continues (row + ahead)))

                    {
                        Row = row
                        Column = copied[row]
                        Count = count
                    }
        |]

    let others = [| 0 .. size - 1 |] |> Array.filter (fun row -> copied[row] < 0)
    let constants = [| 0 .. size - 1 |] |> Array.filter (fun row -> copied[row] = row)

    // Past this many steps, doubling is the faster.
    let mostSteps = size * size

    // The other rows of A, and then F.
    let dense = Block(others.Length + 1, size)
    let feedback: float[] = Array.zeroCreate size
    let rest = Block(size, size)
    let terms = Block(MostTerms, size)
    let mutable current = Block(MostTerms, size)
    let mutable next = Block(MostTerms, size)
    let middle = Block(MostTerms, MostTerms)
    let reach: float[] = Array.zeroCreate MostTerms
    let gain: float[] = Array.zeroCreate MostTerms
    let rule = dense.Part(others.Length, 0, 1, size)

    // What the check reads from a state: the other rows of its successor, and each term of the loss.
    let readers = Block(size, others.Length + 1 + MostTerms)
    let readings = Block(3, others.Length + 1 + MostTerms)

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    let addRun (factor: float) (source: Block) (first: int) (target: Block) (place: int) (count: int) (row: int) =
        let given = &Unsafe.Add(&source.Origin, row * source.Stride + first)
        let entries = &Unsafe.Add(&target.Origin, row * target.Stride + place)
        Lanes.addScaled (Vector256.Create factor) &given &entries 0 (count &&& ~~~3)

        for index in (count &&& ~~~3) .. count - 1 do
            Unsafe.Add(&entries, index) <-
                Math.FusedMultiplyAdd(factor, Unsafe.Add(&given, index), Unsafe.Add(&entries, index))

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    let addRow (factor: float) (source: Block) (sourceRow: int) (target: Block) (row: int) =
        let given = &Unsafe.Add(&source.Origin, sourceRow * source.Stride)
        let entries = &Unsafe.Add(&target.Origin, row * target.Stride)
        Lanes.addScaled (Vector256.Create factor) &given &entries 0 size

    let swap () =
        let held = current
        current <- next
        next <- held

    /// Writes R - WW'/Q as terms' * terms, by Cholesky's method with pivoting. False if it takes too many rows.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let factorLoss (stateWeight: float[,]) (crossWeight: float[]) (controlWeight: float) =
        Kernel.load stateWeight rest
        let negligible = 1e-14 * Kernel.absoluteSum rest

        for state in 0 .. size - 1 do
            rule[0, state] <-
                if controlWeight > 0.0 then
                    crossWeight[state] / controlWeight
                else
                    0.0

        for row in 0 .. size - 1 do
            addRow -crossWeight[row] rule 0 rest row

        let mutable count = 0

        while count < MostTerms && Kernel.absoluteSum rest > negligible do
            let mutable best = 0

            for state in 1 .. size - 1 do
                if rest[state, state] > rest[best, best] then
                    best <- state

            let root = sqrt rest[best, best]

            for state in 0 .. size - 1 do
                terms[count, state] <- rest[best, state] / root

            for row in 0 .. size - 1 do
                addRow -terms[count, row] terms count rest row

            count <- count + 1

        terms.Resize(count, size)
        Kernel.absoluteSum rest <= negligible

    /// Runs the recursion until F stands still. Returns S, or NaN if that takes too long.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let recurse (root: float) (controlWeight: float) =
        let count = terms.Rows
        current.Resize(count, size)
        next.Resize(count, size)
        middle.Resize(count, count)
        Kernel.copy terms current
        Kernel.setIdentity middle
        let mutable curvature = controlWeight
        let mutable steps = 0
        let mutable isSettled = false

        while not isSettled && steps < mostSteps do
            Kernel.clear next

            for term in 0 .. count - 1 do
                let mutable sum = 0.0

                for run in runs do
                    addRun root current run.Row next run.Column run.Count term

                for other in 0 .. others.Length - 1 do
                    let amount = root * current[term, others[other]]
                    sum <- sum + amount * control[others[other]]
                    addRow amount dense other next term

                reach[term] <- sum
                addRow -sum rule 0 next term

            for term in 0 .. count - 1 do
                let mutable sum = 0.0

                for other in 0 .. count - 1 do
                    sum <- sum + middle[term, other] * reach[other]

                gain[term] <- sum
                curvature <- curvature + sum * reach[term]

            swap ()
            let inverse = if curvature > 0.0 then 1.0 / curvature else 0.0

            for term in 0 .. count - 1 do
                addRow (inverse * gain[term]) current term rule 0

                for other in 0 .. count - 1 do
                    middle[term, other] <- middle[term, other] - inverse * gain[term] * gain[other]

            steps <- steps + 1

            // A constant's column fades slowly, but it moves F only together with the others.
            if steps % 8 = 0 then
                let whole = Kernel.absoluteSum current
                Kernel.copy current next

                for term in 0 .. count - 1 do
                    for state in constants do
                        next[term, state] <- 0.0

                isSettled <- not (Kernel.absoluteSum next * whole * Kernel.absoluteSum middle > 1e-9 * curvature)

        if isSettled then curvature else nan

    /// Follows three paths under F: from an arbitrary state, from the constants, and after a surprise in the control.
    /// F stabilises if the first dies out, and is optimal if the surprise adds nothing to either's loss at first order.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let isOptimal (root: float) (crossWeight: float[]) (controlWeight: float) (curvature: float) =
        let first, rootWeight = others.Length, sqrt controlWeight
        readers.Resize(size, first + 1 + terms.Rows)
        readings.Resize(3, readers.Columns)
        current.Resize(3, size)
        next.Resize(3, size)
        Kernel.clear current

        for state in 0 .. size - 1 do
            for other in 0 .. first - 1 do
                readers[state, other] <- root * (dense[other, state] - control[others[other]] * rule[0, state])

            readers[state, first] <-
                if controlWeight > 0.0 then
                    crossWeight[state] / rootWeight - rootWeight * rule[0, state]
                else
                    0.0

            for term in 0 .. terms.Rows - 1 do
                readers[state, first + 1 + term] <- terms[term, state]

            if copied[state] = state then
                current[1, state] <- 1.0
            else
                current[0, state] <- (float ((state + 1) * (state + 1)) * 0.6180339887498949) % 1.0 - 0.5

        let mutable ofState = 0.0
        let mutable ofConstant = 0.0
        let mutable steps = 0
        let mutable hasFaded = false

        while not hasFaded && steps < mostSteps do
            Product.multiply current readers readings

            if steps = 0 then
                readings[2, first] <- rootWeight

                for other in 0 .. first - 1 do
                    readings[2, other] <- root * control[others[other]]

            for term in first .. readings.Columns - 1 do
                ofState <- ofState + readings[0, term] * readings[2, term]
                ofConstant <- ofConstant + readings[1, term] * readings[2, term]

            Kernel.clear next

            for path in 0..2 do
                for run in runs do
                    addRun root current run.Column next run.Row run.Count path

                for other in 0 .. first - 1 do
                    next[path, others[other]] <- readings[path, other]

            swap ()
            steps <- steps + 1

            if steps % 8 = 0 then
                let mutable state = 0.0
                let mutable constant = 0.0
                let mutable surprise = 0.0

                for index in 0 .. size - 1 do
                    state <- state + abs current[0, index]
                    constant <- constant + abs current[1, index]
                    surprise <- surprise + abs current[2, index]

                hasFaded <- state < 1e-4 && surprise * (state + constant) < 1e-7

        hasFaded
        && abs ofState + abs ofConstant
           <= 1e-8 * curvature * (1.0 + Kernel.absoluteSum rule)

    do
        for other in 0 .. others.Length - 1 do
            for state in 0 .. size - 1 do
                dense[other, state] <- transition[others[other], state]

    /// Whether this is likely to be faster than `Doubling`.
    member _.IsWorthwhile: bool = size >= 32 && 4 * others.Length <= size

    /// F of the last solution. The next `Solve` overwrites it.
    member _.Feedback: float[] = feedback

    /// False when it has no checked answer, and `Doubling` must decide.
    member _.Solve(stateWeight: float[,], crossWeight: float[], controlWeight: float, discount: float) : bool =
        terms.Resize(MostTerms, size)

        (discount < 1.0 || constants.Length = 0)
        && factorLoss stateWeight crossWeight controlWeight
        && (let curvature = recurse (sqrt discount) controlWeight

            for state in 0 .. size - 1 do
                feedback[state] <- rule[0, state]

            curvature > 0.0 && isOptimal (sqrt discount) crossWeight controlWeight curvature)
