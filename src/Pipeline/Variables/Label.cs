namespace EstimationPipeline.Pipeline.Variables;

internal enum Units
{
    /// <summary>As the study's formula gives a variable, and as a model takes it: log(1.045), say.</summary>
    Model,

    /// <summary>As people quote it: 4.5.</summary>
    Quoted,
}

/// <summary>How a variable's value in the model follows from x, the quoted one.</summary>
internal enum Scale
{
    None,

    /// <summary>log(1 + x/100), or a difference of logs.</summary>
    LogPercent,

    /// <summary>x/100.</summary>
    Fraction,

    /// <summary>A sum or difference of log(1 + x/100) terms. 100 times it is near percentage points, but not equal.</summary>
    LogPoints,

    /// <summary>log(x).</summary>
    Log,
}

/// <summary>A variable's name and quoted unit. Every conversion between units is made here.</summary>
internal sealed record Label(Phrase Name, Phrase Unit, Scale Scale)
{
    /// <summary>The unit of values that stay as the model has them. It has no name if they need converting.</summary>
    public Phrase ModelUnit => Scale == Scale.None ? Unit : "";

    public double Convert(double value, Units from, Units to) =>
        from == to ? value
        : to == Units.Quoted ? Quoted(value)
        : InModel(value);

    /// <summary>The factor that converts parts of the move between two values, so that they still add up to it.</summary>
    public double Slope(double start, double end, Units from, Units to)
    {
        var step = Math.Abs(end - start) > 1e-7 ? end - start : 1e-7;
        return from == to || Scale == Scale.None
            ? 1
            : (Convert(start + step, from, to) - Convert(start, from, to)) / step;
    }

    public double InModel(double quoted) =>
        Scale switch
        {
            Scale.LogPercent => double.LogP1(quoted / 100),
            Scale.Fraction or Scale.LogPoints => quoted / 100,
            Scale.Log => Math.Log(quoted),
            _ => quoted,
        };

    public double Quoted(double inModel) =>
        Scale switch
        {
            Scale.LogPercent => 100 * double.ExpM1(inModel),
            Scale.Fraction or Scale.LogPoints => 100 * inModel,
            Scale.Log => Math.Exp(inModel),
            _ => inModel,
        };
}
