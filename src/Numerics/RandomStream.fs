namespace EstimationPipeline.Numerics

open System
open System.Numerics
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

module private SplitMix =
    [<Literal>]
    let Step = 0x9E3779B97F4A7C15UL

    let inline mix (value: uint64) : uint64 =
        let first = (value ^^^ (value >>> 30)) * 0xBF58476D1CE4E5B9UL
        let second = (first ^^^ (first >>> 27)) * 0x94D049BB133111EBUL
        second ^^^ (second >>> 31)

    let inline mixEight (values: Vector512<uint64>) : Vector512<uint64> =
        let inline fold (bits: Vector512<uint64>) (shift: int) =
            bits ^^^ Vector512.ShiftRightLogical(bits, shift)

        let first = fold values 30 * Vector512.Create 0xBF58476D1CE4E5B9UL
        fold (fold first 27 * Vector512.Create 0x94D049BB133111EBUL) 31

/// Blackman and Vigna's xoshiro256**, with its state filled by SplitMix64. A stream serves one thread.
/// A child depends on its parent's key alone, never on the draws made, so tasks may run in any order.
[<Sealed>]
type internal RandomStream(key: uint64) =
    let mutable first = SplitMix.mix (key + SplitMix.Step)
    let mutable second = SplitMix.mix (key + 2UL * SplitMix.Step)
    let mutable third = SplitMix.mix (key + 3UL * SplitMix.Step)
    let mutable fourth = SplitMix.mix (key + 4UL * SplitMix.Step)

    /// The independent stream of one numbered task.
    member _.Child(index: int) : RandomStream =
        RandomStream(SplitMix.mix (SplitMix.mix key + uint64 index + SplitMix.Step))

    /// The independent stream of one named job.
    member _.Child(name: string) : RandomStream =
        let absorb hash (letter: char) =
            SplitMix.mix (hash + uint64 letter + SplitMix.Step)

        RandomStream(Seq.fold absorb (SplitMix.mix (~~~key)) name)

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member _.Bits() : uint64 =
        let result = BitOperations.RotateLeft(second * 5UL, 7) * 9UL
        let shifted = second <<< 17
        third <- third ^^^ first
        fourth <- fourth ^^^ second
        second <- second ^^^ third
        first <- first ^^^ fourth
        third <- third ^^^ shifted
        fourth <- BitOperations.RotateLeft(fourth, 45)
        result

    /// Fills an array with random bits: SplitMix64 from one draw, which the processor can overlap where `Bits` cannot.
    [<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
    member this.Fill(target: uint64[]) : unit =
        let start = this.Bits()

        let whole =
            if Vector512.IsHardwareAccelerated then
                target.Length &&& ~~~7
            else
                0

        let mutable counters =
            Vector512.Create start
            + Vector512.Create(1UL, 2UL, 3UL, 4UL, 5UL, 6UL, 7UL, 8UL)
              * Vector512.Create SplitMix.Step

        for block in 0 .. whole / 8 - 1 do
            (SplitMix.mixEight counters).CopyTo(target, 8 * block)
            counters <- counters + Vector512.Create(8UL * SplitMix.Step)

        for index in whole .. target.Length - 1 do
            target[index] <- SplitMix.mix (start + uint64 (index + 1) * SplitMix.Step)

    /// Uniform on [0, 1).
    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member this.Uniform() : float =
        float (int64 (this.Bits() >>> 11)) * (1.0 / 9007199254740992.0)

    /// Uniform on 0 .. count - 1.
    member this.Below(count: int) : int = int (this.Uniform() * float count)

    /// Standard normal, by the Box-Muller transform.
    member this.Normal() : float =
        sqrt (-2.0 * log (1.0 - this.Uniform())) * cos (2.0 * Math.PI * this.Uniform())

    member this.Shuffle<'Item>(items: 'Item[]) : unit =
        for index in items.Length - 1 .. -1 .. 1 do
            let other = this.Below(index + 1)
            let held = items[index]
            items[index] <- items[other]
            items[other] <- held
