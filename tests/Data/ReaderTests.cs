using System.IO.Compression;
using System.Text;
using ClosedXML.Excel;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Tests.Data;

/// <summary>Small files of our own, one for each quirk of real downloads. A bar stands for a line break.</summary>
public class ReaderTests
{
    internal static string Read(byte[] content, string options = "")
    {
        var given = options
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        var filter = given.Where(pair => pair.Key.StartsWith("filter.")).Select(pair => (pair.Key[7..], pair.Value));
        return string.Join(
            " | ",
            new DataFile("f", content, ReadOptions.From(given.GetValueOrDefault, [.. filter]))
                .ReadAll()
                .Select(column =>
                    $"{column.Name}: {string.Join(" ", column.Entries.Select(entry => FormattableString.Invariant($"{entry.Period}{(entry.Unit is null ? "" : $"#{entry.Unit}")}={entry.Value}")))}"
                )
        );
    }

    private static string Read(string text, string options = "") =>
        Read(Encoding.UTF8.GetBytes(text.Replace('|', '\n')), options);

    [Theory]
    [InlineData(
        "Data;7 - Série - %|01/2001;1.234,5|02/2001;-|03/2001;0,2 |Fonte;IBGE",
        "7 - Série - %: 2001-01=1234.5 2001-03=0.2"
    )]
    [InlineData(
        "\"data\";\"valor\"|\"01/02/2001\";\"1,250\"|\"01/03/2001\";\"1,500\"",
        "valor: 2001-02=1.25 2001-03=1.5"
    )]
    [InlineData(
        "[{\"data\":\"02/01/2001\",\"valor\":\"1.250\"},{\"data\":\"03/01/2001\"},{\"data\":\"04/01/2001\",\"valor\":\"1.500\"}]",
        "valor: 2001-01-02=1.25 2001-01-04=1.5"
    )]
    [InlineData(
        "{\"value\":[{\"VALDATA\":\"2001-01-01T00:00:00-02:00\",\"VALVALOR\":1.234},{\"VALDATA\":\"2001-02-01T00:00:00-03:00\",\"VALVALOR\":null}]}",
        "VALVALOR: 2001-01=1.234"
    )]
    [InlineData(
        "Data,Câmbio - Banco, Sistema - X1,|2001.09,1.1E-09,|2001.10,|2001.11,3.5,",
        "Câmbio - Banco, Sistema - X1: 2001-09=1.1E-09 2001-11=3.5"
    )]
    [InlineData(
        "Tabela 1 - Preços|Variável - Índice (%)|Mês\t|janeiro 2001\t...|fevereiro 2001\t-|março 2001\t0.5|Fonte: IBGE||Legenda|0\tZero",
        "Índice (%): 2001-02=0 2001-03=0.5"
    )]
    [InlineData("Tabela 1 - Juros|Data;v|2001-01;1|2001-02;-|Fonte: IBGE e BCB", "v: 2001-01=1")]
    [InlineData("Ano;Mês;v;Divulgação|2015;nov;1;10/12/2015|2015;dez;2;10/01/2016", "v: 2015-11=1 2015-12=2")]
    [InlineData(
        "ref;ano;mes;v|2015-11-16;2015;11;1|2015-11-17;2015;11;2",
        "ano: 2015-11-16=2015 2015-11-17=2015 | mes: 2015-11-16=11 2015-11-17=11 | v: 2015-11-16=1 2015-11-17=2"
    )]
    [InlineData(
        ";A;;B|Data;m;a;m;a|2001-01;1;2;3;4",
        "A / m: 2001-01=1 | A / a: 2001-01=2 | B / m: 2001-01=3 | B / a: 2001-01=4"
    )]
    [InlineData(
        "Tabela 1 - Preços;;|;Mês;|;abril 2001;maio 2001|Brasil;0,2;-|Fonte: IBGE;;",
        "Brasil: 2001-04=0.2 2001-05=0"
    )]
    [InlineData(
        "[{\"D1C\":\"Trimestre (Código)\",\"V\":\"Valor\"},{\"D1C\":\"200602\",\"V\":\"1.250\"},{\"D1C\":\"200603\",\"V\":\"-\"},{\"D1C\":\"200604\",\"V\":\"X\"}]",
        "Valor: 2006Q2=1.25 2006Q3=0"
    )]
    [InlineData(
        "IPCA - Mediana|Data; ;|30/01/2002;4,7;|31/01/2002;4,8;",
        "IPCA - Mediana: 2002-01-30=4.7 2002-01-31=4.8"
    )]
    [InlineData(
        "IPCA|Data;jan/2003;fev/2003;mar/2003;|13/01/2003;1,4;0,9; ;",
        "jan/2003: 2003-01-13=1.4 | fev/2003: 2003-01-13=0.9"
    )]
    [InlineData(
        "compra,dataHoraCotacao|2014,1984-12-03 16:38:00.0|\"2,5\",1984-12-03 11:29:00.0|2015,1984-12-04 11:00:00.0",
        "compra: 1984-12-03=2.5 1984-12-03=2014 1984-12-04=2015"
    )]
    [InlineData(
        "data,variavel,valor|2000-01-01,A,1|2000-01-01,B,2|2000-02-01,A,3|2000-02-01,B,4",
        "A: 2000-01=1 2000-02=3 | B: 2000-01=2 2000-02=4"
    )]
    [InlineData("series,period,value|A,2000,1|B,2001Q1,2", "A: 2000=1 | B: 2001Q1=2")]
    [InlineData(
        "YEAR,QUARTER,ID,CPI|1990,4,7,#N/A|1990,4,8,2.5|1991,1,7,3|1991,1,8,4",
        "CPI: 1990Q4#8=2.5 1991Q1#7=3 1991Q1#8=4"
    )]
    [InlineData("Ano;Mês;v|2000;nov;1|;dez;2|2001;jan;3", "v: 2000-11=1 2000-12=2 2001-01=3")]
    [InlineData(
        "Ano;jan;fev;mar;abr;mai;jun;jul;ago;set;out;nov;dez;Total|2000;;;;;;;;;;;;1,5;9|2001;2",
        "value: 2000-12=1.5 2001-01=2"
    )]
    [InlineData(
        "date,a,,date,b|2000-01,1,,2005-01,3|2000-02,2,,2005-02,4",
        "a: 2000-01=1 2000-02=2 | b: 2005-01=3 2005-02=4"
    )]
    [InlineData("país,2000,2001|Brasil,1.5,2|Chile,3,4", "Brasil: 2000=1.5 2001=2 | Chile: 2000=3 2001=4")]
    [InlineData("\"\",date,v,note|1,2000-02,2,revised|2,2000-01,1,|3,2000-01,1,|,Total,3", "v: 2000-01=1 2000-02=2")]
    [InlineData(
        "date;a;b|2000-01;1,5;1.5|2000-02;(2);−2 000.5|2000-03;R$ 3;4%",
        "a: 2000-01=1.5 2000-02=-2 2000-03=3 | b: 2000-01=1.5 2000-02=-2000.5 2000-03=4"
    )]
    [InlineData("2001.09;1|2001.1;2|2001.11;3", "value: 2001-09=1 2001-10=2 2001-11=3")]
    [InlineData("2001.3;1|2001.4;2|2002.1;3", "value: 2001Q3=1 2001Q4=2 2002Q1=3")]
    [InlineData("d;v|01/11/2000;1|01/12/2000;2|01/01/2001;3", "v: 2000-11=1 2000-12=2 2001-01=3")]
    [InlineData("d;v|10/1/2000;1|1/1/2001;2|4/1/2001;3", "v: 2000Q4=1 2001Q1=2 2001Q2=3")]
    [InlineData("date,v|,-|2000-01,1", "v: 2000-01=1")]
    [InlineData("date,name,v|2020-01-01,A,1|2020-01-02,B,2", "A: 2020-01-01=1 | B: 2020-01-02=2")]
    [InlineData("d;v|2000-12-31;1|2001-12-31;2", "v: 2000=1 2001=2")]
    public void Layouts_are_read_by_their_content(string text, string expected) => Assert.Equal(expected, Read(text));

