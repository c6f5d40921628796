namespace EstimationPipeline.Data;

internal readonly record struct Observation(Period Period, double Value);

/// <summary>At least one observation, all of one frequency and in ascending order. A missing value is left out.</summary>
internal sealed record Series(string Name, IReadOnlyList<Observation> Observations)
{
    /// <summary>If days were cut off the end, the first of them: its date shows that none is missing before it.</summary>
    public Period? NextDay { get; init; }

    public Frequency Frequency => First.Frequency;

    public Period First => Observations[0].Period;

    public Period Last => Observations[^1].Period;
}
