using EstimationPipeline.Numerics;
using MathNet.Numerics.Distributions;

namespace EstimationPipeline.Tests.Support;

/// <summary>Monte Carlo studies. `make monte-carlo` runs them in full; otherwise a few seeded replications run.</summary>
internal static class Replications
{
    private static readonly string? Full = Environment.GetEnvironmentVariable("ESTPIPE_REPLICATIONS");

    public static bool IsFull => Full is not null;

    public static T[] Run<T>(int few, string name, Func<RandomStream, T> replicate) =>
        new Workers(Environment.ProcessorCount, (_, _, _) => { }).Map("", Full is null ? few : int.Parse(Full), index =>
            replicate(new RandomStream(1).Child(name).Child(index))
        );

    /// <summary>In full, the share must be in range. With few, it must be one that some rate in range gives at least 1% of the time.</summary>
    public static string Share(string label, IEnumerable<bool> events, double lowest, double highest)
    {
        var (hits, count) = (events.Count(happened => happened), events.Count());
        var text = FormattableString.Invariant($"{label}: {100.0 * hits / count:F1}% of {count}");
        var holds = IsFull
            ? hits >= lowest * count && hits <= highest * count
            : Binomial.CDF(lowest, count, hits) > 0.01 && Binomial.CDF(highest, count, hits - 1) < 0.99;
        return holds ? text : $"{text}: OUT OF RANGE";
    }

    public static void Report(Xunit.Abstractions.ITestOutputHelper output, params string[] shares)
    {
        Array.ForEach(shares, output.WriteLine);
        Assert.DoesNotContain(shares, share => share.EndsWith("OUT OF RANGE"));
    }
}
