using System.Text;
using ClosedXML.Excel;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Tests.Data;

/// <summary>Tables of dates, references and values. A bar stands for a line break.</summary>
public class DatedTableTests
{
    private const string Olinda =
        "Indicador,Data,DataReferencia,Media,Mediana,DesvioPadrao,numeroRespondentes,baseCalculo|"
        + "IPCA,2026-10-09,11/2026,\"0,3012\",\"0,3\",\"0,08\",140,0|"
        + "IPCA,2026-10-09,11/2026,\"0,3312\",\"0,33\",\"0,07\",51,1|"
        + "IPCA,2026-10-09,10/2026,\"0,4012\",\"0,4\",\"0,08\",141,0|"
        + "IPCA,2026-10-08,10/2026,\"0,4212\",\"0,42\",\"0,08\",141,0|"
        + "Câmbio,2026-10-09,10/2026,\"5,2012\",\"5,2\",\"0,11\",99,0";

    internal static string Print(IEnumerable<DatedValue> values) =>
        string.Join(
            " ",
            values.Select(item => FormattableString.Invariant($"{item.Date:O}/{item.Reference}={item.Value}"))
        );

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text.Replace('|', '\n'));

    private static DatedTable Read(string text, string options = "")
    {
        var given = options
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        var filter = given.Where(pair => pair.Key.StartsWith("filter.")).Select(pair => (pair.Key[7..], pair.Value));
        return DatedTable.Read(
            "f",
            Bytes(text),
            given.GetValueOrDefault("reference", "ref"),
            ReadOptions.From(given.GetValueOrDefault, [.. filter])
        );
    }

    private static string WithReferences(string references) =>
        "date;ref;v|" + string.Join('|', references.Split(' ').Select((own, index) => $"2026-09-18;{own};{index}"));

    [Theory]
    [InlineData("10/2026 11/2026", "2026-10 2026-11")]
    [InlineData("out/26 jan/27", "2026-10 2027-01")]
    [InlineData("01/2026 04/2026 01/2027", "2026-01 2026-04 2027-01")]
    [InlineData("2026-12 2027-12", "2026-12 2027-12")]
    [InlineData("2026-Q4 2027T1 2T27", "2026Q4 2027Q1 2027Q2")]
    [InlineData("2026 2027", "2026 2027")]
    [InlineData("R7/2026 2026-R8 r1-2027", "2026-R7 2026-R8 2027-R1")]
    [InlineData("01/10/2026 01/11/2026", "2026-10 2026-11")]
    [InlineData("10/1/2026 11/1/2026", "2026-10 2026-11")]
    [InlineData("2026-10-01 2027-01-01", "2026Q4 2027Q1")]
    [InlineData("2026-09-30 2026-12-31", "2026Q3 2026Q4")]
    [InlineData("2026-01-01 2027-01-01", "2026 2027")]
    [InlineData("out/26 2026-11-01", "2026-10 2026-11")]
    [InlineData("2026-10-01 2027-01-01", "2026-10 2027-01", "frequency=monthly")]
    [InlineData("4/2026 1/2027", "2026Q4 2027Q1", "frequency=quarterly")]
    [InlineData("4/2026 4/2027", "2026Q4 2027Q4", "frequency=quarterly")]
    public void References_are_normalised(string written, string expected, string options = "") =>
        Assert.Equal(expected.Split(' '), Read(WithReferences(written), options).Values.Select(item => item.Reference));

    [Theory]
    [InlineData("2026-10 2026Q4", "f:3: the reference '2026Q4' is of another kind than '2026-10' at f:2")]
    [InlineData("2026Q4 2026", "f:3: the reference '2026' is of another kind")]
    [InlineData("R7/2026 2026-10", "f:3: the reference '2026-10' is of another kind")]
    [InlineData("2026-10 soon", "f:3: the reference 'soon' is neither a period nor a meeting. Write it as")]
    [InlineData("R0/2026", "f:2: the reference 'R0/2026' is neither")]
    [InlineData("2026-10 ", "f:3: this row has no ref")]
    [InlineData("2026-10-01 2026-10-26", "f:3: the reference '2026-10-26' is a day")]
    [InlineData("2026-10-01", "Set frequency")]
    [InlineData("2026-03-01 2026-06-01", "Set frequency")]
    [InlineData("1/2026 2/2026", "could be a month or a quarter")]
    [InlineData("2026-10 2026-11", "cannot be quarterly", "frequency=quarterly")]
    [InlineData("10/2026 out/26", "f:3: two values for 2026-10 are dated 2026-09-18: 1 here, and 0 at f:2. Remove one")]
    public void Doubtful_references_are_refused(string written, string message, string options = "")
    {
        var error = Assert.Throws<InputException>(() => Read(WithReferences(written), options)).Message;
        Assert.Contains(message, error);
        Assert.DoesNotMatch("forecaster|panel", error);
    }

    [Theory]
    [InlineData("ref;valor;Data|2026;1,5;31/03/2026|2026;2,5;30/06/2026", "2026-03-31/2026=1.5 2026-06-30/2026=2.5")]
    [InlineData("ref,vintage,v|2020-12,2021-03,1|2020-12,2021-06,2", "2021-03-31/2020-12=1 2021-06-30/2020-12=2")]
    [InlineData("date,ref,v|2023-02,2024,1|2024-02,2024,2", "2023-02-28/2024=1 2024-02-29/2024=2")]
    [InlineData(
        "date,ref,v|2026-01-15,2026,1|2026-04-15,2026,2|2026-07,2026,3",
        "2026-01-15/2026=1 2026-04-15/2026=2 2026-07-31/2026=3"
    )]
    [InlineData("date,ref,v|2026-09-18,10/2026,1|2026-09-18,2026-10,1", "2026-09-18/2026-10=1")]
    [InlineData("date,ref,v|2026-09-18,10/2026,1|2026-09-18,2026-10,2", "2026-09-18/2026-10=1.5", "duplicates=mean")]
    [InlineData("made,out,ref,v|2026-09-18,2026-09-21,2026,1", "2026-09-21/2026=1", "date_column=out")]
    [InlineData(
        "Data,Ano,v|2026-09-18,2026,1|2026-09-18,2027,2",
        "2026-09-18/2026=1 2026-09-18/2027=2",
        "reference=Ano"
    )]
    [InlineData("ano,mes,ref,v|2026,8,2026Q4,1|2026,9,2026Q4,2", "2026-08-31/2026Q4=1 2026-09-30/2026Q4=2")]
    [InlineData("date,ref,v|1,2026-09-18,2026,1|2,2026-09-18,2027,2", "2026-09-18/2026=1 2026-09-18/2027=2")]
    [InlineData("date,ref,k,v|2026-09-18,2026,a,1|2026-09-18,2026Q4,b,2", "2026-09-18/2026Q4=2", "filter.k=b")]
    [InlineData("date,ref,v|2026-09-16,2026-R6,1|2026-11-04,2026-R7,", "2026-09-16/2026-R6=1")]
    [InlineData(
        Olinda,
        "2026-10-08/2026-10=0.42 2026-10-09/2026-10=0.4 2026-10-09/2026-11=0.3",
        "reference=DataReferencia column=Mediana filter.Indicador=IPCA filter.baseCalculo=0"
    )]
    [InlineData(
        """{"value":[{"Indicador":"Selic","Data":"2026-10-09","Reuniao":"R1/2027","Media":13.1,"Mediana":13.125,"baseCalculo":0},{"Indicador":"Selic","Data":"2026-10-09","Reuniao":"R8/2026","Media":13.4,"Mediana":13.5,"baseCalculo":0}]}""",
        "2026-10-09/2026-R8=13.5 2026-10-09/2027-R1=13.125",
        "reference=Reunião column=Mediana filter.baseCalculo=0"
    )]
    [InlineData("date,ref,k,v|2026-09-18,2026,0.0,1|2026-09-18,2026,1.0,2", "2026-09-18/2026=1", "filter.k=0")]
    public void Tables_are_read_without_a_warning(string text, string expected, string options = "")
    {
        var table = Read(text, options);
        Assert.Equal(expected, Print(table.Values));
        Assert.Empty(table.Notices);
    }

    [Theory]
    [InlineData(
        "date,about,v|2026-09-18,2026,1",
        "reference names the column 'ref', but the columns are: date, about, v"
    )]
    [InlineData("date,ref,v|,2026,1|2026-09-18,2027,2", "f:2: this row has no date")]
    [InlineData("date,ref,v|2026-09-18,2026,1|,2027,2", "f:3: this row has no date")]
    [InlineData("date,ref,v|2026-09-18,2026,1|2026-09-31,2027,2", "f:3: there is no such date")]
    [InlineData("date,ref,v|2026-09-18,2026,1|2026,2027,2", "f:3: '2026' is another kind of date")]
    [InlineData("date,ref,v|01/02/2026,2026,1|01/09/2026,2026,2", "Set date_order")]
    [InlineData("made,out,ref,v|2026-09-18,2026-09-21,2026,1", "Set date_column")]
    [InlineData(Olinda, "2 series", "reference=DataReferencia column=Mediana filter.Indicador=IPCA")]
    public void Faulty_tables_are_refused(string text, string message, string options = "") =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text, options)).Message);

    [Theory]
    [InlineData("date,ref,v|2026-09-18,2026,NA|2026-09-18,2027,2", "f:2: 1 row(s) have no value")]
    [InlineData("date,ref,v|2026-09-18,2026,1|2026-09-18,2027,2|Total,,3", "f:4: 1 number(s) are in no series")]
    [InlineData("date,ref,v|2026-03-01,2026,1|2026-06-01,2026,2", "f:2: every date is a month's first day")]
    public void What_is_left_out_or_doubtful_is_told(string text, string notice) =>
        Assert.StartsWith(notice, Assert.Single(Read(text).Notices).English);

    [Fact]
    public void A_workbooks_date_cells_are_days_and_references()
    {
        using var book = new XLWorkbook();
        book.AddWorksheet("Notas").Cell(1, 1).Value = "Fonte: BCB";
        book.AddWorksheet("Dados")
            .Cell(1, 1)
            .InsertData(
                new object[][]
                {
                    ["Referência", "Data", "Valor"],
                    [new DateTime(2026, 10, 1), new DateTime(2026, 9, 4), 0.4],
                    [new DateTime(2026, 11, 1), new DateTime(2026, 9, 4), 0.3],
                }
            );
        using var stream = new MemoryStream();
        book.SaveAs(stream);
        Assert.Equal(
            "2026-09-04/2026-10=0.4 2026-09-04/2026-11=0.3",
            Print(DatedTable.Read("f", stream.ToArray(), "referencia", new()).Values)
        );
    }

    [Theory]
    [InlineData(Olinda, "DataReferencia")]
    [InlineData("date,reference,value|2026-09-18,2026,1|2026-09-18,2027,2", "reference")]
    [InlineData("Data,Reuniao,v|2026-09-18,R7/2026,1|2026-09-18,R8/2026,2", "Reuniao")]
    [InlineData("made,about,v|2026-09-18,2026-10,1|2026-09-18,2026-11,2|2026-09-25,2026-10,3", "about")]
    public void Read_as_an_ordinary_series_it_suggests_the_key(string text, string column) =>
        Assert.Contains(
            $"Set reference = \"{column}\"",
            Assert.Throws<InputException>(() => new DataFile("f", Bytes(text), new()).ReadOne()).Message
        );

    [Theory]
    [InlineData("date,a,b|2026-01,2001,2010|2026-02,2002,2011")]
    [InlineData("date,reference,v|2026-01-01,jan/26,1|2026-02-01,fev/26,2")]
    [InlineData("geo,last update,time,v|DE,2026-09-18,2025Q1,1|DE,2026-09-18,2025Q2,2|FR,2026-09-18,2025Q1,3")]
    public void Other_tables_draw_no_such_hint(string text) => Assert.Null(new DataFile("f", Bytes(text), new()).Hint);

    [Fact]
    public void Inspect_shows_a_dated_table()
    {
        using var workspace = new Workspace();
        var file = workspace.Write("t.csv", "Data;alvo;v\n18/09/2026;R8/2026;13,25\n18/09/2026;R7/2026;13,5\n");
        Assert.Equal(
            "date,reference,value\n2026-09-18,2026-R7,13.5\n2026-09-18,2026-R8,13.25\n",
            Workspace.Tool("inspect", file, "--reference", "alvo", "--csv").Succeeds().Out.ReplaceLineEndings("\n")
        );
        Assert.Contains(
            "2 values on 1 date(s), for 2 meeting(s)",
            Workspace.Tool("inspect", file, "--reference", "alvo").Succeeds().Out
        );
    }

    /// <summary>The count and the sum are from awk.</summary>
    [CorpusFact]
    public void Twelve_years_of_the_survey_are_read_whole()
    {
        var table = DatedTable.Read(
            "f",
            File.ReadAllBytes(Corpus.File("focus/ipca_monthly_2003_2014.csv")),
            "reference",
            new()
        );
        Assert.Equal(45997, table.Values.Length);
        Assert.Equal(19829.9, table.Values.Sum(item => item.Value), 1e-6);
    }

    [Theory]
    [InlineData("date,reference,number,selic|2026-09-16,2026-R6,281,13.75|2026-11-04,2026-R7,,")]
    [InlineData("Calendário do Copom|Reunião;Decisão|R7/2026;04/11/2026|R6/2026;16/09/2026|Fonte: BCB, 2026")]
    [InlineData("2026-09-16,2026-R6|2026-11-04,2026-R7")]
    [InlineData("meeting,minutes,date|2026-R6,2026-09-22,2026-09-16|2026-R7,2026-11-10,2026-11-04")]
    public void A_calendars_columns_are_found(string text) =>
        Assert.Equal(
            [(new Meeting(2026, 6), new DateOnly(2026, 9, 16)), (new Meeting(2026, 7), new DateOnly(2026, 11, 4))],
            DatedTable.ReadCalendar("f", Bytes(text))
        );

    [Theory]
    [InlineData("2026-09-17,R6/2026", "f:3: 2026-R6 is given twice, here and at f:2")]
    [InlineData("2026-11-31,2026-R7", "f:3: there is no such date")]
    [InlineData("2026-11,2026-R7", "f:3: '2026-11' is not a day")]
    [InlineData("soon,2026-R7", "f:3: 'soon' is not a day")]
    [InlineData(",2026-R7", "f:3: this row has no day")]
    [InlineData("2026-11-04,", "f:3: this row has no meeting")]
    [InlineData("2026-11-04,282", "f:3: '282' is not a meeting")]
    [InlineData("2026-04-11,2026-R7", "f:3: 2026-R7 is on 2026-04-11, which is not after 2026-R6")]
    [InlineData("2027-11-04,2026-R7", "in another year")]
    [InlineData("04/11/2026,2026-R7", "no other date settles it. Write the days as 2026-11-04.")]
    public void A_faulty_calendar_is_refused(string row, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() =>
                    DatedTable.ReadCalendar("f", Bytes($"date,reference|2026-09-16,2026-R6|{row}"))
                )
                .Message
        );
}
