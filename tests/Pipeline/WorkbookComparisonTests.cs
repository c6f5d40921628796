using System.IO.Compression;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

public class WorkbookComparisonTests
{
    private static byte[] Workbook(string value, int attributes)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            var entry = archive.CreateEntry("sheet1.xml", CompressionLevel.NoCompression);
            entry.ExternalAttributes = attributes;
            using var writer = new StreamWriter(entry.Open());
            writer.Write($"<v>{value}</v>");
        }

        return bytes.ToArray();
    }

    [Fact]
    public void A_workbook_from_another_system_is_compared_by_its_numbers()
    {
        static double Difference(byte[] stored) => FileComparison.Of("tables.xlsx", stored, Workbook("2", 0)).Size;

        Assert.Equal(0, Difference(Workbook("2", 0x01A4_0000)));
        Assert.InRange(Difference(Workbook("2.000000001", 0x01A4_0000)), 1e-10, 1e-9);
        Assert.True(Difference(Workbook("3", 0)) > 0.1);
        Assert.Equal(double.PositiveInfinity, Difference([1, 2, 3]));
    }
}
