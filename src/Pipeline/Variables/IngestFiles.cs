namespace EstimationPipeline.Pipeline.Variables;

internal sealed record SeriesRow(string Series, Period Period, double Value);

/// <summary>For a meeting, <paramref name="Period"/> is the day on which its decision takes effect.</summary>
internal sealed record StatementRow(string Series, Period Date, string Reference, Period Period, double Value);

/// <summary>A meeting's day, and that on which its decision takes effect.</summary>
internal sealed record MeetingRow(string Meeting, Period Date, Period InForce);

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
    public static readonly StageFile<StatementRow> Statements = new("ingest/dated.csv");
    public static readonly StageFile<MeetingRow> Meetings = new("ingest/calendar.csv");
    public static readonly StageFile<PanelEntryRow> Panels = new("ingest/panels.csv");
    public static readonly StageFile<SourceRow> Sources = new("ingest/sources.csv");

    public static Dictionary<string, Series> ReadSeries(RunFiles files)
    {
        var dated = (files.TryRead(Statements)?.ToArray() ?? []).ToLookup(row => row.Series);
        return (files.TryRead(Series)?.GroupBy(row => row.Series) ?? []).ToDictionary(
            rows => rows.Key,
            rows =>
                dated.Contains(rows.Key)
                    ? Dated(dated[rows.Key])
                    : new Series(rows.Key, [.. rows.Select(row => new Observation(row.Period, row.Value))])
        );
    }

    /// <summary>From the rows of one series.</summary>
    public static Series Dated(IEnumerable<StatementRow> rows) =>
        Data.Series.OfStatements(
            rows.First().Series,
            rows.Select(row => new Statement(row.Date.FirstDay, row.Period, row.Value)),
            Meeting.TryParse(rows.First().Reference) is not null
        );
}
