namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>A value that continues a series, and the source that gave it.</summary>
internal readonly record struct ContinuedValue(Period Period, double Value, string Source);

/// <summary>
/// How a raw series goes on past its data, in its own quoted units. Each period takes its value from the first source
/// that has one: another series, a table of periods or meetings, numbers, or one of the plain defaults.
/// </summary>
internal sealed class Continuation
{
    /// <summary>The series' last value.</summary>
    public const string Last = "last";

    /// <summary>The mean of the same season over the last years.</summary>
    public const string Usual = "usual";

    /// <summary>The source of values that the study itself gives.</summary>
    public const string Stated = "stated";

    private const int UsualYears = 5;

    private readonly HashSet<string> series;
    private readonly Setting[] sources;
    private readonly double? growth;

    /// <summary>The series that gives the value in force before the first meeting of the sources.</summary>
    private readonly string? before;

    public Continuation(string name, Setting setting, Study study)
    {
        series = [.. study.Entries("series").Select(entry => entry.Key)];
        (Name, Setting) = (setting.With(name).Choice([.. series]), setting);
        var hasOptions = setting.IsTable && setting["values"] is not null;
        var values = hasOptions ? setting.Only("values", "growth", "before")["values"]! : setting;
        growth = hasOptions ? setting["growth"]?.Number(-99, 1000) : null;
        before = hasOptions ? setting["before"]?.Choice([.. series]) : null;
        sources = values.IsList && values.SomeItems().All(IsNumber) ? [values] : [.. values.SomeItems()];
        foreach (var source in sources)
        {
            if (source.Value is string)
                source.Choice([.. series.Except([name]), Last, Usual]);
            foreach (
                var number in source.IsTable ? source.Entries.Values
                : source.Value is string ? []
                : source.SomeItems()
            )
            {
                number.Number();
            }

            foreach (var (key, value) in source.IsTable ? source.Entries : [])
            {
                if (Period.TryParse(key) is null && Meeting.TryParse(key) is null)
                    throw value.Error($"'{key}' is neither a period, such as 2026-11, nor a meeting, such as 2026-R7.");
            }
        }
    }

    private Continuation(Continuation other, IEnumerable<Setting> sources) =>
        (Name, Setting, series, growth, before, this.sources) = (
            other.Name,
            other.Setting,
            other.series,
            other.growth,
            other.before,
            [.. sources]
        );

    public string Name { get; }

    public Setting Setting { get; }

    /// <summary>Whether the study gives any of its values, which are then for one day's forecast alone.</summary>
    public bool HasStatedValues => sources.Any(source => source.Value is not string);

    /// <summary>The other series that it takes values from.</summary>
    public IEnumerable<string> Surveys =>
        sources.Select(source => source.Value).OfType<string>().Where(name => !IsDefault(name));

    /// <summary>Whether it has only the plain defaults.</summary>
    public bool IsPlain => !HasStatedValues && !Surveys.Any();

    /// <summary>With only the sources that can be consulted on any day.</summary>
    public Continuation Repeatable() => new(this, sources.Where(source => source.Value is string));

    /// <summary>With the last value as the source of last resort.</summary>
    public Continuation Exhaustive() => new(this, sources.Append(Setting.With(Last)));

    public bool IsDefault(string source) => source is Last or Usual && !series.Contains(source);

    /// <summary>The values after the last of <paramref name="target"/>, up to the first that no source has or to <paramref name="lastDay"/>.</summary>
    public List<ContinuedValue> After(Series target, DateOnly lastDay, Knowledge known, Action<Phrase> warn)
    {
        var lookups = Lookups(target, known);
        List<ContinuedValue> values = [];
        for (var period = target.Last + 1; period.FirstDay <= lastDay; period += 1)
        {
            if (lookups.Select(lookup => lookup(period)).FirstOrDefault(value => value is not null) is not { } found)
                break;
            values.Add(found);
        }

        foreach (var (key, value) in sources.Where(source => source.IsTable).SelectMany(source => source.Entries))
        {
            var period = PeriodOf(key, value, known);
            if (period.LastDay <= target.Last.LastDay)
            {
                warn(
                    Words.NoEffect(
                        value,
                        Phrase.Of($"{Name} already has data for it", $"{Name} já tem dados para isso")
                    )
                );
            }
            else if (period.FirstDay > lastDay)
            {
                warn(
                    Words.NoEffect(
                        value,
                        new("it lies beyond the periods that are filled in", "fica além dos períodos preenchidos")
                    )
                );
            }
            else if (period.FirstDay > (target.Last + values.Count).LastDay)
            {
                throw value.Error(
                    $"nothing gives {Name} in all of {target.Last + values.Count + 1}, so this value is not reached. Add one, or another source."
                );
            }
        }

        return values;
    }

    private static bool IsNumber(Setting setting) => setting.Value is long or double;

    private static Period PeriodOf(string key, Setting place, Knowledge known) =>
        Meeting.TryParse(key) is { } meeting ? known.Calendar.InForce(meeting, place) : Period.Parse(key);

