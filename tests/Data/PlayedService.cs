using System.Text.Json;
using System.Text.RegularExpressions;
using EstimationPipeline.Data.Services;

namespace EstimationPipeline.Tests.Data;

/// <summary>Fetches with every service's address set to one loopback server, with two retries. Today is 2026-10-15.</summary>
internal static class PlayedService
{
    public static string Fetch(
        string source,
        Func<string, Canned> answer,
        Action<string[]>? checkRequests = null,
        double timeout = 30
    )
    {
        using var server = new LoopbackServer(answer);
        try
        {
            return FetchFrom(server.Address, source, timeout);
        }
        finally
        {
            checkRequests?.Invoke([.. server.Requests]);
        }
    }

    public static string FetchFrom(string address, string source, double timeout)
    {
        var settings = new ServiceSettings(
            ServiceSettings.Default.Addresses.ToDictionary(pair => pair.Key, _ => address),
            TimeSpan.FromSeconds(timeout),
            2,
            TimeSpan.Zero
        );
        using var client = new ServiceClient(settings, new FixedClock(), _ => { });
        var parsed = Source.Parse(source)!;
        return parsed.IsDated
            ? DatedTableTests.Print(parsed.FetchDated(client))
            : string.Join(
                " ",
                parsed
                    .Fetch(client)
                    .Observations.Select(item => FormattableString.Invariant($"{item.Period}={item.Value}"))
            );
    }

    public static Canned Pages(string path, IEnumerable<object> rows, int size) =>
        new(
            JsonSerializer.Serialize(
                new { value = rows.Skip(int.Parse(Regex.Match(path, @"\$skip=(\d+)").Groups[1].Value)).Take(size) }
            )
        );

    private sealed class FixedClock : TimeProvider
    {
        public override TimeZoneInfo LocalTimeZone => TimeZoneInfo.Utc;

        public override DateTimeOffset GetUtcNow() => new(2026, 10, 15, 12, 0, 0, TimeSpan.Zero);
    }
}
