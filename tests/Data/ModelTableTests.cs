using System.Text;
using ClosedXML.Excel;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Tests.Data;

public class ModelTableTests
{
    private static readonly double[][] Expected =
    [
        [1.25, double.NaN, -3],
        [4, 5.125, 0.006],
    ];

    private static ModelTable Read(string file, string text) =>
        ModelTable.Read(file, Encoding.UTF8.GetBytes(text), ["y", "p"]);

    [Theory]
    [InlineData("a.csv", "y,p\n1.25,4\nNaN,5.125\n-3,6e-3\n", null)]
    [InlineData("a.csv", "\uFEFF\"p\", other, \"y\"\r\n4,a,1.25\r\n5.125,b,\r\n0.006,c,-3\r\n\r\n", null)]
    [InlineData("a.csv", "A title\n\ny;p\n1,25;4\nNA;5,125\n-3;0,006", null)]
    [InlineData("a.csv", ",y,p\n1999Q4,1.25,4\n2000Q1,,5.125\n2000Q2,-3,0.006", "1999Q4")]
    [InlineData("a.csv", "t,y,p\n2000Q2,-3,0.006\n2000Q1,,5.125\n1999Q4,1.25,4", "1999Q4")]
    [InlineData("a.csv", "date\ty\tp\n1999M12\t1.25\t4\n2000M1\t\t5.125\n2000M2\t-3\t0.006", "1999-12")]
    [InlineData("a.m", "% data\ny = [\n1.25\nNaN % a gap\n-3\n];\np = [4, ...\n 5.125 6e-3]';", null)]
    [InlineData(
        "a.m",
        "INIT__ = '1990Y';\nNAMES__ = {'y'; 'p'};\nall = [1.25 4; nan 5.125; -3 .006]\ny = all(:,1); p = all(:, 2);",
        "1990"
    )]
    public void Each_form_gives_the_same_columns(string file, string text, string? first)
    {
        var table = Read(file, text);
        Assert.Equal(Expected, table.Columns);
        Assert.Equal(first, table.First?.ToString());
    }

    [Fact]
    public void A_workbook_is_read_within_its_sheet_and_range()
    {
        using var book = new XLWorkbook();
        book.AddWorksheet("notes").Cell("A1").Value = "y";
        var sheet = book.AddWorksheet("data");
        sheet
            .Cell("A3")
            .InsertData(new object?[][] { ["y", "y", "p"], [9, 1.25, 4], [9, null, 5.125], [9, -3, 0.006], [9, 9, 9] });
        using var bytes = new MemoryStream();
        book.SaveAs(bytes);
        Assert.Equal(Expected, ModelTable.Read("a.xlsx", bytes.ToArray(), ["y", "p"], "data", "B3:C6").Columns);
    }

    [Theory]
    [InlineData("a.csv", "y,q\n1,2", "'p' is missing from the data. The file has: 'y', 'q'")]
    [InlineData("a.csv", "y,p\n1,2\n,\n3,4", "a.csv:4: the row above this one is empty")]
    [InlineData("a.csv", "y,p\n1,5,2,5", "a.csv:2: this row has more fields")]
    [InlineData("a.csv", "y,p\n-,\n1,2", "a.csv:2: this row may hold units")]
    [InlineData("a.csv", "Y,P\n1,2", "The file has: 'Y', 'P'")]
    [InlineData("a.csv", "y,p,y\n1,2,3", "several columns are named 'y'")]
    [InlineData("a.csv", "y,p\n1,two", "a.csv:2: 'two' is not a number")]
    [InlineData("a.m", "y = [1 2];\np = 100*y;", "a.m:2: a data script is not run")]
    [InlineData("a.m", "y = [1 2];\np = [1\n- 2];", "a.m:3: '-' is not a plain number")]
    [InlineData("a.m", "y = [1 2]; p = [1 2 3];", "'y' has 2 values and 'p' has 3")]
    [InlineData("a.m", "y = [1 2; 3 4]; p = [1 2 3 4];", "'y' must be a vector")]
    public void What_could_be_misread_is_refused(string file, string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(file, text)).Message);
}
