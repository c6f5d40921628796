using OxyPlot;

namespace EstimationPipeline.Reporting.Writers;

/// <summary>A chart's legend, in rows above the plot. Names are spaced for a font a fifth wider than Helvetica, as Verdana is.</summary>
internal sealed class Legend
{
    private const double FontSize = 12;
    private const double RowHeight = 16;
    private const double Margin = 8;
    private const double SymbolWidth = 22;

    private readonly List<(ScreenPoint Place, string[] Lines, Mark Mark, OxyColor Colour)> entries = [];

    public Legend(IEnumerable<(string Name, Mark Mark, OxyColor Colour)> traces, double width)
    {
        var (left, top) = (Margin, Margin);
        foreach (var (name, mark, colour) in traces)
        {
            var lines = Wrap(name, width - 2 * Margin - SymbolWidth);
            var length = SymbolWidth + lines.Max(Width);
            if (left > Margin && left + length > width - Margin)
                (left, top) = (Margin, Height);
            entries.Add((new ScreenPoint(left, top), lines, mark, colour));
            (left, Height) = (left + length + Margin / 2, Math.Max(Height, top + RowHeight * lines.Length));
        }
    }

    public double Height { get; }

    public void Draw(IRenderContext canvas, OxyColor ink)
    {
        const EdgeRenderingMode smooth = EdgeRenderingMode.PreferGeometricAccuracy;
        foreach (var (place, lines, mark, colour) in entries)
        {
            var (x, y) = (place.X, place.Y + RowHeight / 2);
            double[]? dashes = mark == Mark.Dashed ? [4, 2] : null;
            if (mark is Mark.Line or Mark.Dashed)
                canvas.DrawLine([new(x, y), new(x + 18, y)], colour, 1.8, smooth, dashes, LineJoin.Miter);
            else if (mark == Mark.Dots)
                canvas.DrawEllipse(new OxyRect(x + 8, y - 3.5, 7, 7), colour, OxyColors.Undefined, 0, smooth);
            else
                canvas.DrawRectangle(new OxyRect(x, y - 5, 18, 10), colour, OxyColors.Undefined, 0, smooth);
            foreach (var (row, line) in lines.Index())
            {
                var at = new ScreenPoint(x + SymbolWidth, y + row * RowHeight);
                canvas.DrawText(at, line, ink, "Arial", FontSize, verticalAlignment: VerticalAlignment.Middle);
            }
        }
    }

    private static double Width(string text)
    {
        // A letter that Helvetica's table lacks counts as a wide one.
        var known = string.Concat(text.Select(letter => letter < 256 ? letter : 'M'));
        StandardFonts.Helvetica.RegularFont.Measure(known, FontSize, out var width, out _);
        return 1.2 * width;
    }

    /// <summary>Breaks at spaces, or within a word that is too long by itself.</summary>
    private static string[] Wrap(string text, double room)
    {
        if (Width(text) <= room)
            return [text];
        var fits = Enumerable.Range(1, text.Length).TakeWhile(length => Width(text[..length]) <= room).Count();
        var end = text.LastIndexOf(' ', fits) is > 0 and var space
            ? space
            : fits - (char.IsLowSurrogate(text[fits]) ? 1 : 0);
        return [text[..end], .. Wrap(text[end..].TrimStart(), room)];
    }
}
