using System.Globalization;
using CsvHelper;

namespace EstimationPipeline.Data;

/// <summary>Reads a CSV file with a header and two columns: period and value.</summary>
internal static class SeriesReader
{
    public static Series Read(string name, string file, byte[] content)
    {
        using var parser = new CsvParser(new StreamReader(new MemoryStream(content)), CultureInfo.InvariantCulture);
        var values = new SortedDictionary<Period, double>();
        parser.Read();
        while (parser.Read())
        {
            if (parser.Count != 2 || Period.TryParse(parser[0]) is not { } period
                || !double.TryParse(parser[1], NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
            {
                throw new InputException($"{file}:{parser.RawRow}: expected a period and a number, as in 2010-06,4.5.");
            }

            if (!values.TryAdd(period, value))
                throw new InputException($"{file}:{parser.RawRow}: {period} appears twice. Keep one row.");
        }

        return values.Count > 0
            ? new Series(name, [.. values.Select(pair => new Observation(pair.Key, pair.Value))])
            : throw new InputException($"{file}: there are no observations.");
    }
}
