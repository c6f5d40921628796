namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>
/// What was known on a day. A value is known once its period ends. That of an <paramref name="Announced"/> series, such
/// as a target, is known once it begins.
/// </summary>
internal sealed record Publication(string[] Announced)
{
    public Dictionary<string, Series> KnownOn(DateOnly day, Dictionary<string, Series> series) =>
        series
            .Values.Select(item => Cut(day, item))
            .Where(item => item.Observations.Count > 0)
            .ToDictionary(item => item.Name);

    private Series Cut(DateOnly day, Series series)
    {
        var (all, isAnnounced) = (series.Observations, Announced.Contains(series.Name));
        var known = all.Count(value => (isAnnounced ? value.Period.FirstDay : value.Period.LastDay) <= day);
        Period? next = series.Frequency == Frequency.Daily && known < all.Count ? all[known].Period : null;
        return series with { Observations = [.. all.Take(known)], NextDay = next };
    }
}
