using System.Text.Json;

namespace EstimationPipeline.Data.Reading;

/// <summary>Reads JSON as a table: a list of records, bare or inside an envelope, or one record a line.</summary>
internal static class JsonRecords
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static Grid Read(string text, string file)
    {
        using var document = Parse(text, file);
        var records = Records(document.RootElement)
            ?? throw new InputException(
                $"{file}: this JSON holds no list of records. It may be a service's error message; download it again."
            );
        var builder = new GridBuilder(file);
        var columns = new OrderedDictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        var fields = new List<Field?>();
        foreach (var (index, record) in records.EnumerateArray().Index())
        {
            if (record.ValueKind != JsonValueKind.Object)
            {
                throw new InputException(
                    $"{file}, record {index + 1}: expected a record such as {{\"date\": \"2010-06\", \"value\": 4.5}}."
                );
            }

            fields.Clear();
            fields.AddRange(Enumerable.Repeat<Field?>(null, columns.Count));
            foreach (var property in record.EnumerateObject())
            {
                if (columns.TryAdd(property.Name.Trim(), columns.Count))
                    fields.Add(null);
                var column = columns[property.Name.Trim()];
                fields[column] = fields[column] is null
                    ? FieldOf(property.Value, builder)
                    : throw new InputException(
                        $"{file}, record {index + 1}: '{property.Name}' is given twice. Keep one."
                    );
            }

            builder.Add(index + 1, fields.Count, column => fields[column] ?? Field.Blank);
        }

        // SIDRA's first record holds the columns' labels.
        var isSidra = columns.TryGetValue("V", out var value) && columns.Keys.Any(key => key is "D1C" or "D1N");
        if (!(isSidra && builder.Rows[0].ElementAtOrDefault(value)?.Folded == "valor"))
        {
            builder.Rows.Insert(0, [.. columns.Keys.Select(builder.Text)]);
            builder.Lines.Insert(0, 1);
        }

        var isSgs = columns.ContainsKey("data") && columns.ContainsKey("valor");
        var lines = builder.Lines;
        return new Grid(builder.Rows, (row, _) => $"{file}, record {lines[row]}", "JSON")
        {
            Conventions = new ReadOptions
            {
                DashIsZero = isSidra,
                DayFirst = isSgs ? true : null,
                DecimalComma = isSgs || isSidra ? false : null,
            },
        };
    }

    private static JsonDocument Parse(string text, string file)
    {
        var lines = text.AsSpan().TrimStart() is ['{', ..]
            ? text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            : [];
        try
        {
            return JsonDocument.Parse(
                lines.Length > 1 && lines.All(line => line is ['{', .., '}']) ? $"[{string.Join(",\n", lines)}]" : text,
                Lenient
            );
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{file}:{error.LineNumber + 1}: this is not valid JSON, at character {error.BytePositionInLine + 1}. If the download was cut short, repeat it."
            );
        }
    }

    private static JsonElement? Records(JsonElement element) =>
        element.ValueKind switch
        {
            JsonValueKind.Array => element,
            JsonValueKind.Object => element
                .EnumerateObject()
                .Select(property => Records(property.Value))
                .Where(list => list?.EnumerateArray().FirstOrDefault().ValueKind == JsonValueKind.Object)
                .Take(2)
                .ToArray()
                is [var only]
                ? only
                : null,
            _ => null,
        };

    private static Field FieldOf(JsonElement value, GridBuilder builder) =>
        value.ValueKind switch
        {
            JsonValueKind.Number when value.TryGetDouble(out var number) && double.IsFinite(number) => builder.Number(
                number
            ),
            JsonValueKind.String => builder.Text(value.GetString()!),
            JsonValueKind.Null => Field.Blank,
            _ => builder.Text(value.GetRawText()),
        };
}
