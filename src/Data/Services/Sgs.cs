using System.Text.Json;
using static System.FormattableString;

namespace EstimationPipeline.Data.Services;

/// <summary>The time-series service of the Banco Central do Brasil.</summary>
internal static class Sgs
{
    /// <summary>The Selic target is daily, but is bundled and used as the rate in force on each month's last day.</summary>
    public const string SelicTarget = "432";

    private const int SliceYears = 3;

    public static SortedDictionary<DateOnly, double> Fetch(ServiceClient client, string code)
    {
        var path = $"/dados/serie/bcdata.sgs.{code}/dados?formato=json";
        return Records.ByDay(client.Get("sgs", path, Judge) ?? Slices(client, path, code == SelicTarget ? 1999 : 1984));
    }

    /// <summary>A daily series is served only for a window.</summary>
    private static IEnumerable<(DateOnly, double?)> Slices(ServiceClient client, string path, int firstYear)
    {
        for (var start = new DateOnly(firstYear, 1, 1); start <= client.Today; start = start.AddYears(SliceYears))
        {
            var end = new[] { start.AddYears(SliceYears).AddDays(-1), client.Today }.Min();
            client.Report($"  {start.Year} to {end.Year}");
            foreach (
                var row in client.Get(
                    "sgs",
                    Invariant($"{path}&dataInicial={start:dd/MM/yyyy}&dataFinal={end:dd/MM/yyyy}"),
                    reply => Judge(reply) ?? throw reply.Unusable()
                )
            )
            {
                yield return row;
            }
        }
    }

    /// <summary>The rows, or null if the service asks for a window. The body decides, since errors also come with status 200.</summary>
    private static (DateOnly, double?)[]? Judge(Reply reply)
    {
        var json = reply.Json();
        if (reply.Status == 200 && json.ValueKind == JsonValueKind.Array)
            return [.. json.EnumerateArray().Select(row => (row.Day("data", "dd/MM/yyyy"), row.Number("valor")))];
        if (json.Field("erro").Text("detail").Contains("Value(s) not found", StringComparison.OrdinalIgnoreCase))
            return [];
        return reply.Status == 406 || json.Field("syntax").ValueKind != JsonValueKind.Undefined
            ? null
            : throw reply.Unusable(" Check the series' code; if it is right, try again later.");
    }
}
