using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>
/// The periods of a model's forecast, as steps from 0. Its variables' data end in different periods, so it starts where
/// the first of them ends, and takes the later data as known values. That is the same as filtering them.
/// </summary>
internal sealed class ForecastFrame
{
    private readonly StudyModel model;
    private readonly ModelData data;
    private readonly Dictionary<string, int> starts = [];

    /// <summary><paramref name="leading"/> are the variables that the study asks for.</summary>
    public ForecastFrame(SolvedDraws solved, int horizon, IEnumerable<string> leading)
    {
        (model, data) = (solved.Model, solved.Data);
        var ends = model.Requests.Observed.Select((name, series) => (name, End: data.LastValue(series) + 1));

        // A series that stopped over a year ago has ended for good.
        var recent = ends.Where(own => own.End >= data.Periods - MostRewound(data)).ToArray();

        // The forecast knows only the usual variances, and cannot resolve a diffuse start.
        int[] limits =
        [
            recent.Select(own => own.End).Append(data.Periods).Min(),
            1,
            .. data.Observations.Changes.Select(change => change.Period + 1),
        ];
        Origin = limits.Max();
        int Diffuse(int periods) => solved.Central.After(periods).Directions.GetLength(0);
        while (Origin < data.Periods && Diffuse(Origin) is > 0 and var count && count > Diffuse(data.Periods))
            Origin++;
        (Past, Steps) = (data.Periods - Origin, data.Periods - Origin + horizon);
        starts = recent.ToDictionary(own => own.name, own => Math.Max(0, own.End - Origin));
        Start = leading.Where(starts.ContainsKey).Select(name => starts[name]).Append(Past).Min();
    }

    /// <summary>The periods of data that come before step 0.</summary>
    public int Origin { get; }

    /// <summary>The steps that have some data.</summary>
    public int Past { get; }

    public int Steps { get; }

    /// <summary>The first step of the shocks, and of the variables with no recent data: the earliest of the leading ones'.</summary>
    public int Start { get; }

    public IEnumerable<KnownValue> Data =>
        from step in Enumerable.Range(0, Past)
        from series in model.Requests.Observed.Index()
        let value = data.Observations.Values[Origin + step, series.Index]
        where double.IsFinite(value)
        select new KnownValue(model.EntryOf(series.Item), step, value, isData: true, []);

    public static int MostRewound(ModelData data) => (int)(data.First?.Frequency ?? Frequency.Quarterly);

    /// <summary>The first step of a variable's forecast.</summary>
    public int StartOf(string variable) => starts.GetValueOrDefault(variable, Start);

    public string Label(int step) => data.Label(Origin + step);

    public int StepOf(Period period) => period - data.First!.Value - Origin;

    public int StepOf(Setting period) => data.PeriodOf(period) - Origin;
}