    [Theory]
    [InlineData(
        "2001-10",
        "2001.10",
        "10/2001",
        "out/01",
        "outubro 2001",
        "Outubro de 2001",
        "Oct-01",
        "2001M10",
        "200110",
        "2001-10-01",
        "37165",
        "out./2001",
        "20011001"
    )]
    [InlineData(
        "1996Q1",
        "1996 T1",
        "1996.I",
        "1º trimestre 1996",
        "1° Trim.1996",
        "1996Q1",
        "1996-Q1",
        "1T96",
        "Q1 1996",
        "1o tri/1996"
    )]
    [InlineData(
        "2001-10-31",
        "31/10/2001",
        "10/31/2001",
        "31.10.01",
        "31-Oct-2001",
        "October 31, 2001",
        "31 de outubro de 2001",
        "2001-10-31T23:00:00-03:00",
        "37195"
    )]
    public void Dates_have_many_spellings(string expected, params string[] spellings) =>
        Assert.All(spellings, spelling => Assert.Equal($"v: {expected}=1", Read($"data;v|{spelling};1")));

    [Theory]
    [InlineData(
        "d;v|2000-01;1.234|2000-02;987",
        "f:2: '1.234' could be 1.234 or 1234",
        "decimal=comma",
        "v: 2000-01=1234 2000-02=987"
    )]
    [InlineData(
        "d;v|2000-01;0.5|2000-02;1,234",
        "f:3: '1,234' could be",
        "decimal=point",
        "v: 2000-01=0.5 2000-02=1234"
    )]
    [InlineData(
        "d;v|01/02/2000;1|01/03/2000;2",
        "f:2: in '01/02/2000' the day and the month are interchangeable",
        "date_order=mdy",
        "v: 2000-01-02=1 2000-01-03=2"
    )]
    [InlineData(
        "d;v|2000-01;1||2000-01;2",
        "f:4: duplicate rows for 2000-01: 2 here, and 1 at f:2",
        "duplicates=mean",
        "v: 2000-01=1.5"
    )]
    [InlineData(
        "d;v|200003;1|200004;2|200101;3",
        "f:2: dates such as '200003' never count past 4",
        "frequency=quarterly",
        "v: 2000Q3=1 2000Q4=2 2001Q1=3"
    )]
    [InlineData(
        "target,survey,v|2002-01,2001-01,1|2002-02,2001-02,2",
        "f:1: two columns hold different dates",
        "date_column=survey",
        "v: 2001-01=1 2001-02=2"
    )]
    public void An_ambiguity_names_its_line_and_the_key_that_settles_it(
        string text,
        string message,
        string option,
        string settled
    )
    {
        var error = Assert.Throws<InputException>(() => Read(text)).Message;
        Assert.StartsWith(message, error);
        Assert.Contains($"Set {option.Split('=')[0]} = ", error);
        Assert.Equal(settled, Read(text, option));
    }

