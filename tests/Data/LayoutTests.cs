using System.Text;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Tests.Data;

/// <summary>Kin of the layouts in <see cref="DownloadTests"/>, and tables that only look like them. A bar stands for a line break.</summary>
public class LayoutTests
{
    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text.Replace('|', '\n'));

    private static void Reads(string text, string expected, string options) =>
        Assert.Equal(expected, ReaderTests.Read(Bytes(text), options));

    [Theory]
    [InlineData("Ano;I;II;III;IV;Ano|2019;1;2;3;4;10|2020;5", "value: 2019Q1=1 2019Q2=2 2019Q3=3 2019Q4=4 2020Q1=5")]
    [InlineData("Trimestre;2019;2020|1;1;5|2;2|3;3|4;4", "value: 2019Q1=1 2019Q2=2 2019Q3=3 2019Q4=4 2020Q1=5")]
    [InlineData(
        "Year,DJF,JFM,FMA|1950,-1.5,-1.3,-1.2|Year,DJF,JFM,FMA|1960,1",
        "value: 1950-01=-1.5 1950-02=-1.3 1950-03=-1.2 1960-01=1"
    )]
    [InlineData(
        "UF;Ano;jan;fev;mar|SP;2019;1;2;3|Total;2019;4;5;6",
        "SP: 2019-01=1 2019-02=2 2019-03=3 | Total: 2019-01=4 2019-02=5 2019-03=6"
    )]
    [InlineData(
        "UF;Mês;2019;2020|SP;jan;1;7|;fev;2|;mar;3|RJ;jan;4|;fev;5|;mar;6",
        "SP: 2019-01=1 2019-02=2 2019-03=3 2020-01=7 | RJ: 2019-01=4 2019-02=5 2019-03=6"
    )]
    [InlineData(
        "IBOV - 2020|Dia;Jan;Fev;Mar|30;1;;2|MÍNIMO;1;;2|IBOV - 2021|Dia;Jan;Fev;Mar|1;;3;4",
        "value: 2020-01-30=1 2020-03-30=2 2021-02-01=3 2021-03-01=4"
    )]
    [InlineData("year,Q1,Q2,Q3,Q4|2019,1,2,3,4|2020,5,6,7,8", "Q2: 2019=2 2020=6", "column=Q2")]
    [InlineData("year,M1,M2,M3|2019,1,2,3", "M1: 2019=1 | M2: 2019=2 | M3: 2019=3")]
    public void Calendars_unfold_into_one_series(string text, string expected, string options = "") =>
        Reads(text, expected, options);

    [Theory]
    [InlineData("Período;v|2019|nov;1|dez;2|2020|jan;3", "v: 2019-11=1 2019-12=2 2020-01=3")]
    [InlineData("Período;;v|2019;Nov;1|;Dez;2|;Ano;3|2020;Jan;4", "v: 2019-11=1 2019-12=2 2020-01=4")]
    [InlineData("Ano;Mês;v|2019;;9|;jan;1|;fev;2", "v: 2019-01=1 2019-02=2")]
    [InlineData(
        "Series ID,Year,Period,Value|C,2019,M11,1|C,2019,M12,2|C,2019,M13,9|C,2020,M01,3",
        "Value: 2019-11=1 2019-12=2 2020-01=3"
    )]
    [InlineData(
        "Conta;2010;;;;2011|;I;II;III;IV;I|Ouro;1;2;3;4;5",
        "Ouro: 2010Q1=1 2010Q2=2 2010Q3=3 2010Q4=4 2011Q1=5"
    )]
    [InlineData("d;v|2018;7|2019.I;1|2019.II;2|2019;9", "v: 2018=7 2019=9", "frequency=annual")]
    [InlineData("t;v|out-nov-dez 2012;1|nov-dez-jan 2013;2|dez-fev 2013;3", "v: 2012-12=1 2013-01=2 2013-02=3")]
    [InlineData(
        "Trimestre Móvel (Código);Trimestre Móvel;Valor|201203;jan-fev-mar 2012;1|201204;fev-mar-abr 2012;2",
        "Valor: 2012-03=1 2012-04=2"
    )]
    [InlineData("t,v|2001.917,1|2002,2|2002.083,3", "v: 2001-12=1 2002-01=2 2002-02=3")]
    [InlineData("t;v|2001,625;1|2001,875;2|2002,125;3", "v: 2001Q3=1 2001Q4=2 2002Q1=3")]
    [InlineData("d;v|2019;1|2020*;2|2021 (p);3", "v: 2019=1 2020=2 2021=3")]
    [InlineData("d;v|99-12-01;1|00-01-01;2|00-02-01;3", "v: 1999-12=1 2000-01=2 2000-02=3", "date_order=ymd")]
    [InlineData("d;v|13-01-20;1|14-01-20;2|15-01-20;3", "v: 2020-01-13=1 2020-01-14=2 2020-01-15=3")]
    [InlineData("DATE,TIME PERIOD,v|2020-03-31,2020Q1,1|2020-06-30,2020Q2,2", "v: 2020Q1=1 2020Q2=2")]
    [InlineData("Grupo;Ano;Mês;v|Total;2019;1;1|Sul;2019;1;2", "Total: 2019-01=1 | Sul: 2019-01=2")]
    [InlineData("iso,year,v|AGO,2019,1|MAR,2019,2|AGO,2020,3", "AGO: 2019=1 2020=3 | MAR: 2019=2")]
    [InlineData("d;v|31/12/13;1|31/12/14;2|31/12/15;3", "v: 2013=1 2014=2 2015=3")]
    public void Dates_are_put_together(string text, string expected, string options = "") =>
        Reads(text, expected, options);

    [Theory]
    [InlineData("date,a,b|unit,%,pts|2001-01,1,2", "a / %: 2001-01=1 | b / pts: 2001-01=2")]
    [InlineData("date,a,b|unit,%,pts|2001-01,1,2", "b / pts: 2001-01=2", "column=pts")]
    [InlineData("Price,Close,High|Ticker,A,A|Date,,|2001-01,1,2", "Close / A: 2001-01=1 | High / A: 2001-01=2")]
    [InlineData("2019,2020,Country|1,2,Aland|3,4,Bland", "Aland: 2019=1 2020=2 | Bland: 2019=3 2020=4")]
    [InlineData("Juros|Data;v|2001-01;1|JUROS (continuação)|DATA;v|2001-02;2", "v: 2001-01=1 2001-02=2")]
    [InlineData("date,v,v|2001-01,1,2", "v (1): 2001-01=1 | v (2): 2001-01=2")]
    [InlineData(
        "Security,SPX Index|Start Date,1/13/2020|Period,D|Date,PX_LAST|1/13/2020,1|1/14/2020,#N/A Field Not Applicable",
        "PX_LAST: 2020-01-13=1"
    )]
    [InlineData(
        "Country,Code,Series,2019 [YR2019],2020 [YR2020]|Aland,AA,P,1,..|Bland,BB,P,3,4|Last Updated: 06/28/2024",
        "Bland / BB / P: 2019=3 2020=4",
        "filter.country=bland"
    )]
    [InlineData("unit,geo\\time\t2019 \t2018 |PC,AA\t1 p\t: c|PC,BB\t3 \t4 ", "PC,AA: 2019=1", "filter.geo=AA")]
    [InlineData(
        "Last updated:;01/02/2024 23:00|TIME;2019;;2020|GEO (Labels)|Aland;1;b;2;p|Bland;:;;4",
        "Aland: 2019=1 2020=2 | Bland: 2020=4"
    )]
    [InlineData(
        "Variável - A|;jan 2020;fev 2020|Brasil;1;2|Variável - B|;fev 2020;mar 2020|Brasil;3;4",
        "A / Brasil: 2020-01=1 2020-02=2 | B / Brasil: 2020-02=3 2020-03=4"
    )]
    [InlineData(";jan 2020;;fev 2020|;A;B;A;B|Brasil;1;2;3;4", "A: 2020-01=1 2020-02=3 | B: 2020-01=2 2020-02=4")]
    [InlineData(
        "LAST UPDATE,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG|13/01/24 23:00:00,PC,AA,2019,1,p|13/01/24 23:00:00,PC,AA,2020,2,e|13/01/24 23:00:00,EUR,AA,2019,3,p",
        "PC: 2019=1 2020=2 | EUR: 2019=3"
    )]
    [InlineData(
        "LOCATION,TIME,Time,Value|A,2020-01,Jan-2020,1|A,2020-02,Feb-2020,2|B,2020-01,Jan-2020,3",
        "A: 2020-01=1 2020-02=2 | B: 2020-01=3"
    )]
    [InlineData(
        "[{\"page\":1},[{\"country\":{\"id\":\"BR\"},\"date\":\"2020\",\"value\":1.5,\"decimal\":0},{\"country\":{\"id\":\"CL\"},\"date\":\"2020\",\"value\":2,\"decimal\":0}]]",
        "BR: 2020=1.5 | CL: 2020=2"
    )]
    [InlineData("date,tenor,v|2001-01,1M,1|2001-01,3M,2", "1M: 2001-01=1 | 3M: 2001-01=2")]
    [InlineData("pais,ano,v|Brasil,2001,2002|Brasil,2002,1950", "v: 2001=2002 2002=1950")]
    [InlineData("date,a,b|2001-01,#DIV/0!,1.5B|2001-02,2,#VALOR!", "a: 2001-02=2 | b: 2001-01=1500000000")]
    public void Every_series_has_a_name_of_its_own(string text, string expected, string options = "") =>
        Reads(text, expected, options);

    [Theory]
    [InlineData("\"date\" \"a b\"|\"1\" 2002-01-01 1.5|\"2\" 2002-02-01 NA", "a b: 2002-01=1.5")]
    [InlineData("\"a\" \"b\"|\"2002Q1\" 1 2", "a: 2002Q1=1 | b: 2002Q1=2")]
    [InlineData("\"Index\" \"a\"|Jan 2002 1|Feb 2002 2", "a: 2002-01=1 2002-02=2")]
    [InlineData(
        "     Qtr1 Qtr2 Qtr3 Qtr4|2001              1    2|2002    3    4    5    6|2003    7",
        "value: 2001Q3=1 2001Q4=2 2002Q1=3 2002Q2=4 2002Q3=5 2002Q4=6 2003Q1=7"
    )]
    [InlineData("A title, in words|data v|2002-01 1,5|2002-02 2,5", "v: 2002-01=1.5 2002-02=2.5")]
    [InlineData("YR MON ANOM|1950 1 -1.5|1950 2 -1.25", "ANOM: 1950-01=-1.5 1950-02=-1.25")]
    [InlineData("date,v|2002-01-13 10:00:00,1|2002-01-14 10:00:00,2", "v: 2002-01-13=1 2002-01-14=2")]
    [InlineData("date, v|2002 Q1, 1|2002 Q2, 2", "v: 2002Q1=1 2002Q2=2")]
    public void Spaces_separate_fields_only_where_nothing_else_does(string text, string expected) =>
        Reads(text, expected, "");

    [Theory]
    [InlineData("d;v|11/2019;1|12/2019;2|jan;3", "f:4: this row has no year")]
    [InlineData("d;v|20-01-01;1|20-02-01;2|20-03-01;3", "Set date_order = \"ymd\"")]
    [InlineData("d;v|2019-01-11;1|2019-01-12;2|2020-01-01;3", "Set date_cells = ")]
    [InlineData("t;v|2001;1|2001.5;2|2002;3|2002.5;4", "another kind of period")]
    [InlineData("Dia;Jan;Fev;Mar|1;1;2;3", "f:1: these days and months have no year")]
    [InlineData("IPCA|Data;v|2001-01;1|IGP|Data;v|2001-02;2", "f:4: 'IGP' is not a date")]
    [InlineData("date a b|2001-01 1.25 2|2001-02 3", "f:3: this line has 2 fields where another has 3")]
    [InlineData("date real gdp|2001-01 1", "f:1: the header has 3 names for 2 columns")]
    public void A_doubtful_layout_is_refused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => ReaderTests.Read(Bytes(text))).Message);

    [Theory]
    [InlineData("date;v;w|2001-01;1;12 kg|2001-02;2;13 kg", "In column 3 (w): '12 kg', '13 kg'.")]
    [InlineData("date;v|2001-01;1|no ano;7,5", "In row 3 (no ano): '7,5'.")]
    [InlineData("Ano;jan;fev;mar;Total|2001;1;2;3;6", "In row 2 (2001): '6'.")]
    [InlineData("{\"count\":7,\"rows\":[{\"date\":\"2001-01\",\"v\":1}]}", "count = 7.")]
    [InlineData("\"\",date,v|1,2001-01,1|2,2001-02,2", null)]
    [InlineData("T|Ano;Mês;v|;;3|2019;nov;1|T|(continuação)|Ano;Mês;v|;;3|;dez;2", "In row 3: '3'.")]
    public void Numbers_outside_the_series_are_listed(string text, string? ending)
    {
        var notices = new DataFile("f", Bytes(text), new ReadOptions()).Notices;
        Assert.Equal(ending is null ? 0 : 1, notices.Count);
        Assert.All(notices, notice => Assert.EndsWith(ending, notice.English));
    }
}
