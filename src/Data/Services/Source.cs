using System.Text.Json;
using System.Text.RegularExpressions;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Data.Services;

/// <summary>A series of an official service, such as sgs:433.</summary>
internal sealed partial record Source(string Name, Func<ServiceClient, IEnumerable<Observation>> Download)
{
    public const string Forms =
        "sgs:433, sgs:432/daily, focus:ipca-12m, focus:ipca-next-month/sd, ipeadata:BM12_IPCAEXP1212 or sidra:1621/584/c11255/90707";

    /// <summary>Whether the text names one of the services. Any other text is only a credit.</summary>
    public static bool IsService(string text) =>
        text.Split(':') is [var service, _, ..]
        && ServiceSettings.Default.Addresses.ContainsKey(service.Trim().ToLowerInvariant());

    /// <summary>Null if the text is not one of the <see cref="Forms"/>.</summary>
    public static Source? Parse(string text)
    {
        if (Pattern().Match(text) is not { Success: true, Groups: var parts })
            return null;
        var (code, detail) = (parts["code"].Value, parts["detail"].Value);
        return new Source(
            text,
            text.Split(':')[0] switch
            {
                "sgs" => client => Sgs.Fetch(client, code, keepsDays: detail.Length > 0),
                "focus" when code == "ipca-12m" => client =>
                    Focus.TwelveMonths(client, detail.Length > 0 ? detail : "median"),
                "focus" => client => Focus.NextMonth(client, detail.Length > 0 ? detail : "mean"),
                "ipeadata" => client => Ipeadata(client, code),
                _ => client => Sidra(client, $"/values/t/{code}/n1/all/v/{parts["variable"].Value}/p/all{detail}"),
            }
        );
    }

    public Series Fetch(ServiceClient client)
    {
        client.Report($"{Name}: fetching");
        try
        {
            var observations = Download(client).ToArray();
            return observations.Length > 0
                ? new Series(Name, observations)
                : throw new FetchException(
                    "the service has no values for it. Check the code; the series may have been withdrawn."
                );
        }
        catch (Exception error) when (error is FetchException or InputException)
        {
            throw new FetchException($"{Name}: {error.Message}");
        }
    }

    [GeneratedRegex(
        @"^(?:sgs:(?<code>[0-9]{1,9})(?:/(?<detail>daily))?|focus:(?<code>ipca-12m|ipca-next-month)(?:/(?<detail>median|mean|sd))?|ipeadata:(?<code>[A-Za-z0-9_]{1,80})|sidra:(?<code>[0-9]{1,9})/(?<variable>[0-9]{1,9})(?<detail>(?:/c[0-9]{1,9}/[0-9]{1,9}){0,6}))\z"
    )]
    private static partial Regex Pattern();

    private static IEnumerable<Observation> Ipeadata(ServiceClient client, string code)
    {
        var rows = client.Get("ipeadata", $"/api/odata4/ValoresSerie(SERCODIGO='{code}')", reply =>
            Records.Rows(reply)
        );
        return Records.Finished(
            Records.ByDay(rows.Select(row => (row.Day("VALDATA", "yyyy-MM-dd"), row.Number("VALVALOR")))),
            client.Today
        );
    }

    private static IReadOnlyList<Observation> Sidra(ServiceClient client, string path) =>
        client.Get("sidra", path, reply => reply switch
            {
                { Status: 403 } => throw new FetchException(
                    "SIDRA refused the request (403), which is usually a challenge against robots. Use the series' SGS code, or download the table in a browser and name it as the series' file."
                ),
                { Status: 200 } when reply.Json().ValueKind == JsonValueKind.Array => new DataFile(
                    reply.Address,
                    reply.Body,
                    new ReadOptions()
                )
                    .ReadOne()
                    .ToSeries("")
                    .Observations,
                _ => throw reply.Unusable(" Check the table, variable and category."),
            });
}
