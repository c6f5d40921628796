namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// The distribution of the states in the period before the first: x = N'δ + u, where nothing is known of δ, the rows
/// of N span the directions of the unit roots, and u is stationary. Nothing is allocated after construction.
[<Sealed>]
type internal InitialState(joint: JointForm) =
    // After 24 doublings a root of 1 - 1e-6 has died out, above which Dynare too counts a root as a unit root.
    let doublings = 24
    let size = joint.Space.States.Length
    let lyapunov = LyapunovSolver(size, doublings)

    let loading, noise =
        joint.Loading.Part(0, 0, size, size), joint.Noise.Part(0, 0, size, size)

    let transition, innovation = Block(size, size), Block(size, size)
    let work, spare, rowSpace = Block(size, size), Block(size, size), Block(size, size)

    let directions, covariance, gram =
        Block(size, size), Block(size, size), Block(size, size)

    /// I - B'B, which removes the directions of the orthonormal rows B.
    let setComplement (basis: Block) (target: Block) =
        target.Resize(size, size)
        Kernel.setIdentity target
        Product.subtractTransposed basis basis target target

    /// What is left of the model once the directions found are projected out.
    let deflate () =
        setComplement directions work
        Product.multiply loading work spare
        Kernel.transpose spare transition
        Product.multiply noise work spare
        Product.multiply work spare innovation

    /// Adds the solutions of A v = v. False if there are none. After deflation, a trend's slope is one of them.
    let addRootsAtOne () =
        work.Resize(size, size)
        Kernel.copy transition work
        Kernel.addToDiagonal -1.0 work
        rowSpace.Resize(0, size)
        Rows.extendBasis 1e-9 work rowSpace
        let before = directions.Rows

        if rowSpace.Rows < size then
            setComplement rowSpace work
            Rows.extendBasis 1e-4 work directions

        directions.Rows > before

    /// Adds the directions that a high power of A keeps: seasonal roots, and those just short of 1.
    let addOtherRoots () =
        work.Resize(size, size)
        Kernel.transpose transition work

        for _ in 1..doublings do
            Product.multiply work work spare
            Kernel.copy spare work

        let before, largest = directions.Rows, Kernel.largest work

        if largest > 0.0 && largest < 1e30 then
            Rows.extendBasis (1e-6 * largest) work directions

        directions.Rows > before

    /// The likelihood depends on the scale of N. As in Dynare, its rows are orthonormal over the states that move
    /// another state or an observed variable.
    let normalise () =
        let rank = directions.Rows
        work.Resize(rank, size)
        gram.Resize(rank, rank)
        Kernel.copy directions work

        for state in 0 .. size - 1 do
            if Rows.dot joint.Loading state joint.Loading state < 1e-20 then
                for row in 0 .. rank - 1 do
                    work[row, state] <- 0.0

        for row in 0 .. rank - 1 do
            for column in 0..row do
                gram[row, column] <- Rows.dot work row work column

        let isIndependent = Elimination.cholesky gram
        Elimination.solveLower gram directions
        isIndependent

    /// The covariance of u.
    member _.Covariance: Block = covariance

    /// N, which has no rows under a stationary start.
    member _.Directions: Block = directions

    /// False if a root is explosive, or is a unit root and the start is not diffuse. The joint form must hold the noise
    /// of a period with no change of variance.
    member _.Set(isDiffuse: bool) : bool =
        directions.Resize(0, size)
        Kernel.transpose loading transition
        Kernel.copy noise innovation

        while isDiffuse && addRootsAtOne () do
            deflate ()

        let mutable isSolved = lyapunov.Solve(transition, innovation, covariance)

        while isDiffuse && not isSolved && addOtherRoots () do
            deflate ()
            isSolved <- lyapunov.Solve(transition, innovation, covariance)

        isSolved && (not isDiffuse || normalise ())
