namespace EstimationPipeline.Pipeline.Chapters;

/// <summary>Charts over time.</summary>
internal static class Plots
{
    /// <summary>The most charts of a kind in a chapter; the files have the rest.</summary>
    public const int MostCharts = 12;

    public static Trace Series<TRow>(
        Phrase name,
        Mark mark,
        IEnumerable<TRow> rows,
        Func<TRow, (Period When, double Value)> point,
        int? colour = null
    ) => Trace.Of(name, mark, rows.Select(point), item => At(item.When, item.Value), colour);

    public static Trace Band<TRow>(
        Phrase name,
        IEnumerable<TRow> rows,
        Func<TRow, (Period When, double Lower, double Upper)> point
    ) => new(name, Mark.Band, [.. rows.Select(point).Select(item => At(item.When, item.Lower, item.Upper))]);

    /// <summary>A chart whose horizontal axis is marked in whole years.</summary>
    public static Chart OverTime(string id, Phrase title, Phrase unit, params Trace[] traces)
    {
        var times = traces.SelectMany(trace => trace.Points).Select(point => point.X).DefaultIfEmpty(0).ToArray();
        var (first, last) = ((int)Math.Ceiling(times.Min()), (int)times.Max());
        var step = new[] { 1, 2, 5, 10, 20, 50, 100 }.FirstOrDefault(years => (last - first) / years < 8, 500);
        var years = Enumerable.Range(first, Math.Max(0, last - first + 1)).Where(year => year % step == 0);
        return new Chart(
            id,
            title,
            new Axis("") { Ticks = [.. years.Select(year => ((double)year, (Phrase)$"{year}"))] },
            new Axis(unit),
            traces
        );
    }

    private static Point At(Period when, double y, double z = double.NaN) => new(when.Time, y, z) { Label = $"{when}" };
}
