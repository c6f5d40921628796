namespace EstimationPipeline.Pipeline.Variables;

internal sealed record SeriesRow(string Series, Period Period, double Value);

internal sealed record PanelEntryRow(string Panel, string Unit, Period Period, double Value);

internal sealed record SourceRow(
    string Series,
    string File,
    string Source,
    Frequency Frequency,
    Period First,
    Period Last,
    int N,
    string Column
);

/// <summary>A row of a series in a vintage.</summary>
internal sealed record FetchedRow(Period Date, double Value);

internal static class IngestFiles
{
    public static readonly StageFile<SeriesRow> Series = new("ingest/series.csv");
    public static readonly StageFile<PanelEntryRow> Panels = new("ingest/panels.csv");
    public static readonly StageFile<SourceRow> Sources = new("ingest/sources.csv");

    public static Dictionary<string, Series> ReadSeries(RunFiles files) =>
        (files.TryRead(Series)?.GroupBy(row => row.Series) ?? []).ToDictionary(
            rows => rows.Key,
            rows => new Series(rows.Key, [.. rows.Select(row => new Observation(row.Period, row.Value))])
        );
}
