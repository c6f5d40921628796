using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace EstimationPipeline.Reporting.Writers;

/// <summary>A table at full precision, for a spreadsheet. Portuguese uses semicolons and decimal commas.</summary>
internal static class CsvTableWriter
{
    public static string Write(Table table, Language language)
    {
        using var text = new StringWriter();
        var dialect = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            NewLine = "\n",
            Delimiter = language == Language.English ? "," : ";",
        };
        using (var csv = new CsvWriter(text, dialect))
        {
            foreach (var row in table.Rows.Prepend([.. table.Headers.Select(header => (Cell)header)]))
            {
                foreach (var cell in row)
                    csv.WriteField(Field(cell, language));
                csv.NextRecord();
            }
        }

        return text.ToString();
    }

    private static string Field(Cell cell, Language language) =>
        cell.Text?.In(language) switch
        {
            null => double.IsNaN(cell.Value) ? ""
            : double.IsFinite(cell.Value) ? cell.Value.ToString("R", Phrase.Numbers(language))
            : cell.Print(language),

            // A spreadsheet would run such text as a formula.
            var text when text.TrimStart() is ['=' or '+' or '-' or '@', ..] => $"'{text}",
            var text => text,
        };
}
