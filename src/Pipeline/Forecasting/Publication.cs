namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>When a series' values become public: some days after their date, or on the next of some weekday.</summary>
internal sealed record Release(int Days = 0, DayOfWeek? Weekday = null, bool IsAnnounced = false)
{
    public static readonly string[] Keys = ["published_after", "announced"];

    /// <summary>From an entry of [series] or [panels].</summary>
    public static Release Read(Setting entry)
    {
        var (delay, isAnnounced) = (entry["published_after"], entry["announced"]?.Flag() ?? false);
        if (isAnnounced && delay is not null)
            throw delay.Error("an announced series is known from its period's start. Remove one of the two.");
        return delay?.Value is string
            ? new(
                Weekday: Enum.Parse<DayOfWeek>(
                    delay.Choice([.. Enum.GetValues<DayOfWeek>().Select(day => Sheet.Format(day))]),
                    ignoreCase: true
                )
            )
            : new(delay?.Integer(0, 3660) ?? 0, IsAnnounced: isAnnounced);
    }

    public DateOnly After(DateOnly date) =>
        date.AddDays(Weekday is { } day ? (day - date.DayOfWeek + 6) % 7 + 1 : Days);

    /// <summary>A value that is set in advance, such as a target, is known once its period begins.</summary>
    public DateOnly Of(Period period) => IsAnnounced ? period.FirstDay : After(period.LastDay);
}

/// <summary>The one answer to "what was known on this day?", for a run's own day and for each origin of a backtest.</summary>
internal sealed class Publication(Study study, params string[] announced)
{
    private readonly Dictionary<string, Release> releases = study
        .Entries("series")
        .ToDictionary(
            entry => entry.Key,
            entry => announced.Contains(entry.Key) ? new(IsAnnounced: true) : Release.Read(entry.Value)
        );

    public Dictionary<string, Series> KnownOn(DateOnly day, Dictionary<string, Series> series) =>
        series.Values.Select(item => KnownOn(day, item)).OfType<Series>().ToDictionary(item => item.Name);

    /// <summary>Null if none of it was.</summary>
    public Series? KnownOn(DateOnly day, Series series)
    {
        var release = releases[series.Name];
        if (series.Statements.Count == 0)
            return Truncated(series, series.Observations.Count(value => release.Of(value.Period) <= day));
        return series.Statements.Where(said => release.After(said.Date) <= day).ToArray() is [_, ..] known
            ? Series.OfStatements(series.Name, known, series.IsByMeeting)
            : null;
    }

    /// <summary>The first values of a series that is not dated; null if there is none.</summary>
    public static Series? Truncated(Series series, int count)
    {
        var all = series.Observations;
        var next = series.Frequency == Frequency.Daily && count < all.Count ? all[count].Period : series.NextDay;
        return count == 0 ? null : series with { Observations = [.. all.Take(count)], NextDay = next };
    }

    /// <summary>The day on which the last of these values came out. A year's value may be a target, so it counts only among years.</summary>
    public DateOnly LastDay(IEnumerable<Series> series)
    {
        DateOnly Day(Series own) =>
            own.Statements is [.., var said] ? releases[own.Name].After(said.Date) : releases[own.Name].Of(own.Last);
        return series.Max(own => (own.Statements.Count > 0 || own.Frequency != Frequency.Annual, Day(own))).Item2;
    }

    /// <summary>Whether a dated series' last statement is older than `stale_after` days, or by default than two of its usual intervals.</summary>
    public bool IsStale(Series series, DateOnly day)
    {
        int[] days = [.. series.Statements.Select(said => said.Date.DayNumber).Distinct()];
        var intervals = days.Zip(days.Skip(1), (earlier, later) => later - earlier).Order().ToArray();
        var usual = intervals.Length > 0 ? Math.Max(14, 2 * intervals[intervals.Length / 2]) : 366;
        var limit = study["series"]![series.Name]!["stale_after"]?.Integer(0, 100_000) ?? usual;
        return days.Length > 0
            && day.DayNumber - releases[series.Name].After(series.Statements[^1].Date).DayNumber > limit;
    }
}
