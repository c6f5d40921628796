namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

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
    public static BacktestPlan Read(Study study, params string[] otherKeys)
    {
        var setting = study["backtest"]!.Only(["first", "horizon", "step", "window", "announced", .. otherKeys]);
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

    /// <summary>Does some work for one origin, and names the origin if the input is at fault.</summary>
    public static T At<T>(Period origin, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException fault)
        {
            throw new InputException($"at the forecast origin {origin}: {fault.Message}");
        }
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

    /// <summary>A warning for each setting that changes nothing.</summary>
    public IEnumerable<Phrase> Idle(Sample whole, Dictionary<string, Series> series)
    {
        if (Window >= whole.Count - 1)
        {
            yield return Words.NoEffect(
                Setting["window"]!,
                new("no origin has more periods", "nenhuma origem tem mais períodos")
            );
        }

        foreach (var name in Announced.Where(name => series.GetValueOrDefault(name)?.Frequency >= whole.Frequency))
        {
            yield return Words.NoEffect(
                Setting["announced"]!,
                Phrase.Of(
                    $"no period of {name} runs past an origin",
                    $"nenhum período de {name} vai além de uma origem"
                )
            );
        }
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
