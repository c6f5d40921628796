namespace EstimationPipeline.Data;

internal readonly record struct Observation(Period Period, double Value);

/// <summary>What was said on <paramref name="Date"/> of a period: a survey's forecast, or one vintage of a figure.</summary>
internal readonly record struct Statement(DateOnly Date, Period Period, double Value);

/// <summary>At least one observation, all of one frequency and in ascending order. A missing value is left out.</summary>
internal sealed record Series(string Name, IReadOnlyList<Observation> Observations)
{
    /// <summary>If days were cut off the end, the first of them: its date shows that none is missing before it.</summary>
    public Period? NextDay { get; init; }

    /// <summary>For a dated series, all that was said, in order of date. Its observations are the latest for each period.</summary>
    public IReadOnlyList<Statement> Statements { get; private init; } = [];

    /// <summary>Its periods are the days on which meetings' decisions take effect, and each value holds until the next.</summary>
    public bool IsByMeeting { get; private init; }

    public Frequency Frequency => First.Frequency;

    public Period First => Observations[0].Period;

    public Period Last => Observations[^1].Period;

    /// <summary>The last period with an outcome, as against a forecast; null if it has only forecasts.</summary>
    public Period? LastOutcome =>
        Statements.Count == 0
            ? Last
            : Statements.Where(said => said.Period.LastDay <= said.Date).Max(said => (Period?)said.Period);

    public static Series OfStatements(string name, IEnumerable<Statement> statements, bool isByMeeting)
    {
        Statement[] ordered = [.. statements.OrderBy(said => said.Date)];
        var latest = ordered.GroupBy(said => said.Period, (period, all) => new Observation(period, all.Last().Value));
        return new(name, [.. latest.OrderBy(item => item.Period)]) { Statements = ordered, IsByMeeting = isByMeeting };
    }
}
