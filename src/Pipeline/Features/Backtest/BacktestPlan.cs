namespace EstimationPipeline.Pipeline.Features;

/// <summary>The [backtest] section: the origins, and what was known at each.</summary>
internal sealed record BacktestPlan(
    Setting Setting,
    Period First,
    int Horizon,
    int Step,
    int? Window,
    string[] Announced
)
{
    public static BacktestPlan Read(Study study)
    {
        var setting = study["backtest"]!.Only("first", "horizon", "step", "window", "announced");
        string[] series = [.. study.Entries("series").Select(entry => entry.Key)];
        return new(
            setting,
            setting.Required("first").Period(Sample.Bounds(study.Required("sample", "[backtest]")).First.Frequency),
            setting["horizon"]?.Integer(1, 400) ?? 4,
            setting["step"]?.Integer(1, 1000) ?? 1,
            setting["window"]?.Integer(2, 100_000),
            [.. setting["announced"]?.Items().Select(item => item.Choice(series)) ?? []]
        );
    }

    /// <summary>The sample of each forecast, which ends at its origin.</summary>
    public Sample[] Samples(Sample whole)
    {
        var samples =
            from origin in whole.Periods.SkipLast(1)
            where origin >= First && (origin - First) % Step == 0
            select new Sample(origin - whole.First >= Window ? origin - Window.Value + 1 : whole.First, origin);
        return samples.Any()
            ? [.. samples]
            : throw Setting["first"]!.Error(
                $"no origin falls before the sample's end, {whole.Last}. Choose an earlier one."
            );
    }

    public Dictionary<string, Series> KnownAt(Period origin, Dictionary<string, Series> series) =>
        series
            .Values.Select(item => Cut(origin, item))
            .Where(item => item.Observations.Count > 0)
            .ToDictionary(item => item.Name);

    /// <summary>A value is known once its period ends; that of an announced series, such as a target, once it begins.</summary>
    private Series Cut(Period origin, Series series)
    {
        var (all, isAnnounced) = (series.Observations, Announced.Contains(series.Name));
        var known = all.Count(value => (isAnnounced ? value.Period.FirstDay : value.Period.LastDay) <= origin.LastDay);
        Period? next = series.Frequency == Frequency.Daily && known < all.Count ? all[known].Period : null;
        return series with { Observations = [.. all.Take(known)], NextDay = next };
    }
}
