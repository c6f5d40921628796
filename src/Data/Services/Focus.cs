using System.Text.Json;
using static System.FormattableString;

namespace EstimationPipeline.Data.Services;

/// <summary>The Focus survey of IPCA expectations, from the central bank's Olinda service, on each month's last survey day.</summary>
internal static class Focus
{
    private const int PageRows = 10_000;
    private const int MaxPages = 2000;

    private static readonly Dictionary<string, string> Statistics = new()
    {
        ["median"] = "Mediana",
        ["mean"] = "Media",
        ["sd"] = "DesvioPadrao",
    };

    /// <summary>Inflation over the next twelve months, smoothed.</summary>
    public static IEnumerable<Observation> TwelveMonths(ServiceClient client, string statistic) =>
        MonthEnds(
            client,
            Rows(client, "ExpectativasMercadoInflacao12Meses", " and Suavizada eq 'S'", "Data")
                .Where(row => row.Text("Suavizada") == "S"),
            statistic
        );

    /// <summary>Inflation in the month after the survey's, dated at the month that it is about.</summary>
    public static IEnumerable<Observation> NextMonth(ServiceClient client, string statistic)
    {
        var rows = Rows(client, "ExpectativaMercadoMensais", "", "Data,DataReferencia")
            .Where(row => row.Text("DataReferencia") == Invariant($"{Day(row).AddMonths(1):MM/yyyy}"));
        return MonthEnds(client, rows, statistic).Select(item => item with { Period = item.Period + 1 });
    }

    private static DateOnly Day(JsonElement row) => row.Day("Data", "yyyy-MM-dd");

    private static IEnumerable<Observation> MonthEnds(
        ServiceClient client,
        IEnumerable<JsonElement> rows,
        string statistic
    ) =>
        Records.MonthEnds(
            Records.ByDay(rows.Select(row => (Day(row), row.Number(Statistics[statistic])))),
            client.Today
        );

    /// <summary>The service may cut a page short without a word, so only an empty page marks the end.</summary>
    private static IEnumerable<JsonElement> Rows(ServiceClient client, string entity, string condition, string order)
    {
        var filter = $"Indicador eq 'IPCA' and baseCalculo eq 0{condition}".Replace(
            " ",
            "%20",
            StringComparison.Ordinal
        );
        var (skipped, previous) = (0, "");
        for (var page = 0; page < MaxPages; page++)
        {
            var path =
                $"/olinda/servico/Expectativas/versao/v1/odata/{entity}?$filter={filter}&$orderby={order}&$top={PageRows}&$skip={skipped}&$format=json";
            var rows = client.Get("focus", path, reply =>
                Records.Rows(reply, " The survey table may have been withdrawn.")
            );
            if (rows.Length == 0)
                yield break;
            if (rows[0].ToString() == previous)
                break;
            (skipped, previous) = (skipped + rows.Length, rows[0].ToString());
            client.Report($"  {skipped} rows");
            foreach (var row in rows.Where(row => row.Text("Indicador") == "IPCA" && row.Text("baseCalculo") == "0"))
                yield return row;
        }

        throw new FetchException(
            "the service's pages do not come to an end, so the series may be incomplete. Download it by hand."
        );
    }
}
