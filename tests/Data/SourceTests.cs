using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using EstimationPipeline.Data.Services;
using static EstimationPipeline.Tests.Data.PlayedService;

namespace EstimationPipeline.Tests.Data;

/// <summary>Places, means of days and slow connections, on a loopback server.</summary>
public class SourceTests
{
    private static Canned Ipeadata(params (string Day, string Level, string Place, double Value)[] rows) =>
        new(
            JsonSerializer.Serialize(
                new
                {
                    value = rows.Select(row => new
                    {
                        VALDATA = $"{row.Day}T00:00:00-03:00",
                        NIVNOME = row.Level,
                        TERCODIGO = row.Place,
                        VALVALOR = row.Value,
                    }),
                }
            )
        );

    private static Canned Population(string path) =>
        Ipeadata(
            ("2000-01-01", "Brasil", "0", 170),
            ("2010-01-01", "Brasil", "0", 191),
            ("2000-01-01", "Estados", "35", 37),
            ("2010-01-01", "Estados", "35", 41),
            ("2010-01-01", "Estados", "33", 16),
            ("2010-01-01", "Regiões", "3", 80)
        );

    [Theory]
    [InlineData("ipeadata:POPTOT/brasil", "2000=170 2010=191")]
    [InlineData("ipeadata:POPTOT/35", "2000=37 2010=41")]
    [InlineData("ipeadata:POPTOT/Estados/35", "2000=37 2010=41")]
    public void A_regional_series_is_that_of_the_chosen_place(string source, string expected) =>
        Assert.Equal(expected, Fetch(source, Population));

    [Theory]
    [InlineData("ipeadata:POPTOT", "has 4 places")]
    [InlineData("ipeadata:POPTOT/Estados", "has 2 places")]
    [InlineData("ipeadata:POPTOT/99", "no place '99'")]
    public void Without_one_place_the_places_are_listed(string source, string message)
    {
        var error = Assert.Throws<FetchException>(() => Fetch(source, Population)).Message;
        Assert.Contains(message, error);
        Assert.Contains("ipeadata:POPTOT/Estados/35, 33", error);
    }

    [Fact]
    public void Means_of_days_leave_out_the_period_in_which_the_series_stops()
    {
        var embi = Ipeadata(
            ("2024-03-28", "", "", 1),
            ("2024-05-02", "", "", 2),
            ("2024-05-03", "", "", 3),
            ("2024-06-28", "", "", 7),
            ("2024-07-30", "", "", 9)
        );
        Assert.Equal("2024Q1=1 2024Q2=4", Fetch("ipeadata:E/quarterly-mean", _ => embi));
        Assert.Equal("2024-03=1 2024-05=2.5 2024-06=7", Fetch("ipeadata:E/monthly-mean", _ => embi));
        Assert.Contains(
            "no mean of days",
            Assert.Throws<FetchException>(() => Fetch("ipeadata:POPTOT/0/quarterly-mean", Population)).Message
        );
    }

    [Fact]
    public void The_expected_Selic_is_the_mean_over_the_next_eight_meetings()
    {
        // Sorted as text, as the service sorts them. The first survey reaches only seven meetings ahead.
        var rows = new[] { ("2026-06-26", 7, 99), ("2026-06-29", 10, 10), ("2026-06-30", 10, 12) }.SelectMany(survey =>
            Enumerable
                .Range(0, survey.Item2)
                .Select(ahead => new
                {
                    Indicador = "Selic",
                    Data = survey.Item1,
                    Reuniao = $"R{(4 + ahead) % 8 + 1}/{2026 + (4 + ahead) / 8}",
                    baseCalculo = 0,
                    Mediana = survey.Item3 - ahead,
                })
                .OrderBy(row => row.Reuniao)
        );
        Assert.Equal("2026-06=8.5", Fetch("focus:selic-12m", path => Pages(path, rows, 20)));
        Assert.Equal("2026Q2=7.5", Fetch("focus:selic-12m/median/quarterly-mean", path => Pages(path, rows, 20)));
    }

    [Theory]
    [InlineData("daily")]
    [InlineData("sgs:433/weekly-mean")]
    [InlineData("focus:selic-12m/sd")]
    [InlineData("focus:ipca-next-month/daily")]
    [InlineData("sidra:1/2/quarterly-mean")]
    public void An_ending_without_a_meaning_is_no_source(string text) => Assert.Null(Source.Parse(text));

    /// <summary>The listener's queue takes each connection, and nothing ever answers its TLS handshake.</summary>
    [Fact]
    public void A_stalled_handshake_waits_the_stated_time_and_is_tried_again()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var error = Assert.Throws<FetchException>(() =>
            FetchFrom($"https://{listener.LocalEndpoint}", "sgs:433", timeout: 0.3)
        );
        Assert.Contains("did not answer within 0.3 s", error.Message);

        var connections = 0;
        for (; listener.Pending(); connections++)
            listener.AcceptSocket().Dispose();
        Assert.InRange(connections, 2, 3);
    }

    [Fact]
    public void A_stall_that_passes_loses_nothing()
    {
        var calls = 0;
        Assert.Equal(
            "2000=170 2010=191",
            Fetch("ipeadata:POPTOT/0", path => ++calls == 1 ? new("", 0) : Population(path), timeout: 1)
        );
    }
}
