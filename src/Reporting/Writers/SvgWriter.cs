using System.Globalization;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace EstimationPipeline.Reporting.Writers;

internal sealed record Drawing(string Svg, Hotspot[] Hotspots);

/// <summary>Draws a chart as an SVG element that scales with its container.</summary>
internal static class SvgWriter
{
    // Okabe and Ito's palette, which colour-blind readers can tell apart, and two darker tones.
    private static readonly OxyColor[] Palette =
    [
        .. new[] { "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A", "#8C6D31" }.Select(
            OxyColor.Parse
        ),
    ];

    private static readonly OxyColor Ink = OxyColor.Parse("#1F2933");
    private static readonly OxyColor Grey = OxyColor.Parse("#9AA5B1");

    public static Drawing Write(Chart chart, Language language)
    {
        var model = new PlotModel
        {
            Culture = new CultureInfo("") { NumberFormat = Phrase.Numbers(language) },
            DefaultFont = "Arial",
            TextColor = Ink,
            Background = OxyColors.White,
            PlotAreaBorderColor = Grey,
            PlotAreaBorderThickness = new OxyThickness(1, 0, 0, 1),
        };
        model.Axes.Add(Draw(chart.X, AxisPosition.Bottom, language));
        model.Axes.Add(Draw(chart.Y, AxisPosition.Left, language));
        List<(string, Mark, OxyColor)> named = [];
        foreach (var (index, trace) in chart.Traces.Index())
        {
            var colour = (trace.Colour ?? index) switch
            {
                Trace.Ink => Ink,
                Trace.Grey => Grey,
                var place => Palette[place % Palette.Length],
            };
            var series = Draw(trace, colour);
            var name = Literal(trace.Name.In(language));
            var shades = trace.Points.Select(point => point.Z).Where(double.IsFinite);
            if (trace.Mark == Mark.Heat)
                model.Axes.Add(ColourAxis(name, [.. shades.DefaultIfEmpty()]));
            else if (name.Length > 0)
                named.Add((name, trace.Mark, series is AreaSeries band ? band.Fill : colour));
            model.Series.Add(series);
        }

        // The drawing grows by its legend, which so never takes room from the plot.
        var width = chart.IsWide ? 920 : 460;
        var legend = new Legend(named, width);
        var height = (chart.IsWide ? 315 : 265) + Math.Max(24, legend.Height);
        model.Padding = new OxyThickness(6, 10 + legend.Height, 18, 6);
        using var bytes = new MemoryStream();
        using (var canvas = new SvgRenderContext(bytes, width, height, false, new HelveticaMetrics(), model.Background))
        {
            ((IPlotModel)model).Update(true);
            ((IPlotModel)model).Render(canvas, new OxyRect(0, 0, width, height));
            legend.Draw(canvas, Ink);
            canvas.Complete();
            canvas.Flush();
        }

        var svg = XElement.Load(new MemoryStream(bytes.ToArray()));
        var viewBox = FormattableString.Invariant($"0 0 {width} {height}");
        return new Drawing(Finish(svg, chart, language, viewBox), new Hotspots(chart, model, language).Find());
    }

    /// <summary>OxyPlot reads ^{ and _{ as markup.</summary>
    private static string Literal(string text) =>
        XmlText
            .Clean(text)
            .Replace("^{", "^\u200B{", StringComparison.Ordinal)
            .Replace("_{", "_\u200B{", StringComparison.Ordinal);

    private static string Finish(XElement svg, Chart chart, Language language, string viewBox)
    {
        svg.SetAttributeValue("viewBox", viewBox);
        svg.SetAttributeValue("role", "img");
        svg.AddFirst(new XElement(svg.Name.Namespace + "title", Literal(chart.Title.In(language))));

        // Charts share one page, so their clip paths need distinct ids.
        foreach (var attribute in svg.Descendants().Attributes())
        {
            if (attribute.Name.LocalName is "id" or "clip-path")
                attribute.Value = attribute.Value.Replace("clipPath", $"{chart.Id}-clip", StringComparison.Ordinal);
            else if (attribute.Name.LocalName == "font-family")
                attribute.Value = "Helvetica, Arial, sans-serif";
        }

        return svg.ToString(SaveOptions.DisableFormatting);
    }

    private static LinearColorAxis ColourAxis(string title, double[] values) =>
        new()
        {
            Minimum = values.Min(),
            Maximum = Math.Max(values.Max(), values.Min() + 1e-9),
            MinorTickSize = 0,
            IntervalLength = 40,
            Position = AxisPosition.Right,
            Palette = OxyPalettes.Viridis(48),
            Title = title,
            InvalidNumberColor = OxyColors.White,
            AxisTitleDistance = 8,
        };

