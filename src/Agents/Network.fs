namespace EstimationPipeline.Agents

open System
open System.Collections.Generic
open System.Runtime.CompilerServices
open EstimationPipeline.Numerics

type internal NetworkStatistics = {
    MeanDegree: float
    /// The mean length of the shortest path, over the pairs that have one.
    PathLength: float
    /// The mean share of an agent's pairs of neighbours that are linked.
    Clustering: float
}

/// A Watts-Strogatz ring. Each agent links to the next `radius` agents, and each link's far end is then moved, with
/// some probability, to an agent chosen at random; never to itself or to an existing neighbour. Needs 2 radius < agents.
[<Sealed>]
type internal Network(agents: int, radius: int) =
    // Link k belongs to agent k % agents.
    let ends = Array.zeroCreate (agents * radius)

    // A small or dense network marks its links in a matrix. A sparse one lists those that moved off the ring.
    let hasMatrix = radius > 0 && agents <= min 8192 (max 512 (256 * radius))
    let marks: bool[] = Array.zeroCreate (if hasMatrix then agents * agents else 0)
    let moved = HashSet<int64>()

    let pair (first: int) (second: int) =
        int64 (min first second) * int64 agents + int64 (max first second)

    let mark (first: int) (second: int) (isLinked: bool) =
        if hasMatrix then
            marks[first * agents + second] <- isLinked
            marks[second * agents + first] <- isLinked

    let isOnRing (owner: int) (other: int) =
        let step =
            if other > owner then
                other - owner
            else
                other - owner + agents

        step <= radius && ends[(step - 1) * agents + owner] = other

    /// The far end of each link. The next `Draw` overwrites it.
    member _.Ends: int[] = ends

    /// Each link uses exactly one number from the stream, so nearby probabilities give nearby networks.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member _.Draw(random: RandomStream, rewiring: float) : unit =
        Array.Clear marks
        moved.Clear()

        for step in 1..radius do
            for agent in 0 .. agents - 1 do
                ends[(step - 1) * agents + agent] <-
                    if agent + step < agents then
                        agent + step
                    else
                        agent + step - agents

                mark agent ends[(step - 1) * agents + agent] true

        for link in 0 .. (if rewiring > 0.0 then ends.Length - 1 else -1) do
            let mutable bits = random.Bits()

            if float (int64 (bits &&& 0xFFFFFFFFUL)) < rewiring * 4294967296.0 then
                let owner = link % agents
                let mutable tries = 0

                // In a nearly complete network no free agent may turn up, and the link then stays.
                while tries < 16 do
                    let other = int (((bits >>> 32) * uint64 agents) >>> 32)
                    tries <- tries + 1
                    bits <- bits * 6364136223846793005UL + 1442695040888963407UL

                    let isFree =
                        if hasMatrix then
                            other <> owner && not marks[owner * agents + other]
                        else
                            other <> owner
                            && not (isOnRing owner other || isOnRing other owner)
                            && moved.Add(pair owner other)

                    if isFree then
                        mark owner ends[link] false
                        mark owner other true
                        ends[link] <- other
                        tries <- 16

    static member Drawn(agents: int, radius: int, random: RandomStream, rewiring: float) : Network =
        let network = Network(agents, radius)
        network.Draw(random, rewiring)
        network

    member _.Neighbours() : int[][] =
        let lists = Array.init agents (fun _ -> List())

        for link in 0 .. ends.Length - 1 do
            lists[link % agents].Add ends[link]
            lists[ends[link]].Add(link % agents)

        lists |> Array.map _.ToArray()

    member this.Statistics() : NetworkStatistics =
        let neighbours = this.Neighbours()

        let distancesFrom (start: int) =
            let distances = Array.create agents -1
            let queue = Queue [ start ]
            distances[start] <- 0

            while queue.Count > 0 do
                let agent = queue.Dequeue()

                for other in neighbours[agent] do
                    if distances[other] < 0 then
                        distances[other] <- distances[agent] + 1
                        queue.Enqueue other

            distances |> Array.filter (fun distance -> distance > 0)

        let clustering (own: int[]) =
            let members = HashSet own

            let links =
                own
                |> Array.sumBy (fun agent -> (Array.filter members.Contains neighbours[agent]).Length)

            float links / float (Math.Max(1, own.Length * (own.Length - 1)))

        // In a large network, paths from a few hundred evenly spaced agents give the mean.
        {
            MeanDegree = neighbours |> Array.averageBy (fun own -> float own.Length)
            PathLength =
                [| 0 .. 1 + agents / 500 .. agents - 1 |]
                |> Array.collect distancesFrom
                |> Array.averageBy float
            Clustering = Array.averageBy clustering neighbours
        }
