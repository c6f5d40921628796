namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>Whatever forecasts from a past period, with only what was known then.</summary>
internal interface IForecastSource
{
    /// <summary>Each path has the name of the study's variable that it forecasts. Any thread may call.</summary>
    IEnumerable<ForecastPath> From(Origin origin);
}

/// <summary>
/// The last period of <paramref name="Sample"/>, from which to forecast <paramref name="Steps"/> periods. Filters see all
/// of that sample, and estimates start in <paramref name="Start"/>. It serves one thread at a time.
/// </summary>
internal sealed record Origin(Definitions Definitions, Knowledge Known, Sample Sample, Period Start, int Steps)
{
    private readonly VariableEvaluator evaluator = new(Definitions, Known.Series, Sample);

    public Period Period => Sample.Last;

    /// <summary>Only the variables that are named, since another may not yet exist.</summary>
    public VariableTable Table(params IEnumerable<string> names) => evaluator.Table(names);

    /// <summary>Does some work, and names the origin if the input is at fault.</summary>
    public T Explaining<T>(Func<T> work) => InputException.Within($"at the forecast origin {Period}", work);
}
