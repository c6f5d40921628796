module internal EstimationPipeline.Numerics.Logistic

open System.Runtime.CompilerServices
open System.Runtime.Intrinsics

/// 1 / (1 + exp(-x)) for four values, to about a unit in the last place, and the same on every processor.
/// With x = k log 2 + r, exp(-x) is 2^-k (E - O) / (E + O), Padé's approximant of order 6, so one division serves both.
[<MethodImpl(MethodImplOptions.AggressiveInlining)>]
let ofVector (values: Vector256<float>) : Vector256<float> =
    let inline constant (value: float) = Vector256.Create value

    let bounded =
        Vector256.MinNative(constant 700.0, Vector256.MaxNative(constant -700.0, values))

    // Adding 1.5 * 2^52 rounds to a whole number, and leaves it in the lowest bits.
    let shifted =
        Vector256.FusedMultiplyAdd(bounded, constant 1.4426950408889634, constant 6755399441055744.0)

    let whole = shifted - constant 6755399441055744.0

    let rest =
        Vector256.FusedMultiplyAdd(
            whole,
            constant -2.3190468138462996e-17,
            Vector256.FusedMultiplyAdd(whole, constant -0.6931471805599453, bounded)
        )

    let square = rest * rest

    let even =
        Vector256.FusedMultiplyAdd(
            Vector256.FusedMultiplyAdd(square + constant 840.0, square, constant 75600.0),
            square,
            constant 665280.0
        )

    let odd =
        rest
        * Vector256.FusedMultiplyAdd(
            Vector256.FusedMultiplyAdd(square, constant 42.0, constant 10080.0),
            square,
            constant 332640.0
        )

    let scale =
        Vector256.AsDouble(
            Vector256.Create 0x3FF0000000000000L
            - Vector256.ShiftLeft(Vector256.AsInt64 shifted, 52)
        )

    (even + odd) / Vector256.FusedMultiplyAdd(scale, even - odd, even + odd)
