namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>The [periods] and [rolling] sections.</summary>
internal sealed class PeriodsPlan
{
    private const int RowsPerFreeParameter = 4;

    private readonly (string Name, (Period, Period?) Bounds)[] named;
    private readonly Setting? rolling;
    private readonly int? window;
    private readonly int step;

    public PeriodsPlan(Study study, PreferenceModel model)
    {
        named = [.. study.Entries("periods").Select(entry => (entry.Key, Sample.Bounds(entry.Value)))];
        var free = model.Keys.Length - (model.Search.Range.Lower < model.Search.Range.Upper ? 1 : 2);
        FewestRows = RowsPerFreeParameter * Math.Max(2, free);
        rolling = study["rolling"]?.Only("window", "step");
        window = rolling?.Required("window").Integer(FewestRows, 100_000);
        step = rolling?["step"]?.Integer(1, 100_000) ?? 4;
    }

    public int FewestRows { get; }

    public IEnumerable<(string Name, int[] Rows)> Spans(Period[] periods) =>
        from span in named
        select (
            span.Name,
            Enumerable.Range(0, periods.Length).Where(row => Sample.Holds(span.Bounds, periods[row])).ToArray()
        );

    /// <summary>The rows of each window. The last one ends with the sample.</summary>
    public int[][] Windows(int rows)
    {
        if (window is not { } length)
            return [];
        if (length > rows)
        {
            throw rolling!.Error(
                $"too few rows: the window is {length} periods, and only {rows} have a complete state. Shorten it."
            );
        }

        var starts = Enumerable.Range(0, rows - length + 1).Where(start => (rows - length - start) % step == 0);
        return [.. starts.Select(start => Enumerable.Range(start, length).ToArray())];
    }
}