    [Theory]
    [InlineData("date,v|2000-01,0,5|2000-02,1", "f:2: this row has more fields")]
    [InlineData("d,v|2000-01,0,5|2000-02,1", "if numbers contain commas")]
    [InlineData("d;v|2000-01;0,5|2000-02;0.5", "f:3: the column mixes decimal marks")]
    [InlineData("d;v|2000-01;1|2000-02;1O", "f:3: '1O' is not a number")]
    [InlineData("d;v|2000-11;1|2000-12;1|2000-13;1", "f:4: '2000-13' is not a date")]
    [InlineData("2000-00;1|2000-01;1|2000-02;1", "f:1: '2000-00' is not a date")]
    [InlineData("d;v|2000-01;1|;5|2000-03;1", "f:3: this row has no date")]
    [InlineData("d;v|2000-01;1|2000-02;1|2000-03,1", "f:4: '2000-03,1' is not a date")]
    [InlineData("d;v|30/01/2001;1|30/02/2001;1", "f:3: there is no such date")]
    [InlineData("d;v|13/01/2001;1|01/14/2001;1", "has the day first")]
    [InlineData("d;v|2000Q1;1|2000-05;1", "another kind of period")]
    [InlineData("d;v|2000-01;\"1|2000-02;2|2000-03;3", "f:2: a quotation mark is not closed")]
    [InlineData("date,id,v|2000Q1,7,1|2000Q1,8,1|2000Q1,7,1", "duplicate rows for 2000Q1 and forecaster 7")]
    [InlineData("[{\"data\":\"01/01/2000\",\"val", "not valid JSON")]
    [InlineData("{\"erro\":{\"detail\":\"x\"}}", "no list of records")]
    [InlineData("a;b|2001-01;1;2|2001-02;3;4", "f:1: the header has one name too few")]
    [InlineData("Ano;Mês;v|;dez;1|2020;jan;2", "f:2: this row has no year")]
    [InlineData("Ano;Mês;v|2019;nov;1|;dez;2|;jan;3", "f:4: this row has no year")]
    [InlineData("a;Data;;b;Data|1;jan/20;;3;jan/19|2;fev/20;;4;fev/19", "two columns hold different dates")]
    [InlineData("Data;v|18-11-01;1|18-12-01;2|19-01-01;3|19-02-01;4", "the year seems to come first")]
    [InlineData("Bimestre;v|2019.4;1|2019.5;2|2019.6;3", "neither a month nor a quarter")]
    [InlineData("Ano;v|2004/05;1|2005/06;2|2006/07;3", "neither a month nor a quarter")]
    [InlineData("<html>", "web page")]
    [InlineData(" ", "empty")]
    [InlineData("a,b|1,2", "no column of dates")]
    public void A_fault_is_refused_with_its_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void A_row_pasted_in_another_encoding_stays_in_its_series() =>
        Assert.Equal(
            "Preço: 2000=1 2001=2 | B: 2000=3",
            Read([.. "date,name,v\n2000,Preço,1\n"u8, .. Encoding.Latin1.GetBytes("2001,Preço,2\n2000,B,3")])
        );

