using System.Text.Json;
using System.Text.RegularExpressions;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Data.Services;

/// <summary>A series of an official service, such as sgs:433. It has one of the two downloads.</summary>
internal sealed partial record Source(
    string Name,
    Func<ServiceClient, IEnumerable<Observation>>? Download,
    Func<ServiceClient, IEnumerable<DatedValue>>? DownloadDated = null
)
{
    public const string Forms =
        "sgs:433, sgs:432/daily, focus:ipca-12m, focus:ipca-next-month/sd, focus:selic-12m/quarterly-mean, focus:monthly/IPCA, focus:annual/PIB Total/mean, focus:meetings, ipeadata:BM12_IPCAEXP1212, ipeadata:POPTOT/Estados/35 or sidra:1621/584/c11255/90707";

    /// <summary>Whether it gives dates, references and values, as focus:meetings does.</summary>
    public bool IsDated => DownloadDated is not null;

    /// <summary>Whether the text names one of the services. Any other text is only a credit.</summary>
    public static bool IsService(string text) =>
        text.Split(':') is [var service, _, ..]
        && ServiceSettings.Default.Addresses.ContainsKey(service.Trim().ToLowerInvariant());

    /// <summary>Null if the text is not one of the <see cref="Forms"/>.</summary>
    public static Source? Parse(string text)
    {
        if (ParseDated(text) is { } dated)
            return dated;
        var ending = text[(text.LastIndexOf('/') + 1)..];
        var stated = Sampling.ByName.GetValueOrDefault(ending);
        if (
            Pattern().Match(stated is null ? text : text[..^ending.Length].TrimEnd('/'))
            is not { Success: true, Groups: var parts }
        )
        {
            return null;
        }

        var (code, detail) = (parts["code"].Value, parts["detail"].Value);
        string Statistic(string usual) => detail.Length > 0 ? detail : usual;
        Source Sampled(Func<ServiceClient, SortedDictionary<DateOnly, double>> download, Sampling.Rule usual) =>
            new(text, client => (stated ?? usual)(download(client), client.Today));

        return (text.Split(':')[0], code) switch
        {
            ("sgs", Sgs.SelicTarget) => Sampled(client => Sgs.Fetch(client, code), Sampling.MonthEnds),
            ("sgs", _) => Sampled(client => Sgs.Fetch(client, code), Sampling.AsPublished),
            ("focus", "ipca-12m") => Sampled(
                client => Focus.TwelveMonths(client, Statistic("median")),
                Sampling.MonthEnds
            ),
            ("focus", "selic-12m") when detail != "sd" => Sampled(
                client => Focus.Selic(client, Statistic("median")),
                Sampling.MonthEnds
            ),

            // Dated at the month that it is about.
            ("focus", "ipca-next-month") when stated is null => Sampled(
                client => Focus.NextMonth(client, Statistic("mean")),
                (values, today) =>
                    Sampling.MonthEnds(values, today).Select(item => item with { Period = item.Period + 1 })
            ),
            ("ipeadata", _) => Sampled(
                client => Ipeadata.Fetch(client, code, detail.Split('/', StringSplitOptions.RemoveEmptyEntries)),
                Sampling.AsPublished
            ),
            ("sidra", _) when stated is null => new(text, client =>
                Sidra(client, $"/values/t/{code}/n1/all/v/{parts["variable"].Value}/p/all{detail}")
            ),
            _ => null,
        };
    }

    /// <summary>For a source that is not dated.</summary>
    public Series Fetch(ServiceClient client) => new(Name, Fetch(client, Download));

    /// <summary>For a dated source: its values in order of date and reference.</summary>
    public DatedValue[] FetchDated(ServiceClient client) => Fetch(client, DownloadDated);

    private static Source? ParseDated(string text)
    {
        if (DatedPattern().Match(text) is not { Success: true, Groups: var parts })
            return null;
        var table = FocusForecasts.ByName[parts["table"].Value];
        var statistic = parts["statistic"].Success ? parts["statistic"].Value : "median";
        return
            table.Indicator(parts["indicator"].Success ? parts["indicator"].Value : table.Indicators[0])
                is { } indicator
            ? new(text, null, client => table.Fetch(client, indicator, statistic))
            : null;
    }

    private T[] Fetch<T>(ServiceClient client, Func<ServiceClient, IEnumerable<T>>? download)
    {
        ArgumentNullException.ThrowIfNull(download);
        client.Report($"{Name}: fetching");
        try
        {
            return download(client).ToArray() is { Length: > 0 } values
                ? values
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
        @"^focus:(?:(?<table>monthly|annual)/(?<indicator>[^/]{1,40})|(?<table>meetings))(?:/(?<statistic>median|mean|sd))?\z"
    )]
    private static partial Regex DatedPattern();

    [GeneratedRegex(
        @"^(?:sgs:(?<code>[0-9]{1,9})|focus:(?<code>ipca-12m|ipca-next-month|selic-12m)(?:/(?<detail>median|mean|sd))?|ipeadata:(?<code>[A-Za-z0-9_]{1,80})(?<detail>(?:/[^/\p{C}]{1,80}){0,2})|sidra:(?<code>[0-9]{1,9})/(?<variable>[0-9]{1,9})(?<detail>(?:/c[0-9]{1,9}/[0-9]{1,9}){0,6}))\z"
    )]
    private static partial Regex Pattern();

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
