using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace EstimationPipeline.Data.Reading;

internal static class DelimitedText
{
    private const int ProbeLength = 200_000;

    // In order of preference: where a semicolon works, commas are decimal marks.
    private static readonly (char Mark, string Name)[] Delimiters =
    [
        (';', "semicolons"),
        ('\t', "tabs"),
        (',', "commas"),
        ('|', "bars"),
    ];

    public static Grid Read(string text, string encoding, string file)
    {
        var probe = text[..Math.Min(text.Length, ProbeLength)];
        var (delimiter, name) = Delimiters.MaxBy(candidate => Score(probe, candidate.Mark));
        var builder = new GridBuilder(file);
        using var parser = Parser(text, delimiter);
        for (var line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            // A quote that never closes would swallow the rows after it.
            if (
                parser.RawRow > line
                && parser.Record!.Any(field =>
                    field
                        .Split('\n', '\r')
                        .Skip(1)
                        .Any(part =>
                            part.Contains(delimiter, StringComparison.Ordinal)
                            && DateText.Parse(part.Split(delimiter)[0]) is not null
                        )
                )
            )
            {
                throw new InputException($"{file}:{line}: a quotation mark is not closed. Close or remove it.");
            }

            builder.Add(line, parser.Count, column => builder.Text(parser[column]));
        }

        var lines = builder.Lines;
        return new Grid(builder.Rows, (row, _) => $"{file}:{lines[row]}", $"text in {encoding}, separated by {name}")
        {
            Delimiter = delimiter,

            // The CSV of the central bank's API.
            Conventions = text.StartsWith("\"data\";\"valor\"", StringComparison.Ordinal)
                ? new ReadOptions { DayFirst = true, DecimalComma = true }
                : new(),
        };
    }

    private static CsvParser Parser(string text, char delimiter) =>
        new(
            new StringReader(text),
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = $"{delimiter}",
                BadDataFound = null,
                IgnoreBlankLines = false,
                TrimOptions = TrimOptions.None,
            }
        );

    /// <summary>The number of dates that the delimiter sets apart in rows of several fields.</summary>
    private static int Score(string probe, char delimiter)
    {
        if (!probe.Contains(delimiter, StringComparison.Ordinal))
            return 0;
        using var parser = Parser(probe, delimiter);
        var (dates, rowsWithDates) = (0, 0);
        for (var row = 0; row < 300 && parser.Read(); row++)
        {
            var found =
                parser.Count < 2
                    ? []
                    : parser
                        .Record!.Take(50)
                        .Where(field => !field.Trim().Contains('\t', StringComparison.Ordinal))
                        .Select(field => new Field(field).Date)
                        .OfType<DateText>()
                        .ToArray();
            dates += found.Count(date => !date.LooksNumeric);
            rowsWithDates += Math.Min(1, found.Length);
        }

        return 2 * dates + rowsWithDates;
    }
}
