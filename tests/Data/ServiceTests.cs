using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Services;
using EstimationPipeline.Pipeline.Runs;
using static EstimationPipeline.Tests.Data.PlayedService;

namespace EstimationPipeline.Tests.Data;

/// <summary>Each reply that the services are known to give, from a loopback server.</summary>
public class ServiceTests
{
    private const string TwoMonths =
        """[{"data":"01/09/2026","valor":"0.820"},{"data":"01/08/2026","valor":"-1.100"}]""";
    private const string NeedsWindow = """{"error":"x","message":"y","syntax":"z"}""";
    private const string NotFound = """{"erro":{"detail":"x: Value(s) not found"}}""";

    private static string Sgs(IEnumerable<(DateOnly Day, string Value)> rows) =>
        JsonSerializer.Serialize(
            rows.Select(row => new
            {
                data = row.Day.ToString("dd/MM/yyyy", CultureInfo.InvariantCulture),
                valor = row.Value,
            })
        );

    private static Canned Window(
        string path,
        IEnumerable<(DateOnly Day, string Value)> rows,
        int refusal = 406,
        int empty = 404
    )
    {
        if (
            Regex
                .Matches(path, @"\d\d/\d\d/\d{4}")
                .Select(match => DateOnly.ParseExact(match.Value, "dd/MM/yyyy", CultureInfo.InvariantCulture))
                .ToArray()
                is not [var from, var to]
            || to > from.AddYears(3)
        )
        {
            return new(NeedsWindow, refusal);
        }

        // The service repeats a row at the edge, and runs past the end.
        return
            rows.Where(row => row.Day >= from.AddDays(-1) && row.Day <= to.AddDays(40)).ToArray()
                is { Length: > 0 } found
            ? new(Sgs(found))
            : new(NotFound, empty);
    }

    [Theory]
    [InlineData(TwoMonths, "2026-08=-1.1 2026-09=0.82")]
    [InlineData(
        """[{"data":"01/08/2026","dataFim":"01/09/2026","valor":"1"},{"data":"01/09/2026"},{"data":"01/07/2026","valor":"2"},{"data":"01/10/2026","valor":"0.4"}]""",
        "2026-07=2 2026-08=1"
    )]
    [InlineData("""[{"data":"01/01/2026","valor":"1"},{"data":"01/04/2026","valor":"2"}]""", "2026Q1=1 2026Q2=2")]
    [InlineData("""[{"data":"01/01/2025","valor":"3"},{"data":"01/01/2026","valor":"3"}]""", "2025=3 2026=3")]
    public void Sgs_rows_are_ordered_dated_and_finished(string body, string expected) =>
        Assert.Equal(
            expected,
            Fetch(
                "sgs:433",
                _ => new(body),
                paths => Assert.Equal(["/dados/serie/bcdata.sgs.433/dados?formato=json"], paths)
            )
        );

    [Theory]
    [InlineData(406, 404)]
    [InlineData(200, 200)]
    public void A_daily_series_comes_in_slices_and_stops_today(int refusal, int empty)
    {
        (DateOnly, string)[] rows =
        [
            (new(2025, 12, 30), "14"),
            (new(2025, 12, 31), "15"),
            (new(2026, 10, 15), "13"),
            (new(2026, 10, 16), "13"),
        ];
        Assert.Equal(
            "2025-12-30=14 2025-12-31=15 2026-10-15=13",
            Fetch("sgs:432/daily", path => Window(path, rows, refusal, empty))
        );
        Assert.Equal("2025-12=15", Fetch("sgs:432", path => Window(path, rows, refusal, empty)));
    }

    [Theory]
    [InlineData("<html>slow</html>", 200)]
    [InlineData("<?xml version=\"1.0\"?>", 200)]
    [InlineData("[{\"data\":", 200)]
    [InlineData("", 304)]
    [InlineData("", 429)]
    [InlineData("Bad gateway", 502)]
    [InlineData("[", 200, 50L)]
    public void A_passing_failure_is_retried_a_bounded_number_of_times(string body, int status, long? length = null)
    {
        var calls = 0;
        Assert.Equal(
            "2026-08=-1.1 2026-09=0.82",
            Fetch("sgs:433", _ => ++calls < 3 ? new(body, status, length) : new(TwoMonths))
        );
        Assert.Throws<FetchException>(() =>
            Fetch("sgs:433", _ => new(body, status, length), paths => Assert.Equal(3, paths.Length))
        );
    }

