namespace EstimationPipeline.Pipeline.Chapters;

/// <summary>Periods as a model's files write them: dates, or 1, 2, 3 if its data have none.</summary>
internal sealed record Timeline(bool IsDated)
{
    /// <summary>Dates sort as text, and 9 comes before 10.</summary>
    public static IComparer<string> Order { get; } =
        Comparer<string>.Create(
            (one, other) => one.Length != other.Length ? one.Length - other.Length : string.CompareOrdinal(one, other)
        );

    public static Timeline StartingIn(string period) => new(period != "1");

    /// <summary>"2026Q3", or "period 68".</summary>
    public Phrase When(string period) => IsDated ? period : new Phrase($"period {period}", $"o período {period}");

    public Point At(string period, double y, double z = double.NaN) =>
        new(IsDated ? Period.Parse(period).Time : Sheet.ParseNumber(period)!.Value, y, z) { Label = period };

    public Chart Chart(string id, Phrase title, Phrase unit, Phrase? note, params Trace[] traces)
    {
        var chart = IsDated
            ? Plots.OverTime(id, title, unit, traces)
            : new(id, title, new(Words.Period), new(unit), traces);
        return chart with { Note = note };
    }
}
