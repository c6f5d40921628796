using System.Globalization;
using System.Text;
using ClosedXML.Excel;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Tests.Data;

/// <summary>A model's data as people keep them. In these tables y counts the periods, so any slip shows.</summary>
public sealed class ModelDataFileTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private static string Case(string name) =>
        Path.Combine(Workspace.Repository, "tests/Data/Fixtures/model_data", name);

    private static ModelTable Read(string text, string file = "a.csv", bool countsRows = false) =>
        ModelTable.Read(file, Encoding.UTF8.GetBytes(text), ["y"], countsRows: countsRows);

    private static string Show(ModelTable table) =>
        $"{table.First}: {string.Join(' ', table.Columns[0].Select(value => value.ToString(CultureInfo.InvariantCulture)))}";

    private Outcome Estimate(string model, params string[] options) =>
        Workspace.Tool(["estimate", model, "--threads", "1", "--out", workspace.Output, .. options]);

    [Theory]
    [InlineData("control", null, "2007Q1")]
    [InlineData("newest_first", null, "2007Q1")]
    [InlineData("newest_first", "newest_first.xlsx", "2007Q1")]
    [InlineData("source_footer", null, "2007Q1")]
    [InlineData("total_row", null, "2007Q1")]
    [InlineData("trailing_missing", null, "2007Q1")]
    [InlineData("nested_comment", null, "17")]
    public void Each_file_gives_the_clean_estimate_and_forecast(string model, string? data, string next)
    {
        Estimate(Case($"{model}.mod"), data is null ? [] : ["--data", Case(data)]).Succeeds();
        var clean = File.ReadLines(Case("control.csv"))
            .Skip(1)
            .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture));
        Assert.Equal(clean, workspace.Result("posterior/data.csv").Numbers("y"));
        Assert.Equal(0.7447, workspace.Result("posterior/parameters.csv").Rows[0].Number("mode"), 1e-4);
        var forecast = workspace.Result("forecast/paths.csv").Rows[0];
        Assert.Equal(("x", next), (forecast["variable"], forecast["period"]));
        Assert.Equal(-1.39, forecast.Number("median"), 0.005);
    }

    [Fact]
    public void Absent_quarters_are_missing_and_named()
    {
        Estimate(Case("skipped_quarters.mod")).Succeeds();
        var rows = workspace.Result("posterior/data.csv").Rows;
        Assert.Equal(16, rows.Count);
        Assert.Equal(["2004Q2", "2004Q3", "2004Q4"], rows.Where(row => row["y"] == "").Select(row => row["period"]));
        Assert.Contains("2004Q2, 2004Q3, 2004Q4", workspace.Text("posterior/warnings.csv"));
    }

    [Fact]
    public void A_point_beside_decimal_commas_is_refused() =>
        Estimate(Case("thousands.mod"))
            .Fails(2, "thousands.csv:4: '1.004' could be 1.004 or 1004", "no thousands marks");

    [Theory]
    [InlineData("t,y\n2000Q2,2\n2000Q1,1", "2000Q1: 1 2")]
    [InlineData("date;y\n01/01/2001;3\n01/10/2000;2\n01/07/2000;1", "2000Q3: 1 2 3")]
    [InlineData("when,y\n36708,3\n36617,2\n36526,1", "2000Q1: 1 2 3")]
    [InlineData("y,date\n2,fev/00\n1,jan/00", "2000-01: 1 2")]
    [InlineData(",y\n2000.5,3\n2000.25,2\n2000,1", "2000Q1: 1 2 3")]
    [InlineData("year,quarter,y\n2001,1,3\n2000,4,2\n2000,3,1", "2000Q3: 1 2 3")]
    [InlineData("obs,y\n2000:1,1\n2000:2,2\n2000:3,3\n2000:4,4\n2001:1,5", "2000Q1: 1 2 3 4 5")]
    [InlineData("name,2000Q1,2000Q2,2000Q3\nz,7,8,9\ny,1,2,3", "2000Q1: 1 2 3")]
    [InlineData("date,series,value\n2000Q1,y,1\n2000Q1,z,7\n2000Q2,y,2\n2000Q2,z,8", "2000Q1: 1 2")]
    [InlineData(",y\n1990Y,1\n1991Y,2", "1990: 1 2")]
    [InlineData(",y\n1990A,1\n1991A,2", "1990: 1 2")]
    [InlineData(",y\n2200Q4,1\n2201Q1,2", "2200Q4: 1 2")]
    [InlineData("t,y\n1001,1\n1002,2", "1001: 1 2")]
    [InlineData("date,y,z\n2000Q1,,\n2000Q2,NaN,1\n2000Q3,3,\n2000Q4,,", "2000Q1: NaN NaN 3 NaN")]
    [InlineData(
        "date,name,revised,y,z\n2000Q1,Fraga,2001-05-03,1,12 kg\n2000Q2,Meirelles,2001-06-09,2,?",
        "2000Q1: 1 2"
    )]
    [InlineData("date, \"y\"\n2000Q1, 1.004\n2000Q2, 2.125", "2000Q1: 1.004 2.125")]
    [InlineData("y,z\n\"1,004\",0.5\n987,0.5", ": 1004 987")]
    [InlineData("y;z\n1,004;0,5\n987;0,5", ": 1.004 987")]
    [InlineData("y\n2001\n2002\n2003", ": 2001 2002 2003")]
    [InlineData("y\n2,1763\n1,1898", ": 2.1763 1.1898")]
    [InlineData("gdp,y\n12000,1\n12100,2\n12150,3", ": 1 2 3")]
    [InlineData("year,y\n2000,1\n2000,2\n2001,3\n2001,4", ": 1 2 3 4")]
    [InlineData("vintage,y\n2020-01-15,1\n2020-01-15,2", ": 1 2")]
    [InlineData("note,y\n,1\n,2\ncovid,3", ": 1 2 3")]
    [InlineData("y,z\n1,1\n#N/A,1\n3,1", ": 1 NaN 3")]
    [InlineData("Data on y, monthly\ny;z\n1;5\n2;6\nSource: BCB", ": 1 2")]
    public void A_table_is_read_without_a_warning(string text, string expected)
    {
        var table = Read(text);
        Assert.Equal(expected, Show(table));
        Assert.Empty(table.Notices);
    }

    [Theory]
    [InlineData("date,y\n2000Q1,1\n2000Q2,2\nTotal,3", "2000Q1: 1 2", "row 4 (Total): '3'")]
    [InlineData("date,y\n2000Q3,3\n2000Q4,4\n2000,7\n2001Q1,5", "2000Q3: 3 4 5", "'7'")]
    [InlineData("year,y\n2000,1\n2001,2\n2003,4", "2000: 1 2 NaN 4", "taken as missing: 2002.")]
    [InlineData("date,y\n2000-01-10,3\n2000-01-07,2\n2000-01-06,1", ": 1 2 3", "each row is one period")]
    [InlineData("date,y\n2000-01-01,1\n2000-07-01,2\n2001-01-01,3", ": 1 2 3", "each row is one period")]
    [InlineData("t,y\n1,1\n2,2\n3,3\nTotal,6", ": 1 2 3", "row 5 (Total): '6'")]
    [InlineData(",,t,y\n,,1,1\n,,2,2\n,,3,3\n,,Max,3", ": 1 2 3", "row 5 (Max): '3'")]
    [InlineData("y\n1\n2\n4\n7", ": 1 2 4 7", "a.csv:5: the last row is the sum")]
    [InlineData("half,y\n2000S2,2\n2000S1,1", ": 2 1", "'2000S2' to '2000S1' were not read as dates")]
    [InlineData("period,y\n2,2\n1,1", ": 2 1", "were not read as dates")]
    [InlineData("y\n987\n1.004", ": 987 1.004", "a.csv:3: no number shows the decimal mark")]
    [InlineData("scale,100\ny,z\n1,1\n2,1", ": 1 2", "row 1 (scale): '100'")]
    public void What_is_left_out_or_assumed_is_reported(string text, string expected, string notice)
    {
        var table = Read(text);
        Assert.Equal(expected, Show(table));
        Assert.Contains(notice, Assert.Single(table.Notices).English);
    }

    [Theory]
    [InlineData("date,y\n2000Q1,1\n2000Q1,1\n2000Q2,2", "a.csv:3: 2000Q1 has a row already")]
    [InlineData("date,y\n2000Q1,1\n2000Q5,2\n2000Q3,3", "a.csv:3: '2000Q5' is not a date")]
    [InlineData("date,y\n2000Q1,1\n2000Q2,2\n2030Q3,3", "a.csv:4: 2030Q3 stands where 2000Q3 should")]
    [InlineData("date,y\n01/02/2000,1\n03/02/2000,2\n03/04/2000,2", "Write the dates as 2010Q2 or 2010-06-30.")]
    [InlineData("t,y\n1,1\n2,2\nTotal,3\n3,3", "a.csv:4: 'Total' marks a total")]
    [InlineData("date,y,z\n2000Q1,,1\n2000Q2,,2", "a.csv:1: the observed variable 'y' has no column of numbers")]
    public void A_doubt_is_refused_with_its_line(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text)).Message);

    [Theory]
    [InlineData("t,y\n2000Q2,2\n2000Q1,1", "a.csv:2: 2000Q2 stands where 2000Q1 should")]
    [InlineData("t,y\n2000Q1,1\n2000Q3,3", "a.csv:3: 2000Q3 stands where 2000Q2 should")]
    [InlineData("date,z,date,y\n2000Q1,1,2000Q2,2\n2000Q2,2,2000Q1,1", "a.csv:2: 2000Q2 stands where 2000Q1 should")]
    public void No_row_moves_if_the_model_counts_them(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text, countsRows: true)).Message);

    [Fact]
    public void Random_tables_are_read_or_refused_and_nothing_else()
    {
        string[] names = ["date", "year", "quarter", "y", "y", "z", "", "series"];
        string[] cells =
        [
            "",
            "1",
            "2",
            "0.5",
            "1.004",
            "2000",
            "2001",
            "2000Q1",
            "2000Q2",
            "2000-03-31",
            "2000.25",
            "36526",
            "Q1",
            "Q2",
            "Total",
            "y",
            "#N/A",
        ];
        var random = new Random(1);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var width = random.Next(1, 5);
            var text = string.Join(
                '\n',
                Enumerable
                    .Range(0, random.Next(1, 6))
                    .Select(row => string.Join(',', random.GetItems(row == 0 ? names : cells, width)))
            );
            var fault = Record.Exception(() => Read(text));
            Assert.True(fault is null or InputException, $"{text}\n{fault}");
        }
    }

    [Fact]
    public void Dynares_quarters_from_the_year_1_are_no_dates()
    {
        var table = Read(
            string.Concat(Enumerable.Range(4, 200).Select(row => $"\n{row / 4}Q{row % 4 + 1},{row}").Prepend(",y"))
        );
        Assert.Null(table.First);
        Assert.Equal(Enumerable.Range(4, 200).Select(row => (double)row), table.Columns[0]);
    }

    [Fact]
    public void Another_sheets_numbers_are_reported_unless_the_sheet_is_named()
    {
        using var book = new XLWorkbook();
        book.AddWorksheet("notes").Cell("A1").Value = 99;
        book.AddWorksheet("data")
            .Cell("B2")
            .InsertData(
                new object[][] { ["date", "y"], [new DateTime(2000, 6, 30), 2], [new DateTime(2000, 3, 31), 1] }
            );
        using var bytes = new MemoryStream();
        book.SaveAs(bytes);
        var table = ModelTable.Read("a.xlsx", bytes.ToArray(), ["y"]);
        Assert.Equal("2000Q1: 1 2", Show(table));
        Assert.Contains("'99'", Assert.Single(table.Notices).English);
        Assert.Empty(ModelTable.Read("a.xlsx", bytes.ToArray(), ["y"], "data").Notices);
        Assert.Contains(
            "Set xls_sheet to \"notes\" or \"data\".",
            Assert.Throws<InputException>(() => ModelTable.Read("a.xlsx", bytes.ToArray(), ["y"], "other")).Message
        );
    }

    [Theory]
    [InlineData("y = [1 2];\n#{\ny = [8 9];\n#}")]
    [InlineData("%{\n  #{\n  #}\ny = [8 9];\n%}\ny = [1 2];\n%{\n%{\n%}\ny = [8 9];\n%}")]
    [InlineData("%{ not a block\ny = [1\n%{\n9\n%}\n2];\n%}")]
    [InlineData("unit = '% a year'; y = [1 2]'; % y = [8 9]';")]
    public void Comments_in_a_script_hold_no_data(string text) => Assert.Equal(": 1 2", Show(Read(text, "a.m")));

    [Theory]
    [InlineData("%{\n%{\n%}\nM_.params(1) = 2;\n%}", false)]
    [InlineData("fprintf('%d', 1); M_.params(1) = 2;", true)]
    [InlineData("eval(sprintf('M_.params(%d) = 2;', 1));", true)]
    public void Only_live_code_in_a_steady_state_file_sets_parameters(string script, bool isRefused)
    {
        var model = workspace.Write(
            "m.mod",
            "var x; varexo e; model(linear); x = 0.5*x(-1) + e; end; shocks; var e = 1; end; stoch_simul;"
        );
        workspace.Write("m_steadystate.m", script);
        var outcome = Workspace.Tool("solve", model, "--out", workspace.Output);
        if (isRefused)
            outcome.Fails(2, "m_steadystate.m:1: this MATLAB file sets parameters");
        else
            outcome.Succeeds();
    }
}
