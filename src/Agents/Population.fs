namespace EstimationPipeline.Agents

open System
open System.Numerics
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open EstimationPipeline.Numerics

/// Agents on a fixed network, who all start on the lagged heuristic and choose again each period. One takes it with
/// probability 1 / (1 + exp(disadvantage - pull * (neighbours on it - neighbours off it))), where pull is βJ/4.
///
/// Choices are bits, 64 to a word, and the neighbours on the heuristic are counted by masking words. An agent has
/// masks for the two words of its own block of 128 agents; its links to other blocks are listed apart.
[<Sealed>]
type internal Population(random: RandomStream, neighbours: int[][], pull: float) =
    let agents = neighbours.Length
    let widest = neighbours |> Array.map Array.length |> Array.max

    // The probability depends only on the balance among the neighbours, so each period needs one small table of it.
    let thresholds: int64[] = Array.zeroCreate (2 * widest + 1)

    let factors =
        Array.init thresholds.Length (fun place -> exp (-pull * float (place - widest)))

    let maskOf (agent: int) (word: int) =
        neighbours[agent]
        |> Array.sumBy (fun other ->
            if other / 64 = agent / 128 * 2 + word then
                1UL <<< other % 64
            else
                0UL)

    let masks = Array.init (2 * agents) (fun place -> maskOf (place / 2) (place % 2))

    let owners, others =
        neighbours
        |> Array.mapi (fun agent own ->
            own
            |> Array.filter (fun other -> other / 128 <> agent / 128)
            |> Array.map (fun other -> agent, other))
        |> Array.concat
        |> Array.unzip

    // Each agent's place in the table when none of its neighbours is on the heuristic.
    let floors = neighbours |> Array.map (fun own -> widest - own.Length)
    let places = Array.copy floors
    let draws: uint64[] = Array.zeroCreate ((agents + 1) / 2)
    let choices = Array.create (2 * ((agents + 127) / 128)) UInt64.MaxValue

    /// The new choices of agents first .. last, which share a word, given their block's old words.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let choose (first: int) (last: int) (low: uint64) (high: uint64) =
        let mask = &MemoryMarshal.GetArrayDataReference masks
        let place = &MemoryMarshal.GetArrayDataReference places
        let table = &MemoryMarshal.GetArrayDataReference thresholds
        let uniform = &Unsafe.As<uint64, uint32>(&MemoryMarshal.GetArrayDataReference draws)
        let mutable word = 0UL
        let mutable agent = nativeint last

        while agent >= nativeint first do
            let count =
                BitOperations.PopCount(Unsafe.Add(&mask, 2n * agent) &&& low)
                + BitOperations.PopCount(Unsafe.Add(&mask, 2n * agent + 1n) &&& high)

            // The difference's sign bit is the choice, with no branch to mispredict.
            word <-
                word
                + word
                + (uint64 (
                    int64 (Unsafe.Add(&uniform, agent))
                    - Unsafe.Add(&table, Unsafe.Add(&place, agent) + 2 * count)
                   )
                   >>> 63)

            agent <- agent - 1n

        word

    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    let share (disadvantage: float) =
        let odds = exp disadvantage
        let isModerate = abs disadvantage < 300.0 && abs pull * float widest < 300.0

        for place in 0 .. thresholds.Length - 1 do
            let against =
                if isModerate then
                    odds * factors[place]
                else
                    exp (disadvantage - pull * float (place - widest))

            thresholds[place] <- Double.ConvertToIntegerNative<int64>(4294967296.0 / (1.0 + against))

        if owners.Length > 0 then
            Array.Copy(floors, places, agents)

            for link in 0 .. owners.Length - 1 do
                places[owners[link]] <-
                    places[owners[link]]
                    + 2 * int ((choices[others[link] >>> 6] >>> others[link]) &&& 1UL)

        random.Fill draws
        let mutable total = 0

        for block in 0 .. choices.Length / 2 - 1 do
            let low, high = choices[2 * block], choices[2 * block + 1]

            for word in 2 * block .. 2 * block + 1 do
                choices[word] <- choose (64 * word) (min (64 * word + 63) (agents - 1)) low high
                total <- total + BitOperations.PopCount choices[word]

        float total / float agents

    interface Generations.IChooser with
        member _.Share(disadvantage: float) : float = share disadvantage
