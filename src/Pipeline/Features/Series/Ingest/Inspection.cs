using EstimationPipeline.Data.Reading;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>How a file is read, for `estpipe inspect`.</summary>
internal sealed class Inspection
{
    private const int Listed = 3;

    private readonly string file;
    private readonly DataFile data;
    private readonly DataColumn[] columns;

    public Inspection(string file, ReadOptions options)
    {
        this.file = file;
        data = new DataFile(file, Limits.ReadFile(file), options);
        columns = data.ReadAll();
    }

    public string Csv()
    {
        var rows = columns.SelectMany(
            own => own.Entries,
            (own, entry) => new SeriesRow(own.Name, entry.Period, entry.Value)
        );
        return System.Text.Encoding.UTF8.GetString(IngestFiles.Series.Format(rows));
    }

    public IEnumerable<string> Description() =>
        columns.SelectMany(Describe).Prepend($"{file}: {data.Format}; {columns.Length} series");

    public IEnumerable<string> Warnings(DateOnly today)
    {
        var series = columns.Where(column => !column.IsPanel).Select(column => column.ToSeries(column.Name)).ToArray();
        var end = series.Select(item => item.Last.FirstDay).DefaultIfEmpty().Max();
        var early = series.Where(item => item.Last.LastDay.AddYears(1) < end).ToArray();
        return data
            .Notices.Select(notice => notice.English)
            .Concat(data.Hint is { } hint ? [hint] : [])
            .Concat(Summarise(series, "a jump in scale", item => Suspicions.Jump(item)?.English))
            .Concat(Summarise(series, "an unfinished last period", item => Suspicions.Unfinished(item, today)))
            .Concat(Summarise(series, "several quotes a day", Repeats))
            .Concat(
                early
                    .Take(1)
                    .Select(item =>
                        $"{early.Length} series end(s) over a year before the file does, such as '{item.Name}' in {item.Last}."
                    )
            );
    }

    /// <summary>The first few warnings of a kind, and a count of the rest.</summary>
    private static IEnumerable<string> Summarise(Series[] series, string kind, Func<Series, string?> check) =>
        series.Select(check).OfType<string>().ToArray() is var warnings && warnings.Length > Listed + 1
            ? warnings
                .Take(Listed)
                .Append(
                    $"{warnings.Length - Listed} more series have {kind}. Choose one with --column to see its warning."
                )
            : warnings;

    private static string? Repeats(Series series) =>
        series.Observations.CountBy(item => item.Period).Where(pair => pair.Value > 1).ToArray()
            is [var first, ..] repeated
            ? $"The series '{series.Name}' has several quotes on {repeated.Length} day(s), from {first.Key}. A study needs one a day. {ReadOptions.Remedy("duplicates")}"
            : null;

    private static IEnumerable<string> Describe(DataColumn column)
    {
        var (first, last) = (column.Entries[0], column.Entries[^1]);
        var absent =
            first.Period.Frequency == Frequency.Daily
                ? 0
                : last.Period - first.Period + 1 - column.Entries.DistinctBy(entry => entry.Period).Count();
        yield return "";
        yield return column.Name;
        yield return $"  {first.Period.Frequency.Name()}, {column.Entries.Length} observations"
            + (column.IsPanel ? $" from {column.Entries.DistinctBy(entry => entry.Unit).Count()} forecasters" : "")
            + (absent > 0 ? $", {absent} period(s) missing inside" : "")
            + (column.HasDecimalComma ? ", decimal comma" : "");
        yield return Invariant($"  first {first.Period}: {first.Value}");
        yield return Invariant($"  last  {last.Period}: {last.Value}");
        yield return Invariant($"  sum   {column.Entries.Sum(entry => entry.Value):G12}");
    }
}
