namespace EstimationPipeline.Data.Services;

/// <summary>Turns a service's dated values into a series, without the future or any unfinished month or quarter.</summary>
internal static class Sampling
{
    public delegate IEnumerable<Observation> Rule(SortedDictionary<DateOnly, double> values, DateOnly today);

    /// <summary>The rules that a source can end with.</summary>
    public static IReadOnlyDictionary<string, Rule> ByName { get; } =
        new Dictionary<string, Rule>
        {
            ["daily"] = AsPublished,
            ["monthly-mean"] = (values, today) => Means(values, today, Frequency.Monthly),
            ["quarterly-mean"] = (values, today) => Means(values, today, Frequency.Quarterly),
        };

    /// <summary>At the frequency that the dates' spacing shows.</summary>
    public static IEnumerable<Observation> AsPublished(SortedDictionary<DateOnly, double> values, DateOnly today)
    {
        var frequency = FrequencyOf(values);
        return values
            .Select(pair => new Observation(Period.Containing(pair.Key, frequency), pair.Value))
            .Where(item =>
                frequency is Frequency.Annual or Frequency.Daily
                    ? item.Period.FirstDay <= today
                    : item.Period.LastDay < today
            );
    }

    public static IEnumerable<Observation> MonthEnds(SortedDictionary<DateOnly, double> values, DateOnly today) =>
        Finished(values, today, Frequency.Monthly).Select(month => new Observation(month.Key, month.Last().Value));

    private static IEnumerable<Observation> Means(
        SortedDictionary<DateOnly, double> values,
        DateOnly today,
        Frequency frequency
    ) =>
        FrequencyOf(values) is var published && published != Frequency.Daily
            ? throw new FetchException(
                $"this series is {published.Name()}, so it has no mean of days. Fetch it as it is, and convert it in [variables]."
            )
            : Finished(values, today, frequency)
                .Select(period => new Observation(period.Key, period.Average(pair => pair.Value)));

    private static Frequency FrequencyOf(SortedDictionary<DateOnly, double> values) =>
        values.Count == 0 ? Frequency.Daily : Reading.Spacing.Infer([.. values.Keys]);

    /// <summary>The days of each period. The last period counts only if it is over and no later value is due in it.</summary>
    private static IEnumerable<IGrouping<Period, KeyValuePair<DateOnly, double>>> Finished(
        SortedDictionary<DateOnly, double> values,
        DateOnly today,
        Frequency frequency
    )
    {
        var known = values.Where(pair => pair.Key <= today).ToArray();
        foreach (var period in known.GroupBy(pair => Period.Containing(pair.Key, frequency)))
        {
            var last = period.Last().Key;
            var isDue = Enumerable
                .Range(1, period.Key.LastDay.DayNumber - last.DayNumber)
                .Any(days => last.AddDays(days).DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday));
            if (period.Key.LastDay < today && (last < known[^1].Key || !isDue))
                yield return period;
        }
    }
}
