using EstimationPipeline.Data.Reading;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>How a table of dated forecasts is read, for `estpipe inspect --reference`.</summary>
internal sealed class DatedInspection(string file, string reference, ReadOptions options)
{
    private readonly DatedTable table = DatedTable.Read(file, Limits.ReadFile(file), reference, options);

    public IEnumerable<string> Warnings => table.Notices.Select(notice => notice.English);

    public string Csv() => System.Text.Encoding.UTF8.GetString(DatedRow.Format(table.Values));

    public IEnumerable<string> Description()
    {
        var (values, first, last) = (table.Values, table.Values[0], table.Values[^1]);
        var kind = Period.TryParse(first.Reference) is { } period
            ? $"{period.Frequency.Name()} reference(s)"
            : "meeting(s)";
        yield return $"{file}: a dated table";
        yield return "";
        yield return table.Column;
        yield return $"  {values.Length} values on {values.DistinctBy(item => item.Date).Count()} date(s), for {values.DistinctBy(item => item.Reference).Count()} {kind}";
        yield return Invariant($"  first {first.Date:O}, for {first.Reference}: {first.Value}");
        yield return Invariant($"  last  {last.Date:O}, for {last.Reference}: {last.Value}");
        yield return Invariant($"  sum   {values.Sum(item => item.Value):G12}");
    }
}
