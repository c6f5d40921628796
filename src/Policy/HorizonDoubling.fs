namespace EstimationPipeline.Policy

open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

/// The stable solution w(t) = H x(t-1) of x(t) = E x(t-1) + G w(t+1), w(t) = H x(t-1) + K w(t+1), by the doubling
/// form of cyclic reduction. The four matrices tie the two ends of a span of periods, and each step joins two spans.
/// With [U V] = (I - HG)⁻¹ [HE K], it sets E = E (E + GU), G += E G V, H += K U and K = K V.
[<Sealed>]
type internal HorizonDoubling(states: int, leads: int) =
    let split = Block.Padded states

    // [E G] and [H K].
    let ofStates = Block(states, split + leads)
    let ofLeads = Block(leads, split + leads)

    let carry, pull =
        ofStates.Part(0, 0, states, states), ofStates.Part(0, split, states, leads)

    let manifold, reach =
        ofLeads.Part(0, 0, leads, states), ofLeads.Part(0, split, leads, leads)

    // [U V], and [E + GU, GV]. Over a span of N periods, E + GU tends to the N-th power of the solution's transition,
    // and V to that of its mirror image in time, whose roots are the inverses of the unstable ones.
    let inner = Block(leads, split + leads)

    let innerStates, forward =
        inner.Part(0, 0, leads, states), inner.Part(0, split, leads, leads)

    let middle = Block(states, split + leads)

    let backward, middleLeads =
        middle.Part(0, 0, states, states), middle.Part(0, split, states, leads)

    let loop = Block(leads, leads)
    let spare = Block(states, states)

    /// False if I - HG is singular.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let double () =
        Kernel.setIdentity loop
        Product.subtract manifold pull loop loop
        Product.multiply manifold carry innerStates
        Kernel.copy reach forward
        let pivot = Elimination.solve loop inner
        Product.add pull innerStates carry backward
        Product.multiply pull forward middleLeads
        Product.add carry middleLeads pull pull
        Product.add reach innerStates manifold manifold
        Product.multiply carry backward spare
        Kernel.copy spare carry
        Product.multiply reach forward loop
        Kernel.copy loop reach
        pivot > 1e-10

    /// E, G, H and K. Fill them before each `Solve`, which leaves the solution in `Manifold`.
    member _.Carry: Block = carry
    member _.Pull: Block = pull
    member _.Manifold: Block = manifold
    member _.Reach: Block = reach

    /// A root is stable if its modulus is below `criterion`. `Inaccurate` stands for every case that is not clear.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Solve(criterion: float) : SolveStatus =
        let mutable span = 0.5
        let mutable back = 1.0
        let mutable ahead = 1.0
        let mutable isRegular = true

        // What is left to add to H is of the order of (back * ahead) squared.
        while isRegular && span < 1e9 && back * ahead > 1e-9 && max back ahead < 1e40 do
            isRegular <- double ()
            back <- Kernel.absoluteSum backward
            ahead <- Kernel.absoluteSum forward
            span <- 2.0 * span

        if not isRegular then
            SolveStatus.Inaccurate
        elif back * ahead <= 1e-9 then
            let ofPast = Powers.radius criterion span backward spare
            let ofFuture = Powers.radius (1.0 / criterion) span forward loop

            if ofPast.IsWithin && ofFuture.IsWithin then
                SolveStatus.Unique
            elif ofPast.IsBeyond && ofFuture.IsWithin then
                SolveStatus.Explosive
            elif ofPast.IsWithin && ofFuture.IsBeyond then
                SolveStatus.Indeterminate
            else
                SolveStatus.Inaccurate
        else
            // The split falls between two roots of one modulus, so H never settles; but both are on one side.
            let bound = criterion ** span

            if span > Powers.TrustedExponent then
                SolveStatus.Inaccurate
            elif back > 1e30 * bound && ahead * bound < 1e-20 then
                SolveStatus.Explosive
            elif ahead * bound > 1e30 && back < 1e-20 * bound then
                SolveStatus.Indeterminate
            else
                SolveStatus.Inaccurate
