using System.Globalization;
using System.IO.Compression;
using ExcelDataReader;

namespace EstimationPipeline.Data.Reading;

/// <summary>Reads the sheets of an xls or xlsx file.</summary>
internal static class Workbook
{
    public static bool Holds(byte[] content) => content is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static List<(string Name, Grid Grid)> Read(byte[] content, string file, List<Notice> notices)
    {
        // Asking for the code page also registers it, which the library needs before it is configured.
        var fallback = TextDecoding.Windows;
        try
        {
            if (content[0] == 0x50)
                RequireModestSize(content, file);
            using var reader = ExcelReaderFactory.CreateReader(
                new MemoryStream(content),
                new ExcelReaderConfiguration { FallbackEncoding = fallback }
            );
            var sheets = new List<(string, Grid)>();
            for (var more = reader.ResultsCount > 0; more; more = reader.NextResult())
                sheets.Add((reader.Name, ReadSheet(reader, file, notices)));
            return sheets;
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // A damaged workbook can fail anywhere inside the library.
            throw new InputException(
                $"{file}: this workbook cannot be opened ({error.Message.TrimEnd('.')}). Save it again as xlsx or CSV, without a password."
            );
        }
    }

    /// <summary>The archive's reader never yields more than an entry's declared length.</summary>
    private static void RequireModestSize(byte[] content, string file)
    {
        using var archive = new ZipArchive(new MemoryStream(content));
        if (archive.Entries.Sum(entry => (double)(ulong)entry.Length) > Limits.UnzippedBytes)
        {
            throw new InputException(
                $"{file}: the workbook unpacks to more than the limit of {Limits.UnzippedBytes / Limits.Megabyte} MB. Keep only what you need."
            );
        }
    }

    private static Grid ReadSheet(IExcelDataReader reader, string file, List<Notice> notices)
    {
        var place = $"{file}, sheet '{reader.Name}'";
        var builder = new GridBuilder(place);
        var hasPercentages = false;
        for (var line = 1; reader.Read(); line++)
        {
            builder.Add(line, reader.FieldCount, column =>
            {
                var value = reader.GetValue(column);
                hasPercentages |= value is double && reader.GetNumberFormatString(column)?.EndsWith('%') == true;
                return value switch
                {
                    null => Field.Blank,
                    double or int => builder.Number(Convert.ToDouble(value, CultureInfo.InvariantCulture)),
                    DateTime moment => builder.Text(moment.ToString("s", CultureInfo.InvariantCulture)),
                    _ => builder.Text(Convert.ToString(value, CultureInfo.InvariantCulture)!),
                };
            });
        }

        if (hasPercentages)
        {
            notices.Add(
                new Notice(
                    $"{place}: cells formatted as percentages are read as stored, so 5% is 0.05.",
                    $"{place}: células formatadas como porcentagem são lidas como estão gravadas; 5% é 0,05."
                )
            );
        }

        var lines = builder.Lines;
        return new Grid(builder.Rows, (row, _) => $"{place}, row {lines[row]}", $"workbook, sheet '{reader.Name}'");
    }
}
