namespace EstimationPipeline.Reporting;

internal sealed record Chart(string Id, Phrase Title, Axis X, Axis Y, IReadOnlyList<Trace> Traces, Phrase? Note = null)
    : Block
{
    /// <summary>Spans the page, where other charts sit two to a row.</summary>
    public bool IsWide { get; init; }

    /// <summary>It asks for the place beside the findings.</summary>
    public bool IsHeadline { get; init; }

    public Chart Wide() => this with { IsWide = true };

    public Chart Headline() => this with { IsHeadline = true };
}

internal sealed record Axis(Phrase Title)
{
    /// <summary>Replaces the automatic ticks.</summary>
    public IReadOnlyList<(double Position, Phrase Label)>? Ticks { get; init; }

    public double Minimum { get; init; } = double.NaN;

    public double Maximum { get; init; } = double.NaN;

    public bool IsLogarithmic { get; init; }
}

internal enum Mark
{
    Line,
    Dashed,
    Dots,

    /// <summary>Bars that reach Y from zero, or from Z if it is given.</summary>
    Bars,

    /// <summary>The area between Y and Z.</summary>
    Band,

    /// <summary>Squares shaded by Z.</summary>
    Heat,
}

internal readonly record struct Point(double X, double Y, double Z = double.NaN)
{
    /// <summary>What X stands for, such as a period.</summary>
    public string? Label { get; init; }
}

/// <summary>A trace with an empty name stays out of the legend. A point that is not finite breaks the line.</summary>
internal sealed record Trace(Phrase Name, Mark Mark, IReadOnlyList<Point> Points)
{
    public static Trace Of<TItem>(
        Phrase name,
        Mark mark,
        IEnumerable<TItem> items,
        Func<TItem, Point> point,
        int? colour = null
    ) => new(name, mark, [.. items.Select(point)]) { Colour = colour };

    /// <summary>The colour of observed data.</summary>
    public const int Ink = -1;

    /// <summary>The colour of a background or a reference line.</summary>
    public const int Grey = -2;

    /// <summary>A place in the palette; by default, the trace's place in the chart.</summary>
    public int? Colour { get; init; }

    /// <summary>The traces as stacked bars: positive values pile up from zero, and negative ones down.</summary>
    public static Trace[] Stacked(IEnumerable<Trace> traces)
    {
        var ends = new Dictionary<(double X, bool IsUp), double>();
        return [.. traces.Select(trace => trace with { Mark = Mark.Bars, Points = [.. trace.Points.Select(Pile)] })];

        Point Pile(Point point)
        {
            if (!double.IsFinite(point.Y))
                return point;
            var start = ends.GetValueOrDefault((point.X, point.Y >= 0));
            return point with { Y = ends[(point.X, point.Y >= 0)] = start + point.Y, Z = start };
        }
    }
}
