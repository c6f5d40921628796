using System.Text.Json;
using static System.FormattableString;

namespace EstimationPipeline.Data.Services;

/// <summary>The Focus survey of expectations, from the central bank's Olinda service, by survey day.</summary>
internal static class Focus
{
    private const int PageRows = 10_000;
    private const int MaxPages = 2000;
    private const int MeetingsAYear = 8;

    /// <summary>The service's field for each statistic.</summary>
    public static readonly IReadOnlyDictionary<string, string> Statistics = new Dictionary<string, string>
    {
        ["median"] = "Mediana",
        ["mean"] = "Media",
        ["sd"] = "DesvioPadrao",
    };

    /// <summary>Inflation over the next twelve months, smoothed.</summary>
    public static SortedDictionary<DateOnly, double> TwelveMonths(ServiceClient client, string statistic) =>
        ByDay(
            Rows(client, "ExpectativasMercadoInflacao12Meses", "IPCA", " and Suavizada eq 'S'", "Data")
                .Where(row => row.Text("Suavizada") == "S"),
            statistic
        );

    /// <summary>Inflation in the month after the survey's.</summary>
    public static SortedDictionary<DateOnly, double> NextMonth(ServiceClient client, string statistic) =>
        ByDay(
            Rows(client, "ExpectativaMercadoMensais", "IPCA", "", "Data,DataReferencia")
                .Where(row => row.Text("DataReferencia") == Invariant($"{Day(row).AddMonths(1):MM/yyyy}")),
            statistic
        );

    /// <summary>The mean of the Selic expected after each of the Copom's next eight meetings, on days that list all eight.</summary>
    public static SortedDictionary<DateOnly, double> Selic(ServiceClient client, string statistic)
    {
        double? Mean(IEnumerable<JsonElement> survey)
        {
            var path = survey
                .Select(row => (Meeting: Meeting(row), Rate: row.Number(Statistics[statistic])))
                .Distinct()
                .OrderBy(item => item.Meeting)
                .ToArray();
            if (path.DistinctBy(item => item.Meeting).Count() < path.Length)
                throw Records.TwoValues(Day(survey.First()));
            var year = path.Where(item => item.Meeting < path[0].Meeting + MeetingsAYear && item.Rate is not null)
                .ToArray();
            return year.Length == MeetingsAYear ? year.Average(item => item.Rate) : null;
        }

        var surveys = Rows(client, "ExpectativasMercadoSelic", "Selic", "", "Data,Reuniao").GroupBy(Day);
        return Records.ByDay(surveys.Select(survey => (survey.Key, Mean(survey))));
    }

    public static DateOnly Day(JsonElement row) => row.Day("Data", "yyyy-MM-dd");

    /// <summary>Counts meetings through the years. R3/2027 is the third of 2027.</summary>
    private static int Meeting(JsonElement row) =>
        row.Text("Reuniao") is ['R', >= '1' and <= '8' and var number, '/', .. var rest]
        && Period.TryParse(rest) is { } year
            ? year.Year * MeetingsAYear + number - '1'
            : throw Records.Malformed(row, "Reuniao");

    private static SortedDictionary<DateOnly, double> ByDay(IEnumerable<JsonElement> rows, string statistic) =>
        Records.ByDay(rows.Select(row => (Day(row), row.Number(Statistics[statistic]))));

    /// <summary>The service may cut a page short without a word, so only an empty page marks the end.</summary>
    public static IEnumerable<JsonElement> Rows(
        ServiceClient client,
        string entity,
        string indicator,
        string condition,
        string order
    )
    {
        var filter = $"Indicador eq '{Uri.EscapeDataString(indicator)}' and baseCalculo eq 0{condition}".Replace(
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
            foreach (var row in rows.Where(row => row.Text("Indicador") == indicator && row.Text("baseCalculo") == "0"))
                yield return row;
        }

        throw new FetchException(
            "the service's pages do not come to an end, so the series may be incomplete. Download it by hand."
        );
    }
}
