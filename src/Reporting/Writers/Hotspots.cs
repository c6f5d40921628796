using OxyPlot;

namespace EstimationPipeline.Reporting.Writers;

/// <summary>A part of a drawing, in shares of its width and height, and what the pointer reads there.</summary>
internal sealed record Hotspot(double Left, double Top, double Width, double Height, string Text);

/// <summary>Finds the hotspots of a chart, once <paramref name="model"/> has been drawn and so knows its scales.</summary>
internal sealed class Hotspots(Chart chart, PlotModel model, Language language)
{
    /// <summary>The side of a lone point's hotspot, in pixels.</summary>
    private const int Reach = 8;

    private readonly OxyRect area = model.PlotArea;

    /// <summary>Where every trace runs from left to right, a strip gives all their values. Otherwise each point has its own.</summary>
    public Hotspot[] Find()
    {
        var traces = chart.Traces.Where(trace => !IsGuide(trace)).ToArray();
        var points =
            from trace in traces
            from point in trace.Points
            where double.IsFinite(point.X + point.Y) && !(trace.Mark == Mark.Heat && double.IsNaN(point.Z))
            let pixel = new ScreenPoint(model.Axes[0].Transform(point.X), model.Axes[1].Transform(point.Y))
            where pixel.X >= area.Left - 0.5 && pixel.X <= area.Right + 0.5
            select new Spot(trace, point, pixel);
        return [.. traces.All(IsOrdered) ? Strips(points) : Squares(points)];
    }

    private static bool IsGuide(Trace trace) =>
        trace is { Name.English: "", Mark: Mark.Line or Mark.Dashed, Points.Count: 2 };

    private static bool IsOrdered(Trace trace) =>
        trace.Mark != Mark.Heat && !trace.Points.Zip(trace.Points.Skip(1)).Any(pair => pair.Second.X <= pair.First.X);

    private IEnumerable<Hotspot> Strips(IEnumerable<Spot> spots)
    {
        var columns = spots
            .GroupBy(spot => spot.Point.X)
            .OrderBy(column => column.Key)
            .DistinctBy(column => (int)column.First().Pixel.X)
            .ToArray();
        double Edge(int next) =>
            next == 0 ? area.Left
            : next == columns.Length ? area.Right
            : (columns[next - 1].First().Pixel.X + columns[next].First().Pixel.X) / 2;
        return columns.Select(
            (column, place) =>
                Over(
                    new OxyRect(Edge(place), area.Top, Edge(place + 1) - Edge(place), area.Height),
                    [
                        column.Select(spot => spot.Point.Label).Max() ?? Reading(chart.X, column.Key),
                        .. column.Select(Value),
                    ]
                )
        );
    }

    /// <summary>Of points that overprint, the last drawn is read.</summary>
    private IEnumerable<Hotspot> Squares(IEnumerable<Spot> spots) =>
        from spot in spots
            .Reverse()
            .DistinctBy(spot => ((int)spot.Pixel.X / Reach, (int)spot.Pixel.Y / Reach))
            .Reverse()
        where spot.Pixel.Y >= area.Top - 0.5 && spot.Pixel.Y <= area.Bottom + 0.5
        let name = spot.Trace.Name.In(language)
        let side = spot.Trace.Mark == Mark.Heat ? 2.0 * Reach : Reach
        select Over(
            new OxyRect(spot.Pixel.X - side / 2, spot.Pixel.Y - side / 2, side, side),
            [
                spot.Trace.Mark == Mark.Heat ? Named(name, Number(spot.Point.Z)) : name,
                spot.Point.Label ?? Reading(chart.X, spot.Point.X),
                spot.Trace.Mark == Mark.Band ? Value(spot) : Reading(chart.Y, spot.Point.Y),
            ]
        );

    private Hotspot Over(OxyRect box, string[] lines) =>
        new(
            box.Left / model.Width,
            box.Top / model.Height,
            box.Width / model.Width,
            box.Height / model.Height,
            string.Join('\n', lines.Where(line => line.Length > 0))
        );

    private string Value(Spot spot)
    {
        var (_, y, z) = spot.Point;
        var value = spot.Trace.Mark switch
        {
            Mark.Band => Number(y) + new Phrase(" to ", " a ").In(language) + Number(z),
            Mark.Bars when double.IsFinite(z) => Number(y - z),
            _ => Tick(chart.Y, y),
        };
        return Named((spot.Trace.Name.English.Length > 0 ? spot.Trace.Name : chart.Y.Title).In(language), value);
    }

    private string Reading(Axis axis, double position) => Named(axis.Title.In(language), Tick(axis, position));

    private string Tick(Axis axis, double position) =>
        axis.Ticks?.FirstOrDefault(tick => tick.Position == position).Label?.In(language) ?? Number(position);

    private string Number(double value) =>
        (value + 0.0).ToString(Math.Abs(value) is >= 1000 and < 1e9 ? "0.##" : "G4", Phrase.Numbers(language));

    private static string Named(string name, string value) => name.Length > 0 ? $"{name}: {value}" : value;

    private sealed record Spot(Trace Trace, Point Point, ScreenPoint Pixel);
}
