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

    /// The variances of `readings` * x when v(t) is one column of `sources` times white noise; by column, then reading.
    /// The columns share the powers of A, whose roots must be inside the unit circle.
    let variancesBySource (transition: float[,]) (sources: float[,]) (readings: float[,]) : float[][] =
        let size, count = Array2D.length1 transition, Array2D.length1 readings

        let powers =
            Kernel.ofArray (Dense.transpose transition)
            |> Seq.unfold (fun power ->
                let squared = Block(size, size)
                Product.multiply power power squared

                if Kernel.absoluteSum power > 1e-8 then
                    Some(power, squared)
                else
                    None)
            |> Seq.truncate 50
            |> Seq.toArray

        // The first doublings extend the rows v, Av, A²v, ... of a factor of the sum, which is cheap while it is short.
        let early = min powers.Length (System.Numerics.BitOperations.Log2(uint (2 * size)))

        let factor, sum, spare =
            Block(1 <<< early, size), Block(size, size), Block(size, size)

        let reader, read = Kernel.ofArray readings, Block(count, size)

        Array.init (Array2D.length2 sources) (fun source ->
            for state in 0 .. size - 1 do
                factor[0, state] <- sources[state, source]

            for step in 0 .. early - 1 do
                let rows = 1 <<< step
                Product.multiply (factor.Part(0, 0, rows, size)) powers[step] (factor.Part(rows, 0, rows, size))

            Product.transposed factor factor sum

            for power in powers[early..] do
                Product.multiply sum power spare
                Product.addTransposed power spare sum sum

            Product.multiply reader sum read

            Array.init count (fun reading ->
                let mutable variance = 0.0

                for state in 0 .. size - 1 do
                    variance <- variance + read[reading, state] * reader[reading, state]

                variance))
