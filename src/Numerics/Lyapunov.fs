namespace EstimationPipeline.Numerics

/// The covariance X = A X A' + V of x(t) = A x(t-1) + v(t), by doubling: step k sums 2^k terms of Σ A^j V A'^j.
/// One instance serves one thread, and `Solve` allocates nothing.
[<Sealed>]
type internal LyapunovSolver(size: int, mostDoublings: int) =
    // The powers of A', so that both products below run along rows.
    let mutable power = Block(size, size)
    let mutable spare = Block(size, size)

    new(size: int) = LyapunovSolver(size, 50)

    /// Writes X to `target`, which is neither argument. False if the sum does not settle, or fails the equation.
    member _.Solve(transition: Block, innovation: Block, target: Block) : bool =
        Kernel.transpose transition power
        Kernel.copy innovation target
        let mutable doublings = 0
        let mutable remaining = Kernel.absoluteSum power

        // What is left of the sum is of the order of `remaining` squared.
        while doublings < mostDoublings && remaining > 1e-8 && remaining < 1e100 do
            Product.multiply target power spare
            Product.addTransposed power spare target target
            Product.multiply power power spare
            let squared = spare
            spare <- power
            power <- squared
            remaining <- Kernel.absoluteSum power
            doublings <- doublings + 1

        Kernel.symmetrise target
        Kernel.transpose transition power
        Product.multiply target power spare
        Product.add transition spare innovation power
        Kernel.addScaled -1.0 target power

        remaining <= 1e-8
        && Kernel.absoluteSum power
           <= 1e-8 * Kernel.absoluteSum target * max 1.0 (Kernel.largest transition)

module internal Lyapunov =
    /// `LyapunovSolver`, for a single use.
    let solve (transition: float[,]) (innovation: float[,]) : float[,] option =
        let size = Array2D.length1 transition
        let sum = Block(size, size)

        if LyapunovSolver(size).Solve(Kernel.ofArray transition, Kernel.ofArray innovation, sum) then
            Some(Kernel.toArray sum)
        else
            None
