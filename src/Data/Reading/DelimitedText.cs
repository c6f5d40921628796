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

    /// <summary>The text as each delimiter splits it. The first is always tried, since it leaves a single column whole.</summary>
    public static IEnumerable<Grid> ByEachDelimiter(string file, byte[] content)
    {
        var (text, encoding) = TextDecoding.Decode(content, file);
        return Delimiters
            .Where((delimiter, index) => index == 0 || text.Contains(delimiter.Mark, StringComparison.Ordinal))
            .Select(delimiter => Read(text, encoding, file, delimiter.Mark));
    }

    public static Grid Read(string text, string encoding, string file, char? stated = null)
    {
        var probe = text[..Math.Min(text.Length, ProbeLength)];
        var ((delimiter, name), score) = Delimiters
            .Where(candidate => candidate.Mark == (stated ?? candidate.Mark))
            .Select(candidate => (candidate, Score: Score(probe, candidate.Mark)))
            .MaxBy(scored => (scored.Score, probe.Contains(scored.candidate.Mark, StringComparison.Ordinal)));
        if (stated is null && SpacedText.Score(probe) >= Math.Max(1, score))
            return SpacedText.Read(text, encoding, file);

        bool IsRow(string line) =>
            line.Contains(delimiter, StringComparison.Ordinal) && DateText.Parse(line.Split(delimiter)[0]) is not null;

        var builder = new GridBuilder(file);
        using var parser = Parser(text, delimiter);
        for (var line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            // A quote that never closes would swallow the rows after it.
            if (parser.RawRow > line && parser.Record!.Any(field => field.Split('\n', '\r').Skip(1).Any(IsRow)))
                throw new InputException($"{file}:{line}: a quotation mark is not closed. Close or remove it.");

            builder.Add(line, parser.Count, column => builder.Text(parser[column]));
        }

        return builder.Build($"{file}:", $"text in {encoding}, separated by {name}") with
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

    /// <summary>The number of dates, and of months in a header, that the delimiter sets apart in rows of several fields.</summary>
    private static int Score(string probe, char delimiter)
    {
        if (!probe.Contains(delimiter, StringComparison.Ordinal))
            return 0;
        using var parser = Parser(probe, delimiter);
        var (dates, rowsWithDates) = (0, 0);
        for (var row = 0; row < 300 && parser.Read(); row++)
        {
            var fields = parser
                .Record!.Take(parser.Count < 2 ? 0 : 50)
                .Where(field => !field.Trim().Contains('\t', StringComparison.Ordinal))
                .Select(text => new Field(text))
                .ToArray();
            var seasons = fields.Count(field => field.Season is not null);
            dates += fields.Count(field => field.IsPlainDate) + (seasons > 2 ? seasons : 0);
            if (fields.Any(field => field.Date is not null || DecimalYears.Time(field) is not null))
                rowsWithDates++;
        }

        return 2 * dates + rowsWithDates;
    }
}