    private static OxyPlot.Axes.Axis Draw(Axis source, AxisPosition position, Language language)
    {
        OxyPlot.Axes.Axis axis = source switch
        {
            { Ticks: { } ticks } => new LabelledAxis(
                ticks
                    .DistinctBy(tick => tick.Position)
                    .ToDictionary(tick => tick.Position, tick => Literal(tick.Label.In(language)))
            ),
            { IsLogarithmic: true } => new LogarithmicAxis(),
            _ => new LinearAxis(),
        };
        var isVertical = position == AxisPosition.Left;
        axis.Position = position;
        axis.Title = source.Title.In(language) is { Length: > 0 } title ? Literal(title) : null;
        axis.Minimum = source.Minimum;
        axis.Maximum = source.Maximum;
        axis.MinimumPadding = axis.MaximumPadding = isVertical ? 0.05 : 0.02;
        axis.IntervalLength = isVertical ? 36 : 60;
        axis.AxisTitleDistance = 8;
        axis.MinorTickSize = 0;
        axis.MajorTickSize = 4;
        axis.TicklineColor = Grey;
        axis.MajorGridlineStyle = isVertical ? LineStyle.Solid : LineStyle.None;
        axis.MajorGridlineColor = OxyColor.Parse("#E8ECF0");
        return axis;
    }

    private static Series Draw(Trace trace, OxyColor colour)
    {
        var finite = trace.Points.Where(point => double.IsFinite(point.X) && double.IsFinite(point.Y)).ToArray();
        switch (trace.Mark)
        {
            case Mark.Band:
                var band = new AreaSeries
                {
                    Fill = OxyColor.FromAColor(45, colour),
                    Color = OxyColors.Transparent,
                    Color2 = OxyColors.Transparent,
                };
                band.Points.AddRange(finite.Select(point => new DataPoint(point.X, point.Y)));
                band.Points2.AddRange(finite.Select(point => new DataPoint(point.X, point.Z)));
                return band;
            case Mark.Bars:
                var bars = new RectangleBarSeries { FillColor = colour, StrokeThickness = 0 };
                var half = 0.4 * LeastStep([.. trace.Points.Select(point => point.X).Where(double.IsFinite)]);
                foreach (var point in finite)
                {
                    var start = double.IsFinite(point.Z) ? point.Z : 0;
                    bars.Items.Add(new RectangleBarItem(point.X - half, start, point.X + half, point.Y));
                }

                return bars;
            case Mark.Dots:
                // A scatter series would take its colours from a heat map's axis.
                var dots = new LineSeries
                {
                    LineStyle = LineStyle.None,
                    Color = OxyColors.Transparent,
                    MarkerType = MarkerType.Circle,
                    MarkerFill = colour,
                    MarkerSize =
                        finite.Length > 200 ? 1.3
                        : finite.Length > 3 ? 2.8
                        : 4.5,
                };
                dots.Points.AddRange(finite.Select(point => new DataPoint(point.X, point.Y)));
                return dots;
            case Mark.Heat:
                var width = HalfStep(finite.Select(point => point.X));
                var height = HalfStep(finite.Select(point => point.Y));
                var cells = new RectangleSeries();
                foreach (var (x, y, z) in finite.Where(point => double.IsFinite(point.Z)))
                    cells.Items.Add(new RectangleItem(x - width, x + width, y - height, y + height, z));
                return cells;
            default:
                var line = new LineSeries
                {
                    Color = colour,
                    StrokeThickness = 1.8,
                    Dashes = trace.Mark == Mark.Dashed ? [5, 3] : null,
                };
                foreach (var (x, y, _) in trace.Points)
                    line.Points.Add(double.IsFinite(y) ? new DataPoint(x, y) : DataPoint.Undefined);
                return line;
        }
    }

    /// <summary>A little over half the grid's step, so that no seam shows between cells.</summary>
    private static double HalfStep(IEnumerable<double> positions) =>
        0.53 * LeastStep([.. positions.Distinct().Order()]);

    private static double LeastStep(double[] positions) =>
        positions.Zip(positions.Skip(1), (from, to) => Math.Abs(to - from)).DefaultIfEmpty(1).Min();

    /// <summary>OxyPlot's own measurer works in points and SVG in pixels, which makes labels overlap.</summary>
    private sealed class HelveticaMetrics() : PdfRenderContext(0, 0, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            StandardFonts.Helvetica.RegularFont.Measure(text ?? "", fontSize, out var width, out _);
            return new OxySize(1.05 * width + 2, 1.2 * fontSize);
        }
    }

    private sealed class LabelledAxis(Dictionary<double, string> labels) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues
        )
        {
            majorLabelValues = majorTickValues = [
                .. labels.Keys.Where(position => position >= ClipMinimum && position <= ClipMaximum),
            ];
            minorTickValues = [];
        }

        protected override string FormatValueOverride(double x) => labels.GetValueOrDefault(x, "");
    }
}
