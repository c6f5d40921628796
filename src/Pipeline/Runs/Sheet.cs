using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>A stage's CSV file: UTF-8, commas, decimal points and numbers that round-trip. A missing value is empty.</summary>
internal sealed class Sheet
{
    private static readonly CsvConfiguration Dialect = new(CultureInfo.InvariantCulture)
    {
        NewLine = "\n",
        BadDataFound = null,
    };

    private readonly Dictionary<string, int> positions = [];

    public Sheet(byte[] content)
    {
        using var parser = new CsvParser(new StreamReader(new MemoryStream(content)), Dialect);
        Columns = parser.Read() ? parser.Record! : [];
        foreach (var (position, name) in Columns.Index())
            positions.TryAdd(name, position);
        while (parser.Read())
            Rows.Add(new Row(positions, parser.Record!));
    }

    public string[] Columns { get; }

    public List<Row> Rows { get; } = [];

    public static byte[] Format(string[] columns, IEnumerable<IReadOnlyList<object?>> rows)
    {
        using var bytes = new MemoryStream();
        using (var csv = new CsvWriter(new StreamWriter(bytes, new UTF8Encoding(false)), Dialect))
        {
            foreach (var row in rows.Prepend(columns))
            {
                if (row.Count != columns.Length)
                {
                    throw new InvalidOperationException(
                        $"A row has {row.Count} values for {string.Join(",", columns)}."
                    );
                }

                foreach (var value in row)
                    csv.WriteField(Format(value));
                csv.NextRecord();
            }
        }

        return bytes.ToArray();
    }

    public static string Format(object? value) =>
        value switch
        {
            null or double.NaN => "",
            double.PositiveInfinity => "inf",
            double.NegativeInfinity => "-inf",
            0.0 => "0",
            Enum choice => Runs.Columns.SnakeCase(choice.ToString()),
            bool flag => flag ? "true" : "false",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };

    /// <summary>Null when the text is not a number.</summary>
    public static double? ParseNumber(string text) =>
        text switch
        {
            "" => double.NaN,
            "inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            _ => PlainNumber.Parse(text),
        };

    public double[] Numbers(string column) => [.. Rows.Select(row => row.Number(column))];

    public Row[] Where(string column, string value) => [.. Rows.Where(row => row[column] == value)];
}

internal sealed class Row(IReadOnlyDictionary<string, int> positions, string[] fields)
{
    public string[] Fields => fields;

    public string this[string column] => fields[positions[column]];

    public double Number(string column) => Sheet.ParseNumber(this[column]) ?? double.NaN;
}