    [Fact]
    public void A_silent_service_times_out() =>
        Assert.Contains(
            "did not answer within",
            Assert.Throws<FetchException>(() => Fetch("sgs:433", _ => new("", 0), timeout: 0.05)).Message
        );

    [Theory]
    [InlineData("sgs:1", NotFound, 404, "no values")]
    [InlineData(
        "sgs:1",
        """[{"data":"01/01/2026","valor":"1"},{"data":"01/01/2026","valor":"2"}]""",
        200,
        "two values for 2026-01-01"
    )]
    [InlineData("sgs:1", """[{"data":"01/01/2026","valor":"1,5"}]""", 200, "'valor' cannot be read")]
    [InlineData("sgs:1", "[]", 200, "limit of 100 MB", 100_000_001L)]
    [InlineData("focus:ipca-12m", """{"value":[]}""", 200, "withdrawn")]
    [InlineData("focus:ipca-12m", "Bad request", 400, "withdrawn")]
    [InlineData("ipeadata:X", """{"value":[]}""", 200, "no values")]
    [InlineData("sidra:1/2", "Parâmetro V inexistente", 400, "Parâmetro V inexistente")]
    [InlineData("sidra:1/2", "<html>challenge</html>", 403, "SGS code, or download")]
    public void A_lasting_failure_is_explained_at_once(
        string source,
        string body,
        int status,
        string message,
        long? length = null
    ) =>
        Assert.Contains(
            message,
            Assert
                .Throws<FetchException>(() =>
                    Fetch(source, _ => new(body, status, length), paths => Assert.Single(paths))
                )
                .Message
        );

    [Fact]
    public void Focus_is_the_smoothed_median_of_the_last_survey_day_however_pages_are_cut()
    {
        var rows = new[] { ("2026-07-30", 1), ("2026-07-31", 2), ("2026-08-28", 3), ("2026-09-25", 4) }
            .SelectMany(day =>
                new[] { ("S", 0), ("N", 0), ("S", 1), ("N", 1) }.Select(
                    (kind, index) =>
                        (object)
                            new
                            {
                                indicador = "IPCA",
                                DATA = day.Item1,
                                Suavizada = kind.Item1,
                                BaseCalculo = kind.Item2,
                                Mediana = day.Item2 + 10 * index,
                                Media = 99,
                            }
                )
            )
            .ToArray();
        Assert.Equal(
            "2026-07=2 2026-08=3",
            Fetch(
                "focus:ipca-12m",
                path => Pages(path, rows, 5),
                paths =>
                {
                    Assert.Equal(5, paths.Length);
                    Assert.Contains(
                        "/odata/ExpectativasMercadoInflacao12Meses?$filter=Indicador%20eq%20'IPCA'%20and%20baseCalculo%20eq%200%20and%20Suavizada%20eq%20'S'&",
                        paths[0]
                    );
                }
            )
        );
        Assert.Contains(
            "do not come to an end",
            Assert.Throws<FetchException>(() => Fetch("focus:ipca-12m", _ => Pages("$skip=0", rows, 5))).Message
        );
    }

    [Fact]
    public void Next_months_expectation_is_dated_at_its_target()
    {
        var rows = new[] { "12/2025", "01/2026", "02/2026" }.Select(
            (month, index) =>
                (object)
                    new
                    {
                        Indicador = "IPCA",
                        Data = "2025-12-31",
                        DataReferencia = month,
                        baseCalculo = 0,
                        Media = index,
                        DesvioPadrao = index + 0.5,
                    }
        );
        Assert.Equal(
            "2026-01=1",
            Fetch(
                "focus:ipca-next-month",
                path => Pages(path, rows, 9),
                paths => Assert.Contains("/ExpectativaMercadoMensais?", paths[0])
            )
        );
        Assert.Equal("2026-01=1.5", Fetch("focus:ipca-next-month/sd", path => Pages(path, rows, 9)));
    }

    [Fact]
    public void Ipeadata_keeps_the_day_as_written() =>
        Assert.Equal(
            "2016-01=5.44 2016-03=5",
            Fetch(
                "ipeadata:A_1",
                _ =>
                    new(
                        """{"value":[{"VALDATA":"2016-01-01T00:00:00-02:00","VALVALOR":5.44},{"VALDATA":"2016-02-01T00:00:00-02:00","VALVALOR":null},{"VALDATA":"2016-03-01T00:00:00-03:00","VALVALOR":5}]}"""
                    ),
                paths => Assert.Equal(["/api/odata4/ValoresSerie(SERCODIGO='A_1')"], paths)
            )
        );

