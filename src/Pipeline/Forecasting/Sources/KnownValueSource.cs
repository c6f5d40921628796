namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>Forecasts that are read from the study's variables: each pair is what is forecast, and the variable that does.</summary>
internal static class KnownValueSource
{
    /// <summary>The last known value, at every horizon.</summary>
    internal sealed class NoChange(IEnumerable<(string Variable, string Source)> pairs) : IForecastSource
    {
        public IEnumerable<ForecastPath> From(Origin origin) =>
            from pair in pairs
            let last = origin.Table(pair.Source).Columns[pair.Source].LastOrDefault(double.IsFinite, double.NaN)
            select ForecastPath.From(origin.Period + 1, pair.Variable, Enumerable.Repeat(last, origin.Steps));
    }

    /// <summary>What others expected at the origin, for one horizon.</summary>
    internal sealed class Survey(IEnumerable<(string Variable, string Source)> pairs, int horizon) : IForecastSource
    {
        public IEnumerable<ForecastPath> From(Origin origin) =>
            from pair in pairs
            where horizon <= origin.Steps
            select ForecastPath.From(
                origin.Period + horizon,
                pair.Variable,
                [origin.Table(pair.Source).Columns[pair.Source][^1]]
            );
    }
}
