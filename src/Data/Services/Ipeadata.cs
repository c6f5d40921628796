using System.Text.Json;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Data.Services;

/// <summary>IPEA's OData service. A regional code answers with a row for each place.</summary>
internal static class Ipeadata
{
    /// <param name="place">A level, a territory's code, or both, as in Estados/35. Empty for a series of one place.</param>
    public static SortedDictionary<DateOnly, double> Fetch(ServiceClient client, string code, string[] place)
    {
        var rows = client.Get("ipeadata", $"/api/odata4/ValoresSerie(SERCODIGO='{code}')", reply =>
            Records.Rows(reply)
        );
        var wanted = place.Select(TextDecoding.Fold).ToArray();
        var places = rows.GroupBy(PlaceOf).ToArray();
        var chosen = Array.FindAll(places, rowsOf =>
            wanted.All(part => part == TextDecoding.Fold(rowsOf.Key.Level) || part == rowsOf.Key.Code)
        );
        return chosen.Length == 1 || rows.Length == 0
            ? Records.ByDay(
                chosen.SelectMany(own => own).Select(row => (row.Day("VALDATA", "yyyy-MM-dd"), row.Number("VALVALOR")))
            )
            : throw new FetchException(
                (
                    chosen.Length == 0
                        ? $"this series has no place '{string.Join('/', place)}'. "
                        : $"this series has {chosen.Length} places. "
                ) + Choices(code, [.. (chosen.Length == 0 ? places : chosen).Select(own => own.Key)])
            );
    }

    private static (string Level, string Code) PlaceOf(JsonElement row) =>
        (row.Text("NIVNOME").Trim(), row.Text("TERCODIGO").Trim());

    private static string Choices(string code, (string Level, string Code)[] places) =>
        places is [("", "")]
            ? $"It is not regional: write ipeadata:{code}."
            : "Choose one by its level and IBGE code: "
                + string.Join(
                    "; ",
                    places
                        .GroupBy(place => place.Level, place => place.Code)
                        .Take(12)
                        .Select(level =>
                            $"ipeadata:{code}/{level.Key}/{string.Join(", ", level.Take(27))}{(level.Count() > 27 ? ", ..." : "")}"
                        )
                )
                + ".";
}