    [Fact]
    public void Sidra_has_labels_quarter_codes_and_true_zeros() =>
        Assert.Equal(
            "2006Q1=1.25 2006Q2=0",
            Fetch(
                "sidra:1621/584/c11255/90707",
                _ =>
                    new(
                        JsonSerializer.Serialize(
                            new[]
                            {
                                ("Trimestre (Código)", "Valor"),
                                ("200601", "1.250"),
                                ("200602", "-"),
                                ("200603", ".."),
                                ("200604", "..."),
                                ("200701", "X"),
                            }.Select(
                                (row, index) =>
                                    new
                                    {
                                        D1C = index == 0 ? "Brasil (Código)" : "1",
                                        D2C = row.Item1,
                                        V = row.Item2,
                                    }
                            )
                        )
                    ),
                paths => Assert.Equal(["/values/t/1621/n1/all/v/584/p/all/c11255/90707"], paths)
            )
        );

    [Fact]
    public void A_fetched_vintage_is_the_bundled_series_and_a_failed_one_leaves_nothing()
    {
        using var workspace = new Workspace();
        IEnumerable<(Period Period, string Value)> Bundled(string file) =>
            new Sheet(File.ReadAllBytes(workspace.PathOf($"data/raw/{file}.csv"))).Rows.Select(row =>
                (Period.Parse(row["date"]), row["value"])
            );

        var isDown = false;
        using var server = new LoopbackServer(path =>
            Regex.Match(path, @"sgs\.(\d+)").Groups[1].Value switch
            {
                "22109" when isDown => new("", 502),
                "432" => Window(
                    path,
                    Bundled("selic_target")
                        .SelectMany(row => new[] { (row.Period.FirstDay, "99"), (row.Period.LastDay, row.Value) })
                ),
                "" => Pages(
                    path,
                    Bundled("ipca_expected_12m")
                        .Select(row => new
                        {
                            Indicador = "IPCA",
                            Data = $"{row.Period.LastDay:O}",
                            Suavizada = "S",
                            baseCalculo = 0,
                            Mediana = double.Parse(row.Value),
                        }),
                    100
                ),
                var code => new(
                    Sgs(
                        Bundled(
                                code == "433" ? "ipca"
                                : code == "11752" ? "reer"
                                : "gdp_sa"
                            )
                            .Select(row => (row.Period.FirstDay, row.Value))
                    )
                ),
            }
        );
        string[] options =
        [
            .. server.Options,
            .. Workspace.Sets(
                "series.gdp={file='mine.xlsx',sheet='x',source='sgs:22109'}",
                "series.own={file='icbr.csv',source='my notes'}"
            ),
        ];
        workspace.Run(["--fetch", "--until", "transform", .. options]).Succeeds();
        Assert.Equal(MainRun.Workspace.Text("transform/variables.csv"), workspace.Text("transform/variables.csv"));

        var vintage = Assert.Single(Directory.GetDirectories(workspace.PathOf("data/raw/vintages")));
        var replies = VintageIndex.Read(File.ReadAllBytes(Path.Combine(vintage, "vintage.json"))).Replies;
        Assert.Equal(server.Requests.Select(path => server.Address + path), replies.Select(reply => reply.Address));
        Assert.All(replies, reply => Assert.Equal(reply.Sha256, Manifest.HashOf(Path.Combine(vintage, reply.File))));

        var before = workspace.Snapshot("data");
        isDown = true;
        Workspace.Tool(["fetch", workspace.Study, .. options]).Fails(1, "sgs:22109", "502");
        Assert.Equal(before, workspace.Snapshot("data"));
        isDown = false;
        Workspace.Tool(["fetch", workspace.Study, .. options]).Succeeds();
        Assert.Equal(2, Directory.GetDirectories(workspace.PathOf("data/raw/vintages")).Length);
        Assert.Subset(workspace.Snapshot("data").ToHashSet(), before.ToHashSet());
    }

    [Fact]
    public void Offline_it_says_what_to_do_without_retrying()
    {
        using var workspace = new Workspace();
        var closed = new LoopbackServer(_ => new(""));
        closed.Dispose();
        var outcome = Workspace.Tool(["fetch", workspace.Study, .. closed.Options]);
        outcome.Fails(1, "cannot be reached", "run without --fetch");
        Assert.DoesNotContain("retry", outcome.Error);
        Assert.False(Directory.Exists(workspace.PathOf("data/raw/vintages")));
    }
}
