global using EstimationPipeline.Tests.Support;
using CsCheck;
using EstimationPipeline.Numerics;
using Microsoft.FSharp.Core;

namespace EstimationPipeline.Tests.Support;

internal static class Check
{
    public static void Near(double expected, double actual, double tolerance) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance || (double.IsNaN(expected) && double.IsNaN(actual)),
            $"Expected {expected:R}, got {actual:R}, tolerance {tolerance}."
        );

    public static void Near(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        Assert.NotEmpty(expected);
        foreach (var (wanted, found) in expected.Zip(actual))
            Near(wanted, found, tolerance);
    }

    public static void Near(double[,] expected, double[,] actual, double tolerance) =>
        Near(expected.Cast<double>(), actual.Cast<double>(), tolerance);

    public static void Relative(double expected, double actual, double tolerance) =>
        Near(expected, actual, tolerance * Math.Abs(expected));

    /// <summary>Checks a property on the same generated cases every time. CsCheck's own seed fixes only the first.</summary>
    public static void Property<T>(Gen<T> generator, int cases, Action<T> property)
    {
        var random = new PCG(1, 20_010_701);
        for (var index = 0; index < cases; index++)
            property(generator.Generate(random, null, out _));
    }

    /// <summary>A property of cases that are easier to draw from a stream.</summary>
    public static void Property(int cases, Action<RandomStream> property) =>
        Property(Gen.ULong, cases, key => property(new RandomStream(key)));

    public static double[] Normals(this RandomStream random, int count, double deviation = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => deviation * random.Normal())];

    public static double[,] Matrix(this RandomStream random, int rows, int columns, double deviation = 1) =>
        Dense.transpose(
            Dense.ofColumns([.. Enumerable.Range(0, rows).Select(_ => random.Normals(columns, deviation))]).ToArray()
        );

    public static FSharpFunc<TIn, TOut> Func<TIn, TOut>(Func<TIn, TOut> function) => FuncConvert.FromFunc(function);
}
