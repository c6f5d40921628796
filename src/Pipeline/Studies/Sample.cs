namespace EstimationPipeline.Pipeline.Studies;

/// <summary>Consecutive periods, both ends included.</summary>
internal sealed record Sample(Period First, Period Last)
{
    private const string Latest = "latest";

    public Frequency Frequency => First.Frequency;

    public int Count => Last - First + 1;

    public IEnumerable<Period> Periods => Enumerable.Range(0, Math.Max(0, Count)).Select(index => First + index);

    /// <summary>Reads "2001Q3:2010Q2". With "2001Q3:" or "2001Q3:latest", the last period is null.</summary>
    public static (Period First, Period? Last) Bounds(Setting setting)
    {
        if (
            setting.Text().Split(':') is not [var from, var to]
            || Period.TryParse(from) is not { Frequency: not Frequency.Daily } first
        )
        {
            throw setting.Error(
                "expected the first and last period, as in \"2001Q3:2010Q2\", \"2001-07:2010-06\" or \"2001:2010\"."
            );
        }

        if (to.Trim() is "" or Latest)
            return (first, null);
        if (Period.TryParse(to) is not { } last || last.Frequency != first.Frequency)
            throw setting.Error($"'{to}' is not a {first.Frequency.Name()} period like {first}.");
        return last >= first
            ? (first, last)
            : throw setting.Error($"it ends in {last}, before it starts in {first}. Swap them.");
    }

    /// <summary>Whether it runs to the last period with any data, where some variables may be missing.</summary>
    public static bool IsRagged(Setting setting) => setting.Text().TrimEnd().EndsWith(Latest, StringComparison.Ordinal);

    /// <summary>Whether a period ends within bounds, which may be of another frequency.</summary>
    public static bool Holds((Period First, Period? Last) bounds, Period period) =>
        period.LastDay >= bounds.First.FirstDay && !(period.LastDay > bounds.Last?.LastDay);

    public bool Contains(Period period) => period >= First && period <= Last;

    public override string ToString() => $"{First}:{Last}";
}
