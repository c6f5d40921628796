namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The user's series in two forecasts, and the stages on the way from the old ones to the new, all under the old study.</summary>
internal sealed class DataChange
{
    private readonly ForecastBasis old;
    private readonly ForecastBasis fresh;
    private readonly Dictionary<string, Series> before;
    private readonly Dictionary<string, Series> after;

    /// <summary>The series that the model's data are made from. Others, such as surveys, only fill in the future.</summary>
    private readonly string[] outcomes;

    private readonly Dictionary<string, ValueChange[]> changes;

    public DataChange(ForecastBasis old, ForecastBasis fresh)
    {
        (this.old, this.fresh) = (old, fresh);
        (before, var theirs) = (SeriesOf(old), SeriesOf(fresh));
        outcomes = [.. old.Fitted.Model.Requests.Observed.SelectMany(new InputSources(old).SeriesBehind).Distinct()];

        // A series that the new study has dropped or redefined is a change of model, and no news.
        var shared = old.Known is null
            ? outcomes.Intersect(fresh.Fitted.Model.Requests.Observed)
            : old
                .Study.Entries("series")
                .Select(entry => entry.Key)
                .Intersect(fresh.Study.Entries("series").Select(entry => entry.Key));
        after = new(before);
        foreach (var name in shared.Where(theirs.ContainsKey))
        {
            if (before.GetValueOrDefault(name, theirs[name]).Frequency == theirs[name].Frequency)
                after[name] = theirs[name];
        }

        changes = outcomes
            .Where(after.ContainsKey)
            .ToDictionary(name => name, name => Compare(before.GetValueOrDefault(name), after[name]));
    }

    public string[] Revised => Having(change => change.IsRevised);

    public string[] Withdrawn => Having(change => change.IsWithdrawn);

    public IEnumerable<(string Series, ValueChange Change)> Changes =>
        changes.SelectMany(own => own.Value, (own, change) => (own.Key, change));

    /// <summary>Undated periods are counted in days from here.</summary>
    private Period Start => old.Fitted.Data.First ?? Period.Of(DateOnly.MinValue);

    /// <summary>A value as the user's file has it.</summary>
    public double InFile(double value) => old.Fitted.Model.TakesLogs ? Math.Exp(value) : value;

    public string Label(Period period) => old.Known is null ? old.Fitted.Data.Label(period - Start) : $"{period}";

    /// <summary>Whether a series has a new value in that period of the model, or a later one.</summary>
    public bool HasRelease(string series, string? from = null) =>
        changes
            .GetValueOrDefault(series, [])
            .Any(change =>
                change.IsNew
                && (from is null || change.Period.LastDay >= (Start + old.Fitted.Data.IndexOf(from)).FirstDay)
            );

    /// <summary>The old data, with the revisions of these series.</summary>
    public ForecastBasis Revising(params string[] names) => Basis(Changed(names, withdraws: false), old);

    /// <summary>The revised old data, less the values that the new ones lack.</summary>
    public ForecastBasis Withdrawing() => Basis(Changed(outcomes, withdraws: true), old);

    /// <summary>The new outcomes, with the old surveys.</summary>
    public ForecastBasis Releasing()
    {
        var basis = Basis(
            after.Where(own => outcomes.Contains(own.Key)).UnionBy(before, own => own.Key).ToDictionary(),
            fresh
        );
        return basis with { Known = basis.Known is { } known ? known with { IgnoresAge = true } : null };
    }

    public ForecastBasis Updating() => Basis(after, fresh);

    private static ValueChange[] Compare(Series? earlier, Series later)
    {
        var (first, second) = (ValuesOf(earlier), ValuesOf(later));
        return
        [
            .. first
                .Keys.Union(second.Keys)
                .Order()
                .Select(period => new ValueChange(
                    period,
                    first.GetValueOrDefault(period, double.NaN),
                    second.GetValueOrDefault(period, double.NaN)
                ))
                .Where(change => change.Old != change.New),
        ];
    }

    private static Dictionary<Period, double> ValuesOf(Series? series) =>
        series?.Observations.ToDictionary(item => item.Period, item => item.Value) ?? [];

    private string[] Having(Predicate<ValueChange> test) =>
        [.. changes.Where(own => Array.Exists(own.Value, test)).Select(own => own.Key)];

    private Dictionary<string, Series> SeriesOf(ForecastBasis basis)
    {
        if (basis.Known is not null)
            return basis.Known.Series;
        var data = basis.Fitted.Data;
        var columns =
            from name in basis.Fitted.Model.Requests.Observed.Index()
            let values = data.Series(name.Index)
                .Select((value, row) => new Observation((data.First ?? Start) + row, value))
            select new Series(
                name.Item,
                [.. values.Where(item => double.IsFinite(item.Value) && item.Period >= Start)]
            );
        return columns.Where(own => own.Observations.Count > 0).ToDictionary(own => own.Name);
    }

    private Dictionary<string, Series> Changed(string[] names, bool withdraws)
    {
        Dictionary<string, Series> series = new(before);
        foreach (var name in names.Where(before.ContainsKey))
        {
            var values = ValuesOf(after[name]);
            Observation[] kept =
            [
                .. from item in before[name].Observations
                where values.ContainsKey(item.Period) || !withdraws
                select item with
                {
                    Value = values.GetValueOrDefault(item.Period, item.Value),
                },
            ];
            series[name] = kept.Length > 0 ? before[name] with { Observations = kept } : before[name];
        }

        return series;
    }

    /// <summary>The old model and formulas on these series, with the day and the sample's end of <paramref name="time"/>.</summary>
    private ForecastBasis Basis(Dictionary<string, Series> series, ForecastBasis time)
    {
        var (model, own, theirs) = (old.Fitted.Model, old.Fitted.Data, time.Fitted.Data);
        if (time.Known is not { } known)
        {
            var values = new double[own.IndexOf(theirs.Label(theirs.Periods - 1)) + 1, model.Requests.Observed.Count];
            foreach (var (column, name) in model.Requests.Observed.Index())
            {
                var cells = ValuesOf(series.GetValueOrDefault(name));
                for (var row = 0; row < values.GetLength(0); row++)
                    values[row, column] = cells.GetValueOrDefault(Start + row, double.NaN);
            }

            return old with
            {
                Fitted = old.Fitted with { Data = own.With(values) },
            };
        }

        var sample = own.Source!.Sample with { Last = theirs.Source!.Sample.Last };
        var table = new VariableEvaluator(new(old.Study), series, sample).Table(
            model.Settings.VariablesBehind(model.Requests.Observed)
        );
        return old with
        {
            Fitted = old.Fitted with { Data = ModelData.OfStudy(model, table, theirs.Sample!.Last, reachesLast: true) },
            Known = new(old.Study, series, known.Day, known.Calendar, known.End),
        };
    }

    /// <summary>A value is NaN where a forecast did not have it.</summary>
    internal readonly record struct ValueChange(Period Period, double Old, double New)
    {
        public bool IsNew => double.IsNaN(Old);

        public bool IsWithdrawn => double.IsNaN(New);

        public bool IsRevised => !IsNew && !IsWithdrawn;
    }
}
