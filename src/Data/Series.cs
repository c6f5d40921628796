namespace EstimationPipeline.Data;

internal readonly record struct Observation(Period Period, double Value);

/// <summary>At least one observation, all of one frequency and in ascending order. A missing value is left out.</summary>
internal sealed record Series(string Name, IReadOnlyList<Observation> Observations)
{
    public Frequency Frequency => First.Frequency;

    public Period First => Observations[0].Period;

    public Period Last => Observations[^1].Period;
}
