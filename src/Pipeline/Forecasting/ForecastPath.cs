namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The values between which the outcome falls, with the probability <paramref name="Level"/>.</summary>
internal readonly record struct Band(double Level, double Lower, double Upper);

/// <summary>One period's central value, and its bands from the widest. Undated periods are 1, 2, 3.</summary>
internal sealed record ForecastStep(string Period, double Value, params Band[] Bands);

/// <summary>A variable's forecast, whoever made it, or the past that leads up to one.</summary>
internal sealed record ForecastPath(string Variable, Units Units, ForecastStep[] Steps)
{
    /// <summary>Values in the model's units, from the period <paramref name="first"/> on.</summary>
    public static ForecastPath From(Period first, string variable, IEnumerable<double> values) =>
        new(variable, Units.Model, [.. values.Select((value, step) => new ForecastStep($"{first + step}", value))]);

    /// <summary>Each conversion is increasing, so medians and the ends of bands stay what they are.</summary>
    public ForecastPath In(Units units, Labels labels)
    {
        double Of(double value) => labels[Variable].Convert(value, Units, units);
        Band Both(Band band) => new(band.Level, Of(band.Lower), Of(band.Upper));
        return new(
            Variable,
            units,
            [.. Steps.Select(step => new ForecastStep(step.Period, Of(step.Value), [.. step.Bands.Select(Both)]))]
        );
    }
}
