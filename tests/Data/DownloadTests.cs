using System.IO.Compression;
using System.Text;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Data;

/// <summary>Whole files as publishers lay them out, against readings that were made apart from our code.</summary>
public class DownloadTests
{
    public static TheoryData<string> Cases => [.. Expected.Rows.Select(row => row["file"])];

    private static Sheet Expected => new(File.ReadAllBytes(Fixture("EXPECTED.csv")));

    private static string Fixture(string name) =>
        Path.Combine(Workspace.Repository, "tests/Data/Fixtures/readers", name);

    private static void Reads(string[] arguments, double count, string[] periods, double[] firstLastAndSum)
    {
        var output = Workspace.Tool(["inspect", .. arguments, "--csv"]).Succeeds().Out;
        var series = Assert.Single(new Sheet(Encoding.UTF8.GetBytes(output)).By("series")).ToArray();
        Assert.Equal((count, periods[0], periods[1]), (series.Length, series[0]["period"], series[^1]["period"]));
        double[] found =
        [
            series[0].Number("value"),
            series[^1].Number("value"),
            series.Sum(row => row.Number("value")),
        ];
        Assert.All(firstLastAndSum.Zip(found), pair => Check.Relative(pair.First, pair.Second, 1e-12));
    }

    private static byte[] Rewritten(string workbook, Func<string, string> edit)
    {
        using var copy = new MemoryStream();
        using (var source = ZipFile.OpenRead(Fixture(workbook)))
        using (var target = new ZipArchive(copy, ZipArchiveMode.Create))
        {
            foreach (var entry in source.Entries)
            {
                using var writer = new StreamWriter(target.CreateEntry(entry.FullName).Open());
                writer.Write(edit(new StreamReader(entry.Open()).ReadToEnd()));
            }
        }

        return copy.ToArray();
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Each_layout_gives_its_series(string file)
    {
        var row = Expected.Where("file", file)[0];
        Reads(
            [
                Fixture(file),
                "--column",
                row["series"],
                .. row["options"].Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ],
            row.Number("count"),
            [row["first_period"], row["last_period"]],
            [row.Number("first_value"), row.Number("last_value"), row.Number("sum")]
        );
    }

    [CorpusFact]
    public void International_tables_and_IBGEs_workbooks_give_their_series() =>
        Assert.All(
            new Sheet(Encoding.UTF8.GetBytes(File.ReadAllText(Corpus.File("MORE.csv")).ReplaceLineEndings("\n"))).Rows,
            row =>
                Reads(
                    [
                        Corpus.File(row["file"]),
                        .. row["series"].Split(": ") is [var sheet, var name]
                            ? ["--sheet", sheet["sheet ".Length..], "--column", name]
                            : new[] { "--column", row["series"] },
                    ],
                    row.Number("n_obs"),
                    [row["first_date"], row["last_date"]],
                    [row.Number("first_value"), row.Number("last_value"), row.Number("sum_of_values")]
                )
        );

    [Theory]
    [InlineData("two_digit_year_first.csv", ":2: in '20-01-13' the year seems to come first. Set date_order = \"ymd\"")]
    [InlineData("bad_sheet_hides_choice.xlsx", "several sheets hold series. Set sheet = \"A\" or ")]
    public void A_doubt_names_its_key(string file, string message) =>
        Workspace.Tool("inspect", Fixture(file)).Fails(2, message);

    [Theory]
    [InlineData(
        "excel_swapped_days.xlsx",
        "row 2: a spreadsheet has swapped days and months, so 2020-10-03 was read as 2020-03-10"
    )]
    [InlineData(
        "excel_swapped_months.xlsx",
        "row 3: a spreadsheet has swapped days and months, so 2019-01-02 was read as 2019-02-01"
    )]
    [InlineData(
        "code_rows_under_names.csv",
        "6 number(s) are in no series, and were left out. In row 2 (factors): '0', '1'; row 3 (transform): '5', '2'."
    )]
    [InlineData("year_totals_between_quarters.csv", "2 number(s) are in no series")]
    [InlineData("volume_suffix.csv", "as in '1,25M', were read as thousands, millions and billions")]
    [InlineData("flagged_values.tsv", "as in '2.5 b', were taken as flags")]
    public void What_was_mended_or_left_out_is_said(string file, string message) =>
        Assert.Contains(message, Workspace.Tool("inspect", Fixture(file)).Succeeds().Error);

    [Fact]
    public void Warnings_of_one_kind_are_counted_and_a_run_gives_those_of_reading()
    {
        using var workspace = new Workspace();
        var rows = Enumerable.Range(0, 50).Select(index => $"s{index},1,1,1,{1000 + index} p");
        var file = workspace.Write("wide.csv", string.Join('\n', ["name,2001,2002,2003,2004", .. rows]));
        var warnings = Workspace.Tool("inspect", file).Succeeds().Error.Trim().Split('\n');
        Assert.Equal(5, warnings.Length);
        Assert.Contains("47 more series have a jump in scale", warnings[^1]);

        var run = workspace
            .RunUntil(
                "ingest",
                $"series.a={{file='{Fixture("excel_swapped_months.xlsx")}'}}",
                $"series.b={{file='{Fixture("year_totals_between_quarters.csv")}'}}"
            )
            .Succeeds();
        Assert.Contains("has swapped days and months", run.Error);
        Assert.Contains("2 number(s) are in no series", run.Error);
    }

    [Fact]
    public void Date_cells_can_be_kept_as_stored() =>
        Assert.StartsWith(
            "x: 2019-01-01=1.5 2019-01-02=2.5",
            ReaderTests.Read(File.ReadAllBytes(Fixture("excel_swapped_months.xlsx")), "date_cells=stored")
        );

    [Fact]
    public void A_Strict_workbook_and_bare_counts_from_1904_read_as_the_usual_one()
    {
        var usual = ReaderTests.Read(File.ReadAllBytes(Fixture("epoch_1904.xlsx")));
        var strict = Rewritten("epoch_1904.xlsx", xml =>
            xml.Replace("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main")
                .Replace(
                    "schemas.openxmlformats.org/officeDocument/2006/relationships",
                    "purl.oclc.org/ooxml/officeDocument/relationships"
                )
                .Replace("t=\"n\"><v>38717<", "t=\"d\"><v>2010-01-01<")
                .Replace("t=\"n\"><v>38748<", "t=\"d\"><v>2010-02-01T00:00:00.000<")
        );
        Assert.Equal(usual, ReaderTests.Read(strict));
        Assert.Equal(usual, ReaderTests.Read(Rewritten("epoch_1904.xlsx", xml => xml.Replace(" s=\"1\"", ""))));
    }

    [Fact]
    public void Numbers_on_a_sheet_without_dates_are_reported()
    {
        using var book = new ClosedXML.Excel.XLWorkbook();
        book.AddWorksheet("Data").Cell("A1").InsertData(new[] { new object[] { "2001-01", 1 }, ["2001-02", 2] });
        book.AddWorksheet("Weights").Cell("A1").InsertData(new[] { new object[] { "food", 0.25 } });
        using var saved = new MemoryStream();
        book.SaveAs(saved);
        Assert.Equal(
            "f, sheet 'Weights', row 1: 1 number(s) are in no series, and were left out. In row 1 (food): '0.25'.",
            Assert.Single(new DataFile("f", saved.ToArray(), new ReadOptions()).Notices).English
        );
    }
}
