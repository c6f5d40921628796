namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The traces of forecasts that go on from the end of <paramref name="past"/>, which is in their units.</summary>
internal sealed class FanChart(Timeline time, ForecastPath past)
{
    /// <summary>The past, then the path inside its bands. A legend's names are for those two, and the widest band.</summary>
    public Trace[] Fan(ForecastPath path, int colour, Phrase pastName, Phrase name, Phrase bandName) =>
        [
            .. path.Steps[0].Bands.Select((_, band) => Band(band == 0 ? bandName : "", path, band, colour)),
            Past(pastName),
            Line(name, Mark.Line, path, colour),
        ];

    public Trace Past(Phrase name) =>
        Trace.Of(name, Mark.Line, past.Steps, step => time.At(step.Period, step.Value), Trace.Ink);

    public Trace Line(Phrase name, Mark mark, ForecastPath path, int colour) =>
        Trace.Of(
            name,
            mark,
            [past.Steps[^1], .. path.Steps],
            (ForecastStep step) => time.At(step.Period, step.Value),
            colour
        );

    public Trace Band(Phrase name, ForecastPath path, int band, int colour)
    {
        Point Ends(ForecastStep step) =>
            band < step.Bands.Length
                ? time.At(step.Period, step.Bands[band].Lower, step.Bands[band].Upper)
                : time.At(step.Period, step.Value, step.Value);
        return Trace.Of(name, Mark.Band, path.Steps.Prepend(past.Steps[^1]), Ends, colour);
    }
}
