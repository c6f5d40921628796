using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Data.Services;
using EstimationPipeline.Pipeline.Features.SeriesFamily;
using EstimationPipeline.Pipeline.Studies;
using static EstimationPipeline.Tests.Data.PlayedService;

namespace EstimationPipeline.Tests.Data;

/// <summary>The Focus survey's forecasts by month, year and meeting, on a loopback server.</summary>
public class DatedSourceTests
{
    private static object Row(string indicator, string day, string reference, double? median, int basis = 0) =>
        new Dictionary<string, object?>
        {
            ["Indicador"] = indicator,
            ["Data"] = day,
            [reference[0] == 'R' ? "Reuniao" : "DataReferencia"] = reference,
            ["Mediana"] = median,
            ["Media"] = median + 100,
            ["DesvioPadrao"] = median + 200,
            ["baseCalculo"] = basis,
        };

    [Theory]
    [InlineData(
        "focus:monthly/Câmbio",
        "Câmbio",
        "01/2027",
        "2027-01=5",
        "ExpectativaMercadoMensais",
        "C%C3%A2mbio",
        "DataReferencia"
    )]
    [InlineData(
        "focus:monthly/cambio/sd",
        "Câmbio",
        "01/2027",
        "2027-01=205",
        "ExpectativaMercadoMensais",
        "C%C3%A2mbio",
        "DataReferencia"
    )]
    [InlineData(
        "focus:annual/PIB Total/mean",
        "PIB Total",
        "2027",
        "2027=105",
        "ExpectativasMercadoAnuais",
        "PIB%20Total",
        "DataReferencia"
    )]
    [InlineData(
        "focus:meetings/median",
        "Selic",
        "R7/2026",
        "2026-R7=5",
        "ExpectativasMercadoSelic",
        "Selic",
        "Reuniao"
    )]
    public void Each_source_asks_its_table(
        string source,
        string indicator,
        string reference,
        string expected,
        string entity,
        string encoded,
        string order
    ) =>
        Assert.Equal(
            $"2026-10-09/{expected}",
            Fetch(
                source,
                path => Pages(path, [Row(indicator, "2026-10-09", reference, 5)], 9),
                paths =>
                    Assert.Contains(
                        $"/odata/{entity}?$filter=Indicador%20eq%20'{encoded}'%20and%20baseCalculo%20eq%200&$orderby=Data,{order}&",
                        paths[0]
                    )
            )
        );

    [Fact]
    public void Short_pages_other_bases_copies_and_future_days_change_nothing()
    {
        object[] rows =
        [
            Row("IPCA", "2026-10-08", "01/2027", 2),
            Row("IPCA", "2026-10-08", "01/2027", 9, basis: 1),
            Row("IPCA", "2026-10-08", "12/2026", 1),
            Row("IPCA", "2026-10-08", "12/2026", 1),
            Row("IPCA", "2026-10-09", "01/2027", null),
            Row("IPCA", "2026-10-09", "12/2026", 3),
            Row("IPCA", "2026-10-16", "12/2026", 9),
        ];
        Assert.Equal(
            "2026-10-08/2026-12=1 2026-10-08/2027-01=2 2026-10-09/2026-12=3",
            Fetch("focus:monthly/IPCA", path => Pages(path, rows, 2))
        );
    }

    [Theory]
    [InlineData("2026", "two values for 2026 on 2026-10-09")]
    [InlineData("12/2026", "'DataReferencia' cannot be read")]
    public void A_faulty_row_stops_the_fetch(string reference, string message)
    {
        object[] rows = [Row("IPCA", "2026-10-09", "2026", 1), Row("IPCA", "2026-10-09", reference, 2)];
        Assert.Contains(
            message,
            Assert.Throws<FetchException>(() => Fetch("focus:annual/IPCA", path => Pages(path, rows, 9))).Message
        );
    }

    [Theory]
    [InlineData("""{"value":[]}""", 200, "no values")]
    [InlineData("""/*{"codigo":400,"mensagem":"Erro"}*/""", 400, "\"mensagem\":\"Erro\"")]
    public void A_withdrawn_table_is_explained_at_once(string body, int status, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<FetchException>(() =>
                    Fetch("focus:meetings", _ => new(body, status), paths => Assert.Single(paths))
                )
                .Message
        );

    [Theory]
    [InlineData("focus:monthly")]
    [InlineData("focus:monthly/PIB Total")]
    [InlineData("focus:monthly/IPCA/daily")]
    [InlineData("focus:meetings/Selic")]
    public void Other_forms_are_no_source(string text) => Assert.Null(Source.Parse(text));

    [Fact]
    public void A_vintage_holds_the_dated_series_and_the_calendar()
    {
        using var workspace = new Workspace();
        object[] rows = [Row("Selic", "2020-10-09", "R1/2021", 2.125), Row("Selic", "2020-10-09", "R8/2020", 2)];
        using var server = new LoopbackServer(path => Pages(path, rows, 9));
        var file = workspace.Write(
            "studies/dated.toml",
            """
            title = "Dated"
            data = "../data/raw"
            calendar = { file = "copom_meetings.csv" }
            series.path = { file = "path.csv", source = "focus:meetings" }
            """
        );
        string[] addresses =
        [
            .. ServiceSettings.Default.Addresses.Keys.Select(name => $"services.{name}={server.Address}"),
        ];
        string FetchVintage() =>
            Fetcher.Fetch([Study.Load(file, addresses)], workspace.PathOf("data/raw"), TimeProvider.System, _ => { });

        var (vintage, calendar) = (FetchVintage(), workspace.PathOf("data/raw/copom_meetings.csv"));
        var stored = Path.Combine(vintage, "path.csv");
        Assert.Equal(
            ["date,reference,value", "2020-10-09,2020-R8,2", "2020-10-09,2021-R1,2.125"],
            File.ReadAllLines(stored)
        );
        Assert.Equal(
            "2020-10-09/2020-R8=2 2020-10-09/2021-R1=2.125",
            DatedTableTests.Print(
                DatedTable.Read("f", File.ReadAllBytes(stored), "reference", new() { DecimalComma = false }).Values
            )
        );
        Assert.Equal(File.ReadAllBytes(calendar), File.ReadAllBytes(Path.Combine(vintage, "copom_meetings.csv")));

        File.Delete(calendar);
        Assert.Contains("copom_meetings.csv is missing", Assert.ThrowsAny<InputException>(FetchVintage).Message);
    }
}