    [Fact]
    public void Olinda_rows_are_told_apart_by_their_keys()
    {
        const string text =
            "Indicador,Data,Suavizada,Mediana,baseCalculo|IPCA,2020-01-30,S,\"3,5\",0|IPCA,2020-01-30,S,\"3,6\",1|IPCA,2020-01-30,N,4,0|IPCA,2020-01-31,S,\"3,7\",0";
        Assert.Equal("S / 0: 2020-01-30=3.5 2020-01-31=3.7 | S / 1: 2020-01-30=3.6 | N / 0: 2020-01-30=4", Read(text));
        Assert.Equal(
            "Mediana: 2020-01=3.7",
            Read(text, "column=mediana filter.suavizada=s filter.baseCalculo=0 frequency=monthly duplicates=last")
        );
    }

    [Fact]
    public void A_workbook_has_typed_cells_and_sheets()
    {
        using var book = new XLWorkbook();
        var sheet = book.AddWorksheet("Séries");
        (sheet.Cell("A1").Value, sheet.Cell("B3").Value, sheet.Cell("C3").Value) = ("A title", "Quando", "v");
        (sheet.Cell("B4").Value, sheet.Cell("C4").Value, sheet.Cell("B5").Value, sheet.Cell("C5").Value) = (
            new DateTime(2001, 1, 31),
            1.234,
            new DateTime(2001, 2, 28),
            2.345
        );
        book.AddWorksheet("Notes").Cell("A1").Value = "01/01/2020";
        byte[] Saved()
        {
            var bytes = new MemoryStream();
            book.SaveAs(bytes);
            return bytes.ToArray();
        }

        Assert.Equal("v: 2001-01=1.234 2001-02=2.345", Read(Saved()));
        using var workspace = new Workspace();
        Assert.Contains(
            "v,2001-02,2.345",
            workspace.Spawn(["inspect", workspace.Write("book.bin", Saved()), "--csv"]).Succeeds().Out
        );
        sheet.CopyTo("Other").Cell("C4").Value = 9;
        Assert.Contains(
            "Set sheet = \"Séries\" or \"Other\"",
            Assert.Throws<InputException>(() => Read(Saved())).Message
        );
        Assert.Equal("v: 2001-01=9 2001-02=2.345", Read(Saved(), "sheet=other"));
        Assert.Contains("cannot be opened", Assert.Throws<InputException>(() => Read(Saved()[..500])).Message);
    }

    [Fact]
    public void Input_past_the_limits_is_refused()
    {
        using var workspace = new Workspace();
        using (var sparse = File.Create(workspace.PathOf("big.csv")))
            sparse.SetLength(Limits.FileBytes + 1);
        Workspace.Tool("inspect", workspace.PathOf("big.csv")).Fails(2, "limit of 200 MB");

        using (var archive = ZipFile.Open(workspace.PathOf("bomb.xlsx"), ZipArchiveMode.Create))
        using (var entry = archive.CreateEntry("xl/sharedStrings.xml", CompressionLevel.Fastest).Open())
            Array.ForEach(Enumerable.Repeat(new byte[Limits.Megabyte], 501).ToArray(), block => entry.Write(block));
        Workspace.Tool("inspect", workspace.PathOf("bomb.xlsx")).Fails(2, "limit of 500 MB");
        Workspace
            .Tool("inspect", workspace.Write("wide.csv", "2000-01" + new string(',', 30_000)))
            .Fails(2, "20000 columns");
    }

    [Fact]
    public void Merging_duplicates_keeps_a_panels_indicators_apart() =>
        Assert.Equal(
            "IPCA: 2001-01#a=1 2001-01#b=2 | IGP: 2001-01#a=7 2001-01#b=8",
            Read("date,id,v,index|2001-01,a,1,IPCA|2001-01,a,7,IGP|2001-01,b,2,IPCA|2001-01,b,8,IGP", "duplicates=last")
        );
}