    /// <summary>Decisions by meeting are merged, since one period may need those of several sources.</summary>
    private List<Func<Period, ContinuedValue?>> Lookups(Series target, Knowledge known)
    {
        List<Func<Period, ContinuedValue?>> lookups = [];
        SortedDictionary<Period, ContinuedValue> decisions = [];
        foreach (var source in sources)
        {
            var (values, isByMeeting) = Values(source, target, known);
            if (isByMeeting && decisions.Count == 0)
                lookups.Add(period => MeanOfDays(decisions, period));
            if (isByMeeting)
                Array.ForEach(values, value => decisions.TryAdd(value.Period, value));
            else if (values.Length > 0)
                lookups.Add(Lookup(source, values, target));
        }

        if (before is null)
            return lookups;
        var first =
            decisions.Count > 0
                ? decisions.Keys.First()
                : throw Setting["before"]!.Error("this has no effect, since no value is given by meeting. Remove it.");
        if (
            known
                .Series.GetValueOrDefault(before)
                ?.Observations.Where(item => item.Period.LastDay < first.FirstDay)
                .ToArray()
            is [.., var last]
        )
        {
            decisions[first - 366] = new(first - 366, last.Value, before);
        }

        return lookups;
    }

    private (ContinuedValue[] Values, bool IsByMeeting) Values(Setting source, Series target, Knowledge known)
    {
        if (source.IsTable)
        {
            var values = source.Entries.Select(entry => new ContinuedValue(
                PeriodOf(entry.Key, entry.Value, known),
                entry.Value.Number(),
                Stated
            ));
            return values.DistinctBy(value => value.Period.Frequency).Count() == 1
                ? (
                    [.. values.OrderBy(value => value.Period)],
                    Meeting.TryParse(source.Entries.Keys.First()) is not null
                )
                : throw source.Error("expected meetings, or periods of one frequency.");
        }

        if (source.Value is not string name)
        {
            return (
                [
                    .. source
                        .Items()
                        .Select((item, step) => new ContinuedValue(target.Last + 1 + step, item.Number(), Stated)),
                ],
                false
            );
        }

        var own = IsDefault(name) ? target : known.Series.GetValueOrDefault(name);
        return (
            [.. own?.Observations.Select(item => new ContinuedValue(item.Period, item.Value, name)) ?? []],
            own != target && own?.IsByMeeting == true
        );
    }

    private Func<Period, ContinuedValue?> Lookup(Setting source, ContinuedValue[] values, Series target)
    {
        var (frequency, name) = (values[0].Period.Frequency, values[0].Source);
        if (frequency < target.Frequency || (frequency == Frequency.Daily && target.Frequency != frequency))
        {
            throw source.Error(
                $"these values are {frequency.Name()}, and {Name} is {target.Frequency.Name()}. Give them at that frequency, or by meeting."
            );
        }

        if (name == Usual && IsDefault(name))
        {
            return frequency == Frequency.Daily
                ? throw source.Error("a daily series has no seasons. Use \"last\".")
                : period =>
                    new(
                        period,
                        values
                            .Where(own => own.Period.Season == period.Season)
                            .TakeLast(UsualYears)
                            .DefaultIfEmpty(values[^1])
                            .Average(own => own.Value),
                        name
                    );
        }

        // One number and the last value hold from then on, and so does any value that is given a growth.
        var lasts = growth is not null || IsNumber(source) || IsDefault(name);
        double ValueIn(Period period) =>
            Array.FindLastIndex(values, own => own.Period <= period) is >= 0 and var place
            && (lasts || values[place].Period == period)
                ? values[place].Value
                    * Math.Pow(1 + (growth ?? 0) / 100, (period - values[place].Period) / (double)frequency)
                : double.NaN;
        return period =>
            new Sample(
                Period.Containing(period.FirstDay, frequency),
                Period.Containing(period.LastDay, frequency)
            ).Periods.Average(ValueIn)
                is var mean
            && double.IsFinite(mean)
                ? new(period, mean, name)
                : null;
    }

    /// <summary>The mean over a period's days of the decision in force. The last one holds to the end of its quarter or year.</summary>
    private static ContinuedValue? MeanOfDays(SortedDictionary<Period, ContinuedValue> decisions, Period period)
    {
        var (first, last) = (Period.Of(period.FirstDay), Period.Of(period.LastDay));
        var span =
            period.Frequency == Frequency.Annual ? period : Period.Containing(period.FirstDay, Frequency.Quarterly);
        if (decisions.Keys.First() > first || decisions.Keys.Last().FirstDay < span.FirstDay)
            return null;
        ContinuedValue[] all = [.. decisions.Values];
        var days = new Sample(first, last)
            .Periods.Select(day => Array.FindLast(all, decision => decision.Period <= day))
            .ToArray();
        return new(
            period,
            days.Average(day => day.Value),
            string.Join(" + ", days.Select(day => day.Source).Distinct())
        );
    }
}
