using System.Globalization;
using ExcelDataReader;

namespace EstimationPipeline.Data.Reading;

/// <summary>Reads the sheets of an xls or xlsx file.</summary>
internal static class Workbook
{
    private const int DaysFrom1900To1904 = 1462;

    public static bool Holds(byte[] content) => content is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static List<(string Name, Grid Grid)> Read(byte[] content, string file, CellRange range)
    {
        // Asking for the code page also registers it, which the library needs before it is configured.
        var fallback = TextDecoding.Windows;
        try
        {
            var (package, countsFrom1904) =
                content[0] == 0x50 ? WorkbookPackage.Prepare(content, file) : (content, false);
            using var reader = ExcelReaderFactory.CreateReader(
                new MemoryStream(package),
                new ExcelReaderConfiguration { FallbackEncoding = fallback }
            );
            var (sheets, epoch) = (new List<(string, Grid)>(), countsFrom1904 ? DaysFrom1900To1904 : 0);
            for (var more = reader.ResultsCount > 0; more; more = reader.NextResult())
                sheets.Add((reader.Name, ReadSheet(reader, file, range) with { EpochDays = epoch }));

            return sheets.Count > 0 ? sheets : throw new InvalidDataException("it has no sheet");
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // A damaged workbook can fail anywhere inside the library.
            throw new InputException(
                $"{file}: this workbook cannot be opened ({error.Message.TrimEnd('.')}). Save it again as xlsx or CSV, without a password."
            );
        }
    }

    private static Grid ReadSheet(IExcelDataReader reader, string file, CellRange range)
    {
        var place = $"{file}, sheet '{reader.Name}'";
        var builder = new GridBuilder(place);
        var hasPercentages = false;
        for (var line = 1; reader.Read(); line++)
        {
            builder.Add(line, range.Width(line, reader.FieldCount), offset =>
            {
                var column = range.FirstColumn + offset;
                var value = reader.GetValue(column);
                hasPercentages |= value is double && reader.GetNumberFormatString(column)?.EndsWith('%') == true;
                return value switch
                {
                    null => Field.Blank,
                    double or int => builder.Number(Convert.ToDouble(value, CultureInfo.InvariantCulture)),
                    DateTime moment => builder.Date(moment),
                    _ => builder.Text(Convert.ToString(value, CultureInfo.InvariantCulture)!),
                };
            });
        }

        var grid = builder.Build($"{place}, row ", $"workbook, sheet '{reader.Name}'");
        if (hasPercentages)
        {
            grid.Ledger.Note(
                "percentages",
                place,
                "cells formatted as percentages are read as stored, so 5% is 0.05.",
                "células formatadas como porcentagem são lidas como estão gravadas; 5% é 0,05."
            );
        }

        return grid;
    }
}
